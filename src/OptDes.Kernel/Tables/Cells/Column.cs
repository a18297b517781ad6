using System.Runtime.InteropServices;
using OptDes.Pilots;

namespace OptDes.Tables;

/// <summary>
/// A column of cells. A cell has a stored number, text, both (a labelled code) or neither. Equal texts share a level,
/// so that each is parsed once.
/// </summary>
internal sealed class Column(string name, double[]? numbers, int[]? codes, string[] levels, Places places)
{
    /// <summary>The kind of a column is judged on about this many cells.</summary>
    private const int SampleSize = 500;

    private static readonly HashSet<string> MissingInFiles = new(StringComparer.OrdinalIgnoreCase)
    {
        "", ".", "-", "–", "—", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "none",
    };

    private static readonly HashSet<string> MissingInFrames = ["", ".", "NA", "N/A", "NaN", "nan", "NAN"];

    private (int[] Keys, int[] FirstRows)? distinct;
    private bool? isNumeric;

    public string Name => name;
    public Places Places => places;
    public int Count => numbers?.Length ?? codes!.Length;
    public int LevelCount => levels.Length;

    /// <summary>What the stored numbers mean.</summary>
    public TimeType Kind { get; init; }

    /// <summary>Whether its host calls it a category, and has put its levels in order.</summary>
    public bool IsFactor { get; init; }

    /// <summary>Names the place of a cell, where that is not its row and this column.</summary>
    public Func<int, string>? Locate { get; init; }

    /// <summary>Equal for equal cells, and numbered by first appearance.</summary>
    public int[] Keys => (distinct ??= FindDistinct()).Keys;

    /// <summary>The first row with each key.</summary>
    public int[] FirstRows => (distinct ??= FindDistinct()).FirstRows;

    /// <summary>The first row of each distinct cell that is not missing.</summary>
    public int[] Present => field ??= Array.FindAll(FirstRows, row => !IsMissing(row));

    public bool IsEmpty => Sample.Length == 0;

    public bool IsNumeric => isNumeric ??= Mostly(row => NumberAt(row) is not null);

    /// <summary>Evenly spread rows whose cells are not missing.</summary>
    public int[] Sample => field ??= FindSample();

    private string[] Levels => levels;

    private bool[] MissingLevels => field ??= Array.ConvertAll(
        levels, level => (places.IsFrame ? MissingInFrames : MissingInFiles).Contains(level.Trim()));

    public static bool MeansMissing(string text) => MissingInFiles.Contains(text);

    /// <summary>The cells of several columns, row by row.</summary>
    public static Column Interleaved(Column[] columns)
    {
        int[] starts = new int[columns.Length];
        for (int j = 1; j < starts.Length; j++) starts[j] = starts[j - 1] + columns[j - 1].LevelCount;
        double[] numbers = new double[columns.Length * columns[0].Count];
        int[] codes = new int[numbers.Length];
        for (int i = 0; i < numbers.Length; i++)
        {
            (int row, int j) = Math.DivRem(i, columns.Length);
            numbers[i] = columns[j].StoredAt(row);
            codes[i] = columns[j].LevelAt(row) < 0 ? -1 : starts[j] + columns[j].LevelAt(row);
        }
        TimeType[] kinds = [.. columns.Where(column => !column.IsEmpty).Select(column => column.Kind).Distinct()];
        if (kinds.Length > 1) throw new InputException($"the columns {Sheet.Listing(columns)} must be of one type.");
        string[] levels = [.. columns.SelectMany(column => column.Levels)];
        return new Column(columns[^1].Name, numbers, codes, levels, columns[0].Places)
        {
            Kind = kinds.FirstOrDefault(),
            Locate = i => columns[i % columns.Length].Place(i / columns.Length),
        };
    }

    /// <summary>NaN unless the cell stores a number.</summary>
    public double StoredAt(int row) => numbers?[row] ?? double.NaN;

    /// <summary>−1 unless the cell has text.</summary>
    public int LevelAt(int row) => codes?[row] ?? -1;

    public bool IsMissing(int row) => double.IsNaN(StoredAt(row)) && (LevelAt(row) < 0 || MissingLevels[LevelAt(row)]);

