using System.Text.RegularExpressions;
using OptDes.Pilots;

namespace OptDes.Tables;

/// <summary>Reads the numbers of one table. Columns whose decimal mark is in doubt follow the others.</summary>
/// <param name="all">The columns that hold numbers, or may.</param>
/// <param name="reading">The options and notes.</param>
internal sealed class NumberReader(Column[] all, Reading reading)
{
    private static readonly Regex Infinite = Pattern.Whole("[-+]?(inf|infinity|∞)");

    /// <summary>Columns that share a decimal mark. A missing cell is NaN.</summary>
    /// <param name="columns">The columns.</param>
    /// <param name="isExcused">Whether a text that is no number may stay as NaN, for the caller to read.</param>
    public double[][] Read(Column[] columns, Func<string, bool>? isExcused = null)
    {
        char? mark = MarkOf(columns);
        return Array.ConvertAll(columns, column => Read(column, mark, isExcused));
    }

    public double[] Read(Column column) => Read([column])[0];

    /// <summary>The rows at which a text first stands, among cells that store no number.</summary>
    private static IEnumerable<int> TextRows(Column column)
    {
        bool[] seen = new bool[column.LevelCount];
        for (int row = 0; row < column.Count && seen.Length > 0; row++)
        {
            int level = column.LevelAt(row);
            if (level < 0 || seen[level] || !double.IsNaN(column.StoredAt(row))) continue;
            seen[level] = true;
            yield return row;
        }
    }

    private static IEnumerable<(Column Column, int Row, string Text)> Marked(Column[] columns) =>
        from column in columns
        from row in TextRows(column)
        let text = column.TextAt(row)
        where text.AsSpan().ContainsAny('.', ',')
        select (column, row, text);

    /// <summary>The decimal mark of the first cell that can be read in only one way.</summary>
    private static char? MarkShown(params Column[] columns)
    {
        foreach ((_, _, string text) in Marked(columns))
        {
            bool withPoint = Numerals.Parse(text, '.') is not null;
            if (withPoint != Numerals.Parse(text, ',') is not null) return withPoint ? '.' : ',';
        }
        return null;
    }

    /// <summary>Semicolons come from countries that write 1.234 for 1234; so do columns with 987 and 1.234.</summary>
    private static bool MayGroupWithPoints(Column column) => column.Places.Delimiter == ';' || column.FirstRows.Any(
        row => column.TextAt(row) is { Length: 3 } text && text.All(char.IsDigit));

    private double[] Read(Column column, char? mark, Func<string, bool>? isExcused)
    {
        reading.Job.Checkpoint();
        if (column.Kind != TimeType.Number)
            throw new InputException($"{Words.Quote(column.Name)} must be numbers, but holds dates or durations.");
        double[] ofLevel = new double[column.LevelCount];
        foreach ((int count, int row) in TextRows(column).Index())
        {
            if (count % DelimitedText.RowsPerCheckpoint == 0) reading.Job.Checkpoint();
            ofLevel[column.LevelAt(row)] = column.IsMissing(row) ? double.NaN : Parse(column, row, mark, isExcused);
        }
        double[] numbers = new double[column.Count];
        for (int row = 0; row < numbers.Length; row++)
        {
            bool isText = double.IsNaN(column.StoredAt(row)) && column.LevelAt(row) >= 0;
            numbers[row] = isText ? ofLevel[column.LevelAt(row)] : column.StoredAt(row);
        }
        return numbers;
    }

    private double Parse(Column column, int row, char? mark, Func<string, bool>? isExcused)
    {
        string text = column.TextAt(row);
        if ((mark is null ? Numerals.Plain(text) : Numerals.Parse(text, mark.Value)) is { } number)
        {
            if (double.IsInfinity(number)) throw new InputException($"{column.Describe(row)} is too large to hold.");
            if (mark == ',' && !reading.MetDecimalCommas && text.Contains(','))
            {
                reading.MetDecimalCommas = true;
                reading.Note("Read commas in numbers as decimal marks.");
            }
            return number;
        }

        // That is refused with the other infinite values, which names the subject.
        if (Infinite.Fits(text)) return double.PositiveInfinity;
        return isExcused?.Invoke(text) == true ? double.NaN : throw NotANumber(column, row, mark);
    }

    /// <summary>Null for a frame, whose text is read only where it is plainly a number.</summary>
    private char? MarkOf(Column[] columns)
    {
        if (reading.Options.DecimalMark is [char given]) return given;
        if (columns.All(column => column.Places.IsFrame)) return null;
        if (MarkShown(columns) is { } own) return own;
        var doubtful = Marked(columns).Where(cell => Numerals.IsNumber(cell.Text)).ToList();
        if (doubtful.Count == 0) return '.';
        if (all.Select(column => MarkShown(column)).OfType<char>().Distinct().ToArray() is [char others]) return others;
        int withComma = doubtful.FindIndex(cell => cell.Text.Contains(','));
        if (withComma < 0 && !columns.Any(MayGroupWithPoints)) return '.';
        (Column column, int row, string text) = doubtful[Math.Max(0, withComma)];
        (string used, string other) = withComma < 0 ? (".", ",") : (",", ".");
        throw new InputException(
            $"{column.Describe(row)} could mean {text.Replace(',', '.')} or {text.Replace(used, "")}. "
            + $"Give {reading.Advice.Option("decimal", used)} for the first, "
            + $"or {reading.Advice.Option("decimal", other)} for the second.");
    }

    private InputException NotANumber(Column column, int row, char? mark)
    {
        string text = column.TextAt(row);
        string fault = $"{column.Describe(row)} is not a number";
        if (text == SheetBuilder.Uncalculated)
        {
            return new($"{column.Place(row)} has a formula but not its result. "
                + "Open the workbook in a spreadsheet program and save it.");
        }
        if (!Numerals.IsNumber(text)) return new($"{fault}. Correct it, or mark the value as missing.");
        if (mark is null)
            return new($"{fault} as it stands. Name its decimal mark with {reading.Advice.Option("decimal")}.");
        string source = reading.Options.DecimalMark is null ? "like the numbers before it" : "as asked";
        return new($"{fault} with the decimal mark '{mark}' ({source}). Use one decimal mark throughout.");
    }
}
