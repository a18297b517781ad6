namespace OptDes.Tables;

/// <summary>A row of a file that is not blank.</summary>
/// <param name="Line">Its place, from 1.</param>
/// <param name="Cells">The text of its cells, trimmed.</param>
/// <param name="Stored">For a workbook, each cell's number if it stores one, and else NaN.</param>
internal sealed record FileRow(int Line, string[] Cells, double[]? Stored = null)
{
    public int Filled => Cells.Count(cell => cell != "");
    public bool HasNumbers => Cells.Any(StartsLikeNumber);

    public bool IsComment => Cells[0].StartsWith("# ", StringComparison.Ordinal)
        && !Cells.Skip(1).Any(cell => StartsLikeNumber(cell) || ColumnNames.NamesTime(cell));

    /// <summary>The rows of a workbook's columns, whose header is among them.</summary>
    public static IEnumerable<FileRow> Across(Column[] columns) =>
        from row in Enumerable.Range(0, columns[0].Count)
        let cells = Array.ConvertAll(columns, column => column.TextAt(row))
        where cells.Any(cell => cell != "")
        select new FileRow(row + 1, cells, Array.ConvertAll(columns, column => column.StoredAt(row)));

    public static bool StartsLikeNumber(string cell) =>
        cell.AsSpan().TrimStart("-+").TrimStart(".,") is [char first, ..] && char.IsDigit(first);
}
