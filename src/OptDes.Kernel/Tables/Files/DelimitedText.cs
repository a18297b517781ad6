using System.Text;
using System.Text.RegularExpressions;

namespace OptDes.Tables;

/// <summary>Splits text into rows of cells: finds the delimiter, and reads quotes.</summary>
internal sealed class DelimitedText
{
    public const int RowsPerCheckpoint = 1 << 14;

    /// <summary>The rarer one is inside cells, the earlier it comes: decimal commas also split every row.</summary>
    private const string Delimiters = "\t;|, ";

    private const int SampleLines = 200;

    private static readonly Regex Hint = Pattern.Anywhere("^\"?sep=(?<mark>.)\"?(?=\n)");
    private static readonly Regex Quoted = Pattern.Anywhere("\"[^\"]*\"");

    private readonly string text;
    private int position;
    private int line = 1;

    public DelimitedText(string text)
    {
        this.text = text;
        Match hint = Hint.Match(text);
        position = hint.Length;
        Delimiter = hint.Success ? hint.Part("mark")[0] : FindDelimiter(text);
    }

    public char Delimiter { get; }

    private bool AtLineEnd => position == text.Length || text[position] == '\n';

    /// <summary>The rows that are not blank, with their cells trimmed.</summary>
    public IEnumerable<FileRow> Rows()
    {
        List<string> cells = [];
        for (; position < text.Length; position++, line++)
        {
            int first = line;
            cells.Clear();
            do cells.Add(NextCell(first).Trim());
            while (PassDelimiter());
            if (line > first) RefuseSwallowedRows(cells, first);
            if (cells.Exists(cell => cell != "")) yield return new FileRow(first, [.. cells]);
        }
    }

    private static char FindDelimiter(string text)
    {
        List<string> sample = [];
        foreach (Range range in text.AsSpan().Split('\n'))
        {
            if (!text.AsSpan(range).IsWhiteSpace()) sample.Add(Quoted.Replace(text[range].Trim(' '), "x"));
            if (sample.Count == SampleLines) break;
        }
        int LinesWith(int count, char mark) => sample.Count(line => line.AsSpan().Count(mark) >= count);
        foreach (char mark in Delimiters)
        {
            if (LinesWith(2, mark) > sample.Count / 2.0) return mark;
        }
        return Delimiters[..^1].MaxBy(mark => (LinesWith(2, mark), LinesWith(1, mark)));
    }

    private bool PassDelimiter()
    {
        if (Delimiter == ' ') SkipSpaces();
        if (AtLineEnd) return false;
        if (Delimiter != ' ') position++;
        return true;
    }

    private void SkipSpaces()
    {
        while (position < text.Length && text[position] == ' ') position++;
    }

    private string NextCell(int firstLine)
    {
        SkipSpaces();
        if (position < text.Length && text[position] == '"') return QuotedCell(firstLine);
        int length = text.AsSpan(position).IndexOfAny(Delimiter, '\n');
        string cell = length < 0 ? text[position..] : text.Substring(position, length);
        position += cell.Length;
        return cell;
    }

    private string QuotedCell(int firstLine)
    {
        InputException Unclosed() =>
            new($"line {firstLine} has a quotation mark that is not closed at the end of its cell.");

        var cell = new StringBuilder();
        while (true)
        {
            int end = text.IndexOf('"', position + 1);
            if (end < 0) throw Unclosed();
            ReadOnlySpan<char> part = text.AsSpan((position + 1)..end);
            cell.Append(part);
            line += part.Count('\n');
            position = end + 1;
            if (position == text.Length || text[position] != '"') break;
            cell.Append('"');
        }
        if (Delimiter != ' ') SkipSpaces();
        return AtLineEnd || text[position] == Delimiter ? cell.ToString() : throw Unclosed();
    }

    /// <summary>Two stray quotation marks, such as ditto marks, would make one cell of the rows between.</summary>
    private void RefuseSwallowedRows(List<string> cells, int firstLine)
    {
        bool IsRow(string[] parts) =>
            parts.Length >= Math.Max(3, cells.Count) && parts[1..].Any(part => Numerals.IsNumber(part.Trim()));
        if (!cells.Exists(cell => cell.Split('\n').Skip(1).Any(inner => IsRow(inner.Split(Delimiter))))) return;
        throw new InputException($"a quotation mark in line {firstLine} runs on into the rows below it. Remove it.");
    }
}
