using MathNet.Numerics.Statistics;
using OptDes.Pilots;
using OptDes.Tables;

namespace OptDes.Estimation;

/// <summary>
/// First visits that a covariate repeats, as a baseline value does. Given the covariate they leave nothing, not even
/// noise, which a fit would take to hold of every visit.
/// </summary>
internal static class BaselineVisits
{
    /// <summary>The share of some visits that must equal a covariate. Others' baseline may be missing.</summary>
    private const double LeastEqual = 0.9;

    /// <summary>They must have so many distinct values: the zeros before a dose equal any rare 0/1 covariate.</summary>
    private const int FewestEqual = 3;

    // Visits are a function of a covariate if so many distinct ones leave less than this share of their variance, which
    // allows for rounding. Judgements.
    private const int FewestDistinct = 6;
    private const double MostLeft = 1e-5;

    /// <summary>That of a logarithm which is written to four decimals.</summary>
    private const double Rounding = 1e-4;

    /// <summary>The pilot without them, and without subjects who had no other.</summary>
    public static Pilot Remove(Pilot pilot, Job job) =>
        Remove(pilot, k => pilot.Covariates[k].Levels is null, FewestEqual, job);

    /// <summary>The same for a batch of new subjects, which may be too small to tell a baseline by itself.</summary>
    public static Pilot RemoveAsIn(Model model, Pilot batch, Job job) =>
        Remove(batch, k => model.Covariates[k].IsBaseline, fewestEqual: 1, job);

    private static Pilot Remove(Pilot pilot, Func<int, bool> mayBeBaseline, int fewestEqual, Job job)
    {
        foreach (int k in Enumerable.Range(0, pilot.Covariates.Length).Where(mayBeBaseline))
        {
            Visits visits = pilot.Visits;
            Covariate covariate = pilot.Covariates[k];
            int[] all = [.. Enumerable.Range(0, visits.Subjects)];
            int[] followed = Array.FindAll(all, i => visits.CountOf(i) > 1);
            if (followed.Length == 0) return pilot;
            int[] Repeated(int[] subjects, Func<int, int> rowOf) => RepeatedRows(covariate, visits, subjects, rowOf);

            // Curves that a covariate determines throughout have no noise to hide.
            if (Repeated(followed, i => visits.Offsets[i + 1] - 1).Length > 0) continue;
            int[] earliest = Array.FindAll(all, i => visits.TimesOf(i)[0] == visits.DistinctTimes[0]);
            HashSet<int> rows = [.. Repeated(all, i => visits.Offsets[i])];
            if (rows.Count == 0 && 2 * earliest.Length > all.Length)
                rows = [.. Repeated(earliest, i => visits.Offsets[i])];
            if (rows.Select(row => visits.Values[row]).Distinct().Count() < fewestEqual) continue;

            pilot = Without(rows, pilot, k, job);
        }
        return pilot;
    }

    private static Pilot Without(HashSet<int> rows, Pilot pilot, int baseline, Job job)
    {
        Visits kept = pilot.Visits.WhereRow(row => !rows.Contains(row));
        int[] followed = [.. Enumerable.Range(0, kept.Subjects).Where(i => kept.CountOf(i) > 0)];
        int unfollowed = kept.Subjects - followed.Length;
        job.Warn($"The covariate {Words.Quote(pilot.Covariates[baseline].Name)} repeats the first "
            + $"'{pilot.Labels.Value}' of {Words.Count(rows.Count, "subject")}. The fit leaves those measurements out, "
            + "since they would hide the noise, and so the design is of the visits after the baseline."
            + (unfollowed > 0 ? $" Those without a later visit ({unfollowed}) count only as dropouts." : ""));
        pilot = pilot with
        {
            Visits = kept,
            Covariates = [.. pilot.Covariates.Select((own, k) => k == baseline ? own with { IsBaseline = true } : own)],
            UnfollowedSubjects = pilot.UnfollowedSubjects + unfollowed,
        };
        return CanonicalOrder.Apply(pilot.Select(followed), job);
    }

    /// <summary>
    /// Of one visit of each of some subjects, those that equal the covariate or are a function of it.
    /// </summary>
    private static int[] RepeatedRows(Covariate covariate, Visits visits, int[] subjects, Func<int, int> rowOf)
    {
        int[] rows = [.. subjects.Select(rowOf)];
        double[] values = Array.ConvertAll(rows, row => visits.Values[row]);
        double[] known = covariate.Select(subjects).Values;
        int[] equal = [.. rows.Where((_, k) => values[k] == known[k])];
        if (equal.Length >= LeastEqual * rows.Length) return equal;
        bool isLogarithm = values.Zip(known).All(pair => Math.Abs(Math.Log(pair.First) - pair.Second) < Rounding);
        if (isLogarithm) return rows;
        if (values.Distinct().Count() < FewestDistinct) return [];
        static double[][] Scales(double[] numbers) =>
            numbers.Min() > 0 ? [numbers, Array.ConvertAll(numbers, number => Math.Log(number))] : [numbers];
        bool isFunction = Scales(values).Any(
            one => Scales(known).Any(other => 1 - Math.Pow(Correlation.Pearson(one, other), 2) < MostLeft));
        return isFunction ? rows : [];
    }
}
