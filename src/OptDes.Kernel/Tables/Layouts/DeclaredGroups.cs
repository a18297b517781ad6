namespace OptDes.Tables;

/// <summary>
/// The columns by which a frame is grouped, as a tibble may be. Ids may start again in each group; but a grouping
/// may also be left over from a summary by visit, phase or batch, which must not cut the curves into pieces.
/// </summary>
internal static class DeclaredGroups
{
    /// <summary>The ids, joined with each grouping column across which they repeat at the same times.</summary>
    /// <param name="ids">The subject of each row.</param>
    /// <param name="unused">The columns that have no other role.</param>
    /// <param name="times">That of each row; null if a row is a whole subject.</param>
    /// <param name="reading">The options and warnings.</param>
    public static SubjectIds Join(SubjectIds ids, IEnumerable<Column> unused, double[]? times, Reading reading)
    {
        // Two measures of one subject are not two subjects.
        Column[] groups = [.. unused.Where(column =>
            reading.Options.Groups.Contains(column.Name) && !ColumnNames.NamesMeasure(column.Name))];
        int added = 0;
        foreach (Column group in groups)
        {
            if (!group.VariesWithin(ids.Codes)) continue;
            Column[] columns = [.. ids.Columns[..added], group, .. ids.Columns[added..]];
            string grouped = $"The table is grouped by {Words.Quote(group.Name)}";
            string advice = reading.Advice.Ids([.. columns.Select(column => column.Name)]);
            double[][][] subjects = times is null ? [] : TimesInEachGroup(ids, group, times);
            if (times is null || 2 * subjects.Count(SharesATime) > subjects.Length)
            {
                reading.Doubt($"{grouped}, and ids repeat across it, so each group was taken to have subjects of its "
                    + $"own. If it has, give {advice}. If not, ungroup the table.");
                ids = SubjectIds.Read(columns);
                added++;
            }
            else if (!subjects.All(HasAGroupForEachVisit))
            {
                reading.Doubt($"{grouped}. Ids repeat across it, but mostly at other times, so each id's rows were "
                    + $"read as one curve. If each group has subjects of its own, give {advice}. If not, ungroup "
                    + "the table.");
            }
        }
        return ids;
    }

    /// <summary>For each id that is in several groups, its distinct times in each.</summary>
    private static double[][][] TimesInEachGroup(SubjectIds ids, Column group, double[] times) =>
    [
        .. Enumerable.Range(0, times.Length)
            .Where(row => ids.Codes[row] != Pilot.MissingId && !double.IsNaN(times[row]))
            .GroupBy(row => ids.Codes[row])
            .Select(rows => rows.GroupBy(row => group.Keys[row], row => times[row]))
            .Select(groups => groups.Select(own => own.Distinct().ToArray()).ToArray())
            .Where(groups => groups.Length > 1),
    ];

    private static bool SharesATime(double[][] groups) =>
        groups.SelectMany(own => own).Distinct().Count() < groups.Sum(own => own.Length);

    private static bool HasAGroupForEachVisit(double[][] groups) =>
        groups.All(own => own.Length == 1) && !SharesATime(groups);
}
