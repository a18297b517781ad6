using System.Text.RegularExpressions;
using MathNet.Numerics.Statistics;

namespace OptDes.Tables;

/// <summary>Columns that look like one more visit of a series, but whose names give no time that fits it.</summary>
internal static class StrayVisits
{
    // A column is like the visit next to it if they correlate, and their sizes are within this factor: a newborn has a
    // fraction of an infant's weight. Judgements.
    private const double Likeness = 6;
    private const double LeastCorrelation = 0.5;
    private const int FewestRows = 8;

    private const string Start = "base ?line|birth|pre ?dose|basal|fasting|bl|base";

    private static readonly Regex StartWord = Pattern.Anywhere($@"\b({Start}|basval)\b");
    private static readonly Regex EdgeWord = Pattern.Anywhere(
        @"^(birth|bwt$|initial|start|hatch|trough|(a?wake|awakening|waking)$|final|end|eo[ts]$|fu$|follow ?up$)");

    private static readonly Regex VisitWord = Pattern.Anywhere($@"\b({Start}|screening|pre|post)\b");
    private static readonly Regex BrokenTime = Pattern.Anywhere(@"^#\w|^-?inf$|(^|\s)\d");

    private static readonly Regex SummaryWord = Pattern.Anywhere(
        @"\b(mean|avg|average|median|sd|sem?|min|max|sum|total|auc|change|chg|diff|delta|gain|slope|ratio|units?|n)\b");

    public static bool NamesStart(string name) => StartWord.Fits(ColumnNames.WordsOf(name));

    /// <summary>Whether a name has these words in it.</summary>
    public static bool Mentions(string name, string words) => ColumnNames.WordsOf(words) is { Length: > 0 } wanted
        && $" {ColumnNames.WordsOf(name)} ".Contains($" {wanted} ", StringComparison.Ordinal);

    /// <summary>Whether a series is the same measure as another, at other times: D1, D7 and W2, W4.</summary>
    public static bool Continues(Series series, Series other)
    {
        if (Folding.Fold(series.Measure) != Folding.Fold(other.Measure)) return false;
        if (series.Stem == other.Stem || series.HasUnit || other.HasUnit) return true;
        bool shareSomething = series.Measure != "" || (series.Unit is not null && other.Unit is not null);
        return shareSomething && !series.IsNumberedLike(other);
    }

    /// <summary>Whether a column that the user calls a visit belongs with a series.</summary>
    public static bool Resembles(Sheet sheet, Series series, int index) =>
        series.Has(index) || Mentions(sheet.Columns[index].Name, series.Measure) || IsSurelyVisit(sheet, series, index)
        || (series.Measure.Length <= 1 && index >= series.First - 1 && index <= series.Last + 1);

    /// <summary>Stops at columns that are surely visits, and warns of those that may be. Gives the latter.</summary>
    /// <param name="sheet">The table.</param>
    /// <param name="header">Its series.</param>
    /// <param name="series">The one being read.</param>
    /// <param name="others">The positions of the columns that have no role.</param>
    /// <param name="reading">The notes.</param>
    public static Column[] Check(Sheet sheet, WideHeader header, Series series, int[] others, Reading reading)
    {
        bool IsRival(Series other) => other.First != series.First && !Continues(series, other);
        Series[] rivals = Array.FindAll(header.Repeated, IsRival);
        bool IsOfRival(int index) => rivals.Any(rival => rival.Has(index)
            || (rival.Measure.Length > series.Measure.Length || !Mentions(sheet.Columns[index].Name, series.Measure))
            && Mentions(sheet.Columns[index].Name, rival.Measure));
        bool HasNumbers(Column column) => column.Sample.Any(row => column.NumberAt(row) is not null);
        int[] open = Array.FindAll(others, index => HasNumbers(sheet.Columns[index]) && !IsOfRival(index));
        string example = Words.Quote(sheet.Columns[series.First].Name);

        int[] visits = Array.FindAll(open, index => IsSurelyVisit(sheet, series, index)
            || header.Repeated.Any(other => other.Has(index)));
        if (visits is [int first, ..])
        {
            string[] names = [.. visits.Select(index => sheet.Columns[index].Name).Where(name => name != "")];
            string wayOn = sheet.Columns[first].Name == ""
                ? "Name it if it is a visit, or else remove it."
                : VisitTimes.Ask(names, series, reading.Advice);
            throw new InputException($"the name of column {first + 1}, {Words.Quote(sheet.Columns[first].Name)}, gives "
                + $"no time like that of {example}. {wayOn}");
        }

        // A neighbouring series with other numbers may be the same measure in another unit: Tag 7, Woche 2.
        HashSet<int> near = [.. open];
        near.UnionWith(rivals.Where(rival => !rival.IsNumberedLike(series))
            .SelectMany(rival => rival.Members.Select(member => member.Index)).Intersect(others));
        IEnumerable<int> maybe = open.Where(index => IsNamedLikeVisit(sheet.Columns[index].Name, series))
            .Union(Run(sheet, near, series.First, -1))
            .Union(Run(sheet, near, series.Last, 1));
        Column[] doubtful = [.. maybe.Order().Select(index => sheet.Columns[index])];
        if (doubtful.Length > 0)
        {
            reading.Doubt($"Check {Sheet.Listing(doubtful)}, left out for want of a time like that of {example}. "
                + VisitTimes.Ask([.. doubtful.Select(column => column.Name)], series, reading.Advice));
        }
        return doubtful;
    }

