using System.Text.RegularExpressions;

namespace OptDes.Tables;

/// <summary>What a column's name says about its role.</summary>
internal static class ColumnNames
{
    private const string Subjects = "subject|subj|patient|participant|person|individual|child|infant|animal|mouse|rat"
        + "|fly|plant|curve|specimen|station";

    private const string Units =
        "seconds?|secs?|minutes?|mins?|hours?|hrs?|days?|weeks?|wks?|months?|mos?|years?|yrs?";

    private const string Counters = "visit( ?(no|num|number))?|wave";
    private const string Groups = "sex|gender|group|arm|treatment|trt|site|cent(er|re)|cohort|condition|race|region"
        + "|country|study";

    private static readonly Regex Id =
        Pattern.Whole($"({Subjects}) ?(id|no|nr|number|code|name)?|id|usubjid|pid|ptid|record ?id");

    private static readonly Regex Time = Pattern.Whole(
        $"((visit|study|sample|follow up) ?)?(time|age|date|{Units})( ?(in )?({Units}|[shd]))?"
        + $"|t|time ?point|time ?stamp|date ?time|{Counters}|wavelength|argvals");

    private static readonly Regex Value = Pattern.Whole("values?|measurement|aval|dv");
    private static readonly Regex Group = Pattern.Whole(Groups);
    private static readonly Regex Counter = Pattern.Whole(Counters);
    private static readonly Regex Timing = Pattern.Anywhere(@"time|date|\bage\b|(hour|day|week|month|year)s?\b");
    private static readonly Regex Occasion = Pattern.Whole("occ(asion)?|a?period|cycle|eye");

    private static readonly Regex Measure = Pattern.Whole(
        "(specimen|matrix|analyte|marker|measure|variable|assay|test|param(eter)?)( ?(type|name|code|cd))?"
        + "|dvid|cmt|ytype|(lb|pc|vs)(test(cd)?|spec)");

    private static readonly Regex Bracketed = Pattern.Anywhere(@"(?<=.)[(\[].*");
    private static readonly Regex Word = Pattern.Anywhere(@"[\p{L}\p{M}\p{N}]+");

    /// <summary>A name without its punctuation and any unit in brackets: "Age_at (years)" gives "age at".</summary>
    public static string WordsOf(string name) =>
        string.Join(' ', Word.Matches(Bracketed.Replace(Folding.Fold(name), "")).Select(word => word.Value));

    public static bool NamesId(string name) => Id.Fits(WordsOf(name));

    public static bool NamesTime(string name) => Time.Fits(WordsOf(name));

    /// <summary>HR is also a heart rate, Min a minimum, Mo molybdenum and T a temperature.</summary>
    public static bool MayNameOtherThanTime(string name) => WordsOf(name) is "hr" or "min" or "mo" or "sec" or "t";

    /// <summary>Whether it counts visits, which need not be evenly spaced.</summary>
    public static bool NamesCounter(string name) => Counter.Fits(WordsOf(name));

    public static bool MentionsTime(string name) => Timing.Fits(WordsOf(name));

    public static bool NamesValue(string name) => Value.Fits(WordsOf(name));

    public static bool NamesGroup(string name) => Group.Fits(WordsOf(name));

    /// <summary>Whether it tells apart curves of one subject.</summary>
    public static bool NamesOccasion(string name) => Occasion.Fits(WordsOf(name));

    /// <summary>Whether it says what was measured in each row.</summary>
    public static bool NamesMeasure(string name) => Measure.Fits(WordsOf(name));
}
