using System.Globalization;
using System.Text.RegularExpressions;

namespace OptDes.Tables;

/// <summary>Numbers as people write them: with a decimal point or comma, and with thousands separators.</summary>
internal static class Numerals
{
    private const string Gaps = " \u00a0\u202f\u2009'’";

    private const NumberStyles PlainStyle =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    private static readonly Regex WithPoint = Written('.', ',');
    private static readonly Regex WithComma = Written(',', '.');

    public static bool IsNumber(string text) => Parse(text, '.') is not null || Parse(text, ',') is not null;

    /// <summary>A number as a program writes it; null for any other text.</summary>
    public static double? Plain(string text)
    {
        bool hasDigits = text.Length > 0 && (char.IsAsciiDigit(text[^1]) || text[^1] == '.');
        return hasDigits && double.TryParse(text, PlainStyle, CultureInfo.InvariantCulture, out double number)
            ? number
            : null;
    }

    /// <summary>Null unless the text is a number with this decimal mark.</summary>
    public static double? Parse(string text, char mark)
    {
        if (mark == '.' && Plain(text) is { } plain) return plain;
        text = text.Replace('．', '.');
        if (!(mark == '.' ? WithPoint : WithComma).Fits(text)) return null;
        char group = mark == '.' ? ',' : '.';
        char Translated(char letter) => letter == mark ? '.' : letter == '−' ? '-' : AsciiDigit(letter);
        return Plain(string.Concat(text.Where(letter => letter != group && !Gaps.Contains(letter)).Select(Translated)));
    }

    /// <summary>A short run of digits, of any script; 0 if there are none.</summary>
    public static int Whole(string digits) => digits.Aggregate(0, (sum, digit) => 10 * sum + AsciiDigit(digit) - '0');

    private static char AsciiDigit(char letter) =>
        char.IsDigit(letter) ? (char)('0' + (int)char.GetNumericValue(letter)) : letter;

    /// <summary>The second way of grouping is India's: 12,34,567.</summary>
    private static Regex Written(char mark, char group) => Pattern.Whole(
        $@"[-+−]?((\d+|[1-9]\d{{0,2}}([{group}{Gaps}]\d{{3}})+|[1-9]\d?([{group}]\d\d)+[{group}]\d{{3}})([{mark}]\d*)?"
        + $@"|[{mark}]\d+)(e[-+−]?\d+)?");
}
