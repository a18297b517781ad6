using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using OptDes.Runtime;

namespace OptDes.Tables;

/// <summary>Gathers a file's rows into columns under its header, without titles and footnotes.</summary>
internal sealed class SheetBuilder
{
    /// <summary>What a host puts for a workbook's formula that has no stored result.</summary>
    public const string Uncalculated = "=(a formula that was never calculated)";

    private static readonly Regex UnsplitRow = Pattern.Whole(@"[^#;,\t]*((;[-\d.,]+){2,}|([,\t][-\d.]+){2,})");

    private readonly FileRow header;
    private readonly char? delimiter;
    private readonly string[] names;
    private readonly int namedWidth;
    private readonly Cells[] columns;
    private readonly List<int> lines = [];
    private readonly List<int> skippedLines = [];
    private readonly List<int> shortLines = [];

    private SheetBuilder(FileRow header, char? delimiter, bool hasRowNames)
    {
        this.header = header;
        this.delimiter = delimiter;
        names = hasRowNames ? ["", .. header.Cells] : header.Cells;
        namedWidth = Array.FindLastIndex(names, name => name != "") + 1;
        columns = Array.ConvertAll(names, _ => new Cells());
    }

    /// <param name="rows">Those of the file.</param>
    /// <param name="delimiter">Null for a workbook, whose rows all have one length.</param>
    /// <param name="reading">The options and notes.</param>
    public static Sheet Build(IEnumerable<FileRow> rows, char? delimiter, Reading reading)
    {
        using IEnumerator<FileRow> rest = rows.GetEnumerator();
        List<FileRow> top = [];
        while (top.Count < HeaderSearch.Depth && rest.MoveNext()) top.Add(rest.Current);
        if (top.Count == 0) throw new InputException("the file is empty.");
        int start = HeaderSearch.Position(top, reading.Options);
        if (start > 0) reading.Note($"Skipped {Words.Count(start, "line")} above the header.");
        List<FileRow> body = top[(start + 1)..];
        var builder = new SheetBuilder(top[start], delimiter, HasRowNames(top[start], body));
        body.ForEach(builder.Add);
        for (int count = 0; rest.MoveNext(); count++)
        {
            if (count % DelimitedText.RowsPerCheckpoint == 0) reading.Job.Checkpoint();
            builder.Add(rest.Current);
        }
        return builder.Finish(reading);
    }

    /// <summary>R's write.table gives the row names no cell in the header.</summary>
    private static bool HasRowNames(FileRow header, List<FileRow> body) =>
        body.TrueForAll(row => row.Cells.Length == header.Cells.Length + 1)
        && body.Exists(row => row.Cells[^1] != "")
        && body.DistinctBy(row => row.Cells[0]).Count() == body.Count;

    private void Add(FileRow row)
    {
        (int line, string[] cells, double[]? stored) = row;
        bool isRemark = cells[0] != "" && names.Length > 1 && Array.FindLastIndex(cells, cell => cell != "") == 0;
        if (isRemark && UnsplitRow.Fits(cells[0]))
        {
            throw new InputException(
                $"line {line} has a whole row in one cell: {Words.Quote(cells[0])}. Split it like the rest.");
        }
        if (isRemark || cells.AsSpan().SequenceEqual(header.Cells) || row.IsComment)
        {
            skippedLines.Add(line);
            return;
        }
        if (cells.Length != names.Length) CheckWidth(row);
        if (lines.Count == Limits.Observations) Require.Between(lines.Count + 1, 1, lines.Count, "The number of rows");
        for (int j = 0; j < columns.Length; j++) columns[j].Add(j < cells.Length ? cells[j] : "", stored?[j]);
        lines.Add(line);
    }

    private void CheckWidth(FileRow row)
    {
        if (delimiter == ' ' || row.Cells.Skip(names.Length).Any(cell => cell != ""))
        {
            bool mayBeSplitNumber = delimiter == ',' && row.Cells.Length > names.Length;
            throw new InputException(
                $"line {row.Line} has {Words.Count(row.Cells.Length, "cell")}, but the header in line {header.Line} "
                + $"has {names.Length}.{(mayBeSplitNumber ? " A decimal comma needs quotation marks here." : "")}");
        }
        if (row.Cells.Length < namedWidth) shortLines.Add(row.Line);
    }

    private Sheet Finish(Reading reading)
    {
        var places = new Places([.. lines], delimiter, IsFrame: false);
        string headerPlace = $"{places.Noun} {header.Line}";
        if (lines.Count == 0) throw new InputException($"there are no rows of data below the header in {headerPlace}.");
        if (skippedLines is [int skipped, ..])
        {
            reading.Note($"Skipped {Words.Count(skippedLines.Count, "line")} with only a remark or the header again "
                + $"(first: line {skipped}).");
        }
        if (shortLines is [int cut, ..])
        {
            reading.Note($"Took the cells absent from the end of {Words.Count(shortLines.Count, "short line")} as "
                + $"missing (first: line {cut}).");
        }
        static string OnOneLine(string name) => name.Any(letter => char.IsWhiteSpace(letter) && letter != ' ')
            ? string.Join(' ', name.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
            : name;
        Column[] named = [.. columns.Zip(names, (cells, name) => cells.Named(OnOneLine(name), places))];
        return new Sheet(named, places, headerPlace);
    }

    private sealed class Cells
    {
        private readonly Dictionary<string, int> levels = [];
        private readonly List<int> codes = [];
        private readonly List<double> numbers = [];

        public void Add(string text, double? stored)
        {
            if (stored is { } number) numbers.Add(number);
            if (text == "" || stored is not (null or double.NaN))
            {
                codes.Add(-1);
                return;
            }
            ref int level = ref CollectionsMarshal.GetValueRefOrAddDefault(levels, text, out bool seen);
            if (!seen) level = levels.Count - 1;
            codes.Add(level);
        }

        public Column Named(string name, Places places)
        {
            string[] texts = new string[levels.Count];
            foreach ((string text, int level) in levels) texts[level] = text;
            return new Column(name, numbers.Count > 0 ? [.. numbers] : null, [.. codes], texts, places);
        }
    }
}
