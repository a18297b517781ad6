namespace OptDes.Tables;

/// <summary>A table's columns, of one length. Some may have no name.</summary>
/// <param name="Columns">In the order of the table.</param>
/// <param name="Places">Those of the rows.</param>
/// <param name="HeaderPlace">What a message calls the header.</param>
internal sealed record Sheet(Column[] Columns, Places Places, string HeaderPlace)
{
    /// <summary>So many columns are listed for the user to choose from.</summary>
    private const int MostListed = 30;

    public int Rows => Columns[0].Count;
    public bool IsFrame => Places.IsFrame;
    public Column[] Named => Array.FindAll(Columns, column => column.Name != "");

    public static string Listing(IEnumerable<Column> columns) => Words.Listing(columns.Select(column => column.Name));

    public string Contents()
    {
        Column[] empty = Array.FindAll(Named, column => column.IsEmpty);
        return $"The columns are {Words.Listing(Named.Select(column => column.Name), MostListed)}"
            + (empty.Length == 0 ? "." : $", with nothing in {Listing(empty)}.");
    }

    public int IndexOf(Column column) => Array.IndexOf(Columns, column);

    /// <summary>Case, spacing and a unit in brackets count only where they tell columns apart.</summary>
    public Column[] Matches(string? name)
    {
        if (name is null or "") return [];
        Column[] exact = Array.FindAll(Columns, column => column.Name == name);
        if (exact.Length > 0) return exact;
        string folded = Folding.Fold(name);
        Column[] alike = Array.FindAll(Named, column => Folding.Fold(column.Name) == folded);
        if (alike.Length > 0) return alike;
        return Array.FindAll(Named, column => ColumnNames.WordsOf(column.Name) == folded) is [var only] ? [only] : [];
    }

    public bool Has(string? name) => Matches(name).Length > 0;

    public Column Find(string name, string purpose) => Matches(name) switch
    {
        [Column only] => only,
        [] => throw new InputException($"there is no column {Words.Quote(name)} for {purpose}. {Contents()}"),
        var several => throw new InputException(
            $"{several.Length} columns are named {Words.Quote(name)}. Rename all but one."),
    };

    public Sheet Select(int[] rows)
    {
        Places places = Places.Select(rows);
        return new Sheet(Array.ConvertAll(Columns, column => column.Select(rows, places)), places, HeaderPlace);
    }
}