    private static bool IsSurelyVisit(Sheet sheet, Series series, int index)
    {
        string name = sheet.Columns[index].Name;
        if (index > series.First && index < series.Last) return true;
        bool isNext = index == series.First - 1 || index == series.Last + 1;
        if (isNext && (Column.MeansMissing(name) || BrokenTime.Fits(name))) return true;
        string words = ColumnNames.WordsOf(name);
        string rest = Folding.Fold(VisitWord.Replace(words, " "));
        bool isOfMeasure = rest == "" || series.IsNamed(rest) || rest == ColumnNames.WordsOf(series.Measure);
        if (rest != words && isOfMeasure) return true;
        if (TimeLabel.Parse(name) is not { } label) return false;
        if (Folding.Fold(label.Measure) != Folding.Fold(series.Measure)) return false;

        // The same measure with a time of another form; but y1 beside 0, 1, 2 is anything.
        if (label.Measure != "" || label is { Unit: not null, UnitIsInDoubt: false }) return true;
        return label.Unit is null ? series.Unit is not null : label.Unit.Seconds * series.Unit?.Seconds is not null;
    }

    private static bool IsNamedLikeVisit(string name, Series series)
    {
        string measure = Folding.Fold(series.Measure);
        return measure.Length > 1 && !SummaryWord.Fits(ColumnNames.WordsOf(name))
            && (Mentions(name, measure) || Folding.Fold(name).StartsWith(measure, StringComparison.Ordinal));
    }

    /// <summary>The columns that go on from one end of a series, each named like a visit or like the last.</summary>
    private static IEnumerable<int> Run(Sheet sheet, HashSet<int> open, int end, int step)
    {
        for (int index = end + step; open.Contains(index); index += step)
        {
            Column column = sheet.Columns[index];
            string words = ColumnNames.WordsOf(column.Name);
            if (words == "" || SummaryWord.Fits(words)) yield break;
            if (!EdgeWord.Fits(words) && !AreAlike(column, sheet.Columns[index - step])) yield break;
            yield return index;
        }
    }

    /// <summary>Whether two columns are on one scale, and go together from subject to subject.</summary>
    private static bool AreAlike(Column column, Column visit)
    {
        int[] rows = Array.FindAll(column.Sample, row => column.NumberAt(row) + visit.NumberAt(row) is not null);
        if (rows.Length < FewestRows) return false;
        double[] own = Array.ConvertAll(rows, row => column.NumberAt(row)!.Value);
        double[] other = Array.ConvertAll(rows, row => visit.NumberAt(row)!.Value);
        static bool AreNear(double one, double another) => one / another is > 1 / Likeness and < Likeness;
        return AreNear(own.StandardDeviation(), other.StandardDeviation())
            && AreNear(own.RootMeanSquare(), other.RootMeanSquare())
            && Correlation.Pearson(own, other) > LeastCorrelation;
    }
}
