using System.Globalization;
using System.Text;

namespace OptDes.Tables;

/// <summary>Users' text and counts in messages.</summary>
internal static class Words
{
    private const int LongestQuotation = 60;
    private const int MostListed = 12;

    /// <summary>Short, on one line, and with control characters spelled out.</summary>
    public static string Quote(string text, int longest = LongestQuotation)
    {
        if (text.Length > longest) text = text[..(longest - 3)] + "...";
        text = Printable(text.Replace(@"\", @"\\"));
        return text.Contains('\'') && !text.Contains('"') ? $"\"{text}\"" : $"'{text.Replace("'", @"\'")}'";
    }

    public static string Printable(string text)
    {
        var shown = new StringBuilder();
        foreach (Rune letter in text.EnumerateRunes())
        {
            bool isHidden = letter.IsBmp && Rune.GetUnicodeCategory(letter) is UnicodeCategory.Control
                or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
            shown.Append(isHidden ? $"\\u{letter.Value:x4}" : letter.ToString());
        }
        return shown.ToString();
    }

    public static string Listing(IEnumerable<string> names, int most = MostListed)
    {
        string[] all = [.. names];
        string shown = string.Join(", ", all.Take(most).Select(name => Quote(name)));
        return all.Length <= most ? shown : $"{shown} and {all.Length - most} more";
    }

    public static string AllOf(params string[] items) =>
        items.Length > 1 ? $"{string.Join(", ", items[..^1])} and {items[^1]}" : items[0];

    public static string Count(long number, string noun) =>
        $"{number.ToString("N0", CultureInfo.InvariantCulture)} {noun}{(number == 1 ? "" : "s")}";

    /// <summary>The shortest text that reads back as this number.</summary>
    public static string Numeral(double number) => (number + 0.0).ToString(CultureInfo.InvariantCulture);

    public static string Rounded(double number) => Numeral(double.Parse(
        number.ToString("G4", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture));
}
