namespace OptDes.Tables;

/// <summary>Finds the header among the first rows of a file, below any titles.</summary>
internal static class HeaderSearch
{
    public const int Depth = 100;

    /// <summary>The first row that spans the table, unless it is a title with commas, above more text.</summary>
    public static int Position(List<FileRow> rows, TableOptions options)
    {
        int usual = rows.Skip(rows.Count / 2).CountBy(row => row.Filled).MaxBy(count => count.Value).Key;
        string?[] named = [.. options.Id, options.Time, options.Value];
        HashSet<string> given = [.. named.OfType<string>().Select(Folding.Fold)];
        bool IsKnown(string cell) => given.Contains(Folding.Fold(cell))
            || ColumnNames.NamesId(cell) || ColumnNames.NamesTime(cell) || ColumnNames.NamesValue(cell);

        int? first = null;
        foreach ((int position, FileRow row) in rows.Index())
        {
            FileRow? below = rows.Skip(position + 1).FirstOrDefault(other => other.Filled > 1);
            if (first is null && below is not null && HeadsGroups(row, below)) return position;
            int emptyCorner = row.Cells[0] == "" ? 1 : 0;
            if (row.Filled + emptyCorner < Math.Min(usual, 3) || row.IsComment) continue;
            if (first is { } start && rows[(start + 1)..position].Exists(between => between.HasNumbers)) break;
            int known = row.Cells.Count(cell => !FileRow.StartsLikeNumber(cell) && IsKnown(cell));
            if (known >= 2 || (known == 1 && row.Filled >= usual)) return position;
            if (row.Filled >= usual - 1) first ??= position;
        }

        int header = first ?? 0;
        bool IsHeaderBelowTitle(FileRow title, FileRow next) => next.Filled >= usual
            && !title.HasNumbers && !next.HasNumbers && !next.Cells.Any(Column.MeansMissing);
        while (header + 2 < rows.Count && IsHeaderBelowTitle(rows[header], rows[header + 1])) header++;
        return header;
    }

    /// <summary>A time, then names that each stand over several columns of numbers, as Prism writes them.</summary>
    private static bool HeadsGroups(FileRow row, FileRow next) =>
        row is { Filled: >= 2, HasNumbers: false } && row.Cells[1] != "" && ColumnNames.NamesTime(row.Cells[0])
        && next.Filled > row.Filled && next.Cells.Length == row.Cells.Length
        && FileRow.StartsLikeNumber(next.Cells[0]) && 2 * next.Cells.Count(FileRow.StartsLikeNumber) > next.Filled;
}
