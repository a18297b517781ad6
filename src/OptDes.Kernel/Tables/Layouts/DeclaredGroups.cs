namespace OptDes.Tables;

/// <summary>
/// The columns by which a frame is grouped, as a tibble may be. Ids may start again in each group; but a grouping
/// may also be left over from a summary by visit or by phase, which must not cut the curves into pieces.
/// </summary>
internal static class DeclaredGroups
{
    /// <summary>The ids, joined with each grouping column across which they repeat over the same times.</summary>
    /// <param name="ids">The subject of each row.</param>
    /// <param name="unused">The columns that have no other role.</param>
    /// <param name="times">That of each row; null if a row is a whole subject.</param>
    /// <param name="reading">The options and notes.</param>
    public static SubjectIds Join(SubjectIds ids, IEnumerable<Column> unused, double[]? times, Reading reading)
    {
        // Two measures of one subject are not two subjects.
        Column[] groups = [.. unused.Where(column =>
            reading.Options.Groups.Contains(column.Name) && !ColumnNames.NamesMeasure(column.Name))];
        int added = 0;
        foreach (Column group in groups)
        {
            if (!group.VariesWithin(ids.Codes)) continue;
            if (times is not null && !PartsSubjects(group, ids, times, reading)) continue;
            reading.Note($"The table is grouped by {Words.Quote(group.Name)}, and ids repeat across it, so each group "
                + "has subjects of its own. If it has not, ungroup the table.");
            ids = SubjectIds.Read([.. ids.Columns[..added], group, .. ids.Columns[added..]]);
            added++;
        }
        return ids;
    }

    private static bool PartsSubjects(Column group, SubjectIds ids, double[] times, Reading reading)
    {
        Period[][] spans =
        [
            .. Enumerable.Range(0, times.Length)
                .Where(row => ids.Codes[row] != Pilot.MissingId && !double.IsNaN(times[row]))
                .GroupBy(row => ids.Codes[row])
                .Select(rows => SpansInEachGroup(rows, group.Keys, times))
                .Where(own => own.Length > 1),
        ];
        int overlapping = spans.Count(Overlap);
        if (2 * overlapping > spans.Length) return true;
        bool namesVisits = overlapping == 0 && spans.All(own => own.All(span => span.From == span.To));
        if (namesVisits) return false;
        string[] names = [group.Name, .. ids.Columns.Select(column => column.Name)];
        reading.Doubt($"The table is grouped by {Words.Quote(group.Name)}. Ids repeat across it, but mostly at other "
            + "times, so each id's rows were read as one curve. If each group has subjects of its own, give "
            + $"{reading.Advice.Ids(names)}. If not, ungroup the table.");
        return false;
    }

    private static Period[] SpansInEachGroup(IEnumerable<int> rows, int[] groups, double[] times) =>
    [
        .. rows.GroupBy(row => groups[row], row => times[row])
            .Select(own => new Period(own.Min(), own.Max()))
            .OrderBy(span => span.From),
    ];

    private static bool Overlap(Period[] spans) => spans.Zip(spans.Skip(1))
        .Any(pair => pair.Second.From < pair.First.To || pair.Second.From == pair.First.From);
}
