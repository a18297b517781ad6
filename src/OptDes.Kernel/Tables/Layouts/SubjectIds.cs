using System.Text.RegularExpressions;

namespace OptDes.Tables;

/// <summary>The subject of each row of a sheet.</summary>
/// <param name="Codes">From 0, by first appearance; or <see cref="Pilot.MissingId"/>.</param>
/// <param name="Names">That of each code.</param>
/// <param name="Columns">Those that were read; none if the subjects are numbered.</param>
internal sealed record SubjectIds(int[] Codes, string[] Names, Column[] Columns)
{
    /// <summary>Between the names of several id columns, in the label that a model keeps.</summary>
    private const string ColumnLink = " + ";

    private static readonly string[] GivenNames = ["Na", "Nan", "Nat", "NAT"];
    private static readonly Regex Summary = Pattern.Whole("(grand |sub)?totals?:?|mean|average|median|sum");

    public string Label => Columns.All(column => column.Name == "")
        ? "id"
        : string.Join(ColumnLink, Columns.Select(column => column.Name));

    public string Description => Words.AllOf([.. Columns.Select(column => Words.Quote(column.Name))]);

    public static SubjectIds Numbered(int count) =>
        new([.. Enumerable.Range(0, count)], [.. Enumerable.Range(1, count).Select(number => $"{number}")], []);

    /// <summary>The columns that the user named. A model's label stands for those that its pilot had.</summary>
    public static Column[] Named(Sheet sheet, IEnumerable<string> names)
    {
        string[] Parts(string name) =>
            !sheet.Has(name) && name.Split(ColumnLink) is var parts && parts.All(sheet.Has) ? parts : [name];
        return [.. names.SelectMany(Parts).Select(name => sheet.Find(name, "the id")).Distinct()];
    }

    public static SubjectIds Read(params Column[] columns)
    {
        int[] keys = columns.Skip(1).Aggregate(columns[0].Keys, (joint, column) => Keys.Joint(joint, column.Keys));
        int[] codeOfKey = new int[keys.Length];
        int[] codes = new int[keys.Length];
        List<string> names = [];
        for (int row = 0, seen = 0; row < keys.Length; row++)
        {
            if (keys[row] == seen)
            {
                string? name = NameAt(columns, row);
                codeOfKey[seen++] = name is null ? Pilot.MissingId : names.Count;
                if (name is not null) names.Add(name);
            }
            codes[row] = codeOfKey[keys[row]];
        }
        return new SubjectIds(codes, [.. names], columns);
    }

    public static bool IsMissing(Column column, int row) => column.Places.IsFrame
        ? column.TextAt(row) == ""
        : column.IsMissing(row) && !GivenNames.Contains(column.TextAt(row));

    /// <summary>Points out a row of totals, and ids that may be one subject spelled in two ways.</summary>
    public void Check(Reading reading)
    {
        foreach (Column column in Columns.Where(column => column.LevelCount > 0))
        {
            int[] rows = Array.FindAll(column.FirstRows, row => !IsMissing(column, row));
            foreach (int row in rows.Where(row => Summary.Fits(column.TextAt(row))).Take(1))
            {
                string fault = $"{Words.Quote(column.TextAt(row))} in {column.Places.Of(row)} looks like a summary, "
                    + "not a subject. Remove the row, or rename the subject.";
                if (!column.Places.IsFrame) throw new InputException(fault);
                reading.Doubt(fault);
            }
            string[] ids = Array.ConvertAll(rows, column.RawTextAt);
            if (Twins(ids, id => Folding.Fold(id).TrimEnd('.')) is { } spelled)
            {
                reading.Doubt($"Check the ids {spelled}: they differ only in case, spacing, type, Unicode form or a "
                    + "last full stop, and count as different subjects. If they are one, spell them alike.");
            }
            else if (Twins(ids, WithoutZeros) is { } padded)
            {
                reading.Note($"Ids such as {padded} count as different subjects.");
            }
        }
    }

    private static string WithoutZeros(string id) => (id is [.., '.', '0'] ? id[..^2] : id).TrimStart('0');

    /// <summary>The first two ids with one plain form, in words; or null.</summary>
    private static string? Twins(string[] ids, Func<string, string> plain)
    {
        var firsts = new Dictionary<string, string>();
        foreach (string id in ids)
        {
            if (!firsts.TryAdd(plain(id), id)) return $"{Words.Quote(firsts[plain(id)])} and {Words.Quote(id)}";
        }
        return null;
    }

    private static string? NameAt(Column[] columns, int row)
    {
        if (columns.Any(column => IsMissing(column, row))) return null;
        if (columns is [Column only]) return only.RawTextAt(row);

        // Quotes keep a/b with c apart from a with b/c.
        static string Part(string text) =>
            text.AsSpan().ContainsAny('/', '"') ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
        return string.Join('/', columns.Select(column => Part(column.RawTextAt(row))));
    }
}
