namespace OptDes.Tables;

/// <summary>Says which columns were left out, and which of them could be a response.</summary>
internal static class UnusedColumns
{
    /// <param name="unused">The columns.</param>
    /// <param name="offered">Those of them that may be outcomes.</param>
    /// <param name="subjects">The subject of each row; null if each row is one.</param>
    /// <param name="reading">The notes.</param>
    public static void Say(Column[] unused, Column[] offered, int[]? subjects, Reading reading)
    {
        unused = Array.FindAll(unused, column => !reading.Options.Covariates.Contains(column.Name));
        if (unused.Length == 0) return;
        bool MayBeOutcome(Column column) => column.IsNumeric
            && !ColumnNames.NamesId(column.Name)
            && !ColumnNames.NamesGroup(column.Name)
            && !ColumnNames.NamesOccasion(column.Name)
            && !StrayVisits.NamesStart(column.Name)
            && column.VariesWithin(new int[column.Count])
            && (subjects is null || !column.VariesWithin(subjects));
        Column[] outcomes = reading.Options.Response is null ? [.. offered.Intersect(unused).Where(MayBeOutcome)] : [];
        string offer = outcomes switch
        {
            [] => "",
            [Column only] => $" To predict an outcome, give {reading.Advice.Option("response", only.Name)}.",
            [.., Column last] => $" To predict an outcome, give {reading.Advice.Option("response", last.Name)} or "
                + "another column with one number per subject.",
        };
        reading.Note($"Not used: {Sheet.Listing(unused)}.{offer}");
    }
}