    public string TextAt(int row) => RawTextAt(row).Trim();

    public string RawTextAt(int row)
    {
        if (LevelAt(row) >= 0) return levels[LevelAt(row)];
        double number = StoredAt(row);
        if (double.IsNaN(number)) return "";
        return Kind == TimeType.Number ? Words.Numeral(number) : CalendarText.Of(number, Kind);
    }

    /// <summary>The cell's number under either decimal mark, for checks that need no certainty; else null.</summary>
    public double? NumberAt(int row)
    {
        if (!double.IsNaN(StoredAt(row))) return Kind == TimeType.Number ? StoredAt(row) : null;
        return LevelAt(row) < 0 ? null : Numerals.Parse(TextAt(row), '.') ?? Numerals.Parse(TextAt(row), ',');
    }

    public bool CountsFrom(int first) => Enumerable.Range(0, Count).All(row => NumberAt(row) == first + row);

    public bool Mostly(Func<int, bool> holdsAt) => Sample.Count(holdsAt) > Sample.Length / 2.0;

    /// <summary>Whether two cells that are not missing differ within one of some groups of rows.</summary>
    public bool VariesWithin(int[] groups)
    {
        var firstRows = new Dictionary<int, int>();
        for (int row = 0; row < Count; row++)
        {
            if (IsMissing(row) || firstRows.TryAdd(groups[row], row)) continue;
            if (CellAt(row) != CellAt(firstRows[groups[row]])) return true;
        }
        return false;
    }

    public string Place(int row) => Locate?.Invoke(row) ?? $"{places.Of(row)}, column {Words.Quote(name)}";

    /// <summary>A cell and its place, as the subject of a sentence.</summary>
    public string Describe(int row) => places.IsFrame && Locate is null
        ? $"{Words.Quote(name)} has {Words.Quote(TextAt(row))} in {places.Of(row)}, which"
        : Cite(row);

    public string Cite(int row) => $"{Words.Quote(TextAt(row))} in {Place(row)}";

    public Column Select(int[] rows, Places? selected = null)
    {
        double[]? kept = numbers is null ? null : Array.ConvertAll(rows, row => numbers[row]);
        int[]? keptCodes = codes is null ? null : Array.ConvertAll(rows, row => codes[row]);
        return new Column(name, kept, keptCodes, levels, selected ?? places.Select(rows))
        {
            Kind = Kind,
            IsFactor = IsFactor,
        };
    }

    /// <summary>The same cells, with those of some rows empty.</summary>
    public Column Without(bool[] emptied)
    {
        if (!emptied.Contains(true)) return this;
        double[]? kept = numbers?.Select((number, row) => emptied[row] ? double.NaN : number).ToArray();
        int[]? keptCodes = codes?.Select((code, row) => emptied[row] ? -1 : code).ToArray();
        return new Column(name, kept, keptCodes, levels, places) { Kind = Kind };
    }

    private (int Level, long Bits) CellAt(int row)
    {
        double number = StoredAt(row);
        return (LevelAt(row), BitConverter.DoubleToInt64Bits(double.IsNaN(number) ? double.NaN : number + 0.0));
    }

    private (int[], int[]) FindDistinct()
    {
        var keyOf = new Dictionary<(int, long), int>();
        int[] keys = new int[Count];
        List<int> firstRows = [];
        for (int row = 0; row < keys.Length; row++)
        {
            if (row > 0 && CellAt(row) == CellAt(row - 1))
            {
                keys[row] = keys[row - 1];
                continue;
            }
            ref int key = ref CollectionsMarshal.GetValueRefOrAddDefault(keyOf, CellAt(row), out bool seen);
            if (!seen)
            {
                key = firstRows.Count;
                firstRows.Add(row);
            }
            keys[row] = key;
        }
        return (keys, [.. firstRows]);
    }

    private int[] FindSample()
    {
        List<int> rows = [];
        int step = Count / SampleSize + 1;
        for (int row = 0; row < Count; row++)
        {
            if (IsMissing(row)) continue;
            rows.Add(row);
            row += step - 1;
        }
        return [.. rows];
    }
}
