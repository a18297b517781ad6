namespace OptDes.Tables;

/// <summary>Ids that stand in two rows of a table that has a row per subject.</summary>
internal static class RepeatedRows
{
    /// <summary>The rows that repeat an id and all its values. Any other repeat is refused.</summary>
    /// <param name="ids">The subject of each row.</param>
    /// <param name="values">For each visit, those of the rows.</param>
    /// <param name="unused">The columns that may tell the rows apart.</param>
    /// <param name="places">Those of the rows.</param>
    /// <param name="reading">The notes.</param>
    public static HashSet<int> Copies(
        SubjectIds ids, double[][] values, Column[] unused, Places places, Reading reading)
    {
        var firstRows = new Dictionary<int, int>();
        HashSet<int> copies = [];
        foreach ((int row, int code) in ids.Codes.Index())
        {
            if (code == Pilot.MissingId || firstRows.TryAdd(code, row)) continue;
            int first = firstRows[code];
            if (!values.All(visit => visit[row].Equals(visit[first])))
            {
                throw new InputException($"the subject {Words.Quote(ids.Names[code])} is in both {places.Of(first)} "
                    + $"and {places.Of(row)}{WayOn(ids, unused, first, reading.Advice)}");
            }
            copies.Add(row);
        }
        if (copies.Count > 0)
        {
            reading.Note($"Left out {Words.Count(copies.Count, "row")} with the id and values of an earlier one "
                + $"(first: {places.Of(copies.Min())}).");
        }
        return copies;
    }

    private static string WayOn(SubjectIds ids, Column[] unused, int row, Advice advice)
    {
        int[] rows = [.. Enumerable.Range(0, ids.Codes.Length).Where(other => ids.Codes[other] != Pilot.MissingId)];
        bool TellsApart(Column column) => column.FirstRows.Length < rows.Length
            && rows.DistinctBy(other => (ids.Codes[other], column.Keys[other])).Count() == rows.Length;
        if (StackedSeries.Likeliest(unused.Where(TellsApart)) is { } column)
            return $": ids repeat across {Words.Quote(column.Name)}. {StackedSeries.WayOn(column, ids, row, advice)}";
        return ". With times in the header, each subject has one row. Correct the ids, or give "
            + $"{advice.Option("id")} the columns that together name a subject.";
    }
}
