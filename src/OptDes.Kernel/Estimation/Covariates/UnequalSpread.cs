using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using OptDes.Models;
using OptDes.Pilots;
using OptDes.Tables;

namespace OptDes.Estimation;

/// <summary>All groups share one covariance, which is that of the most variable if their spreads differ much.</summary>
internal static class UnequalSpread
{
    // Judgements. Two groups are pointed out if their standard deviations have this ratio, and chance would hardly
    // give it.
    private const double LeastRatio = 2;
    private const double Chance = 0.001;
    private const int FewestInGroup = 5;

    /// <param name="left">The model of what the effects leave.</param>
    /// <param name="adjustment">Those effects.</param>
    /// <param name="job">Warnings.</param>
    public static void Warn(Model left, Adjustment adjustment, Job job)
    {
        Visits visits = adjustment.Curve.RemovedFrom(adjustment.From.Pilot.Visits, adjustment.Columns.Values);
        double[] squares = [.. Enumerable.Range(0, visits.Subjects).Select(i => RelativeSquares(left, visits, i))];
        foreach (Covariate covariate in adjustment.Columns.Covariates)
        {
            job.Checkpoint();
            IGrouping<string, double>[] groups =
            [
                .. GroupsOf(covariate).Zip(squares).Where(subject => subject.Second > 0)
                    .GroupBy(subject => subject.First, subject => subject.Second)
                    .Where(group => group.Count() >= FewestInGroup)
                    .OrderBy(group => group.Average()),
            ];
            if (groups is not [var least, .., var most]) continue;
            double ratio = Math.Sqrt(most.Average() / least.Average());
            if (ratio < LeastRatio || !Differ([.. least.Select(Log)], [.. most.Select(Log)])) continue;
            string wayOn = left.Transformation == Transform.None
                ? "If the spread grows with the level, try transform='log'; or else plan"
                : "If that matters, plan";
            job.Warn($"Subjects vary {ratio:F1} times as much where {Words.Quote(covariate.Name)} is {most.Key} as "
                + $"where it is {least.Key}. The model gives all one covariance, so the design and its errors follow "
                + $"the former. {wayOn} for each group with where=.");
        }
    }

    private static double Log(double number) => Math.Log(number);

    private static IEnumerable<string> GroupsOf(Covariate covariate)
    {
        if (covariate.Levels is { } levels) return covariate.Values.Select(code => Words.Quote(levels[(int)code]));
        double mean = covariate.Values.Average();
        return covariate.Values.Select(value => value > mean ? "high" : "low");
    }

    /// <summary>A subject's squared distances from the mean, over what the model expects of them.</summary>
    private static double RelativeSquares(Model model, Visits visits, int subject)
    {
        double squares = 0;
        double expected = model.LeastRidge;
        for (int row = visits.Offsets[subject]; row < visits.Offsets[subject + 1]; row++)
        {
            Site site = model.Process.SiteAt(visits.Times[row]);
            squares += Math.Pow(visits.Values[row] - model.Process.MeanAt(site), 2);
            expected += model.Process.MeasurementVarianceAt(site);
        }
        return squares / expected;
    }

    /// <summary>Welch's statistic, with the degrees of freedom of the smaller group.</summary>
    private static bool Differ(double[] lower, double[] higher)
    {
        double error = Math.Sqrt(lower.Variance() / lower.Length + higher.Variance() / higher.Length);
        double quantile = StudentT.InvCDF(0, 1, Math.Min(lower.Length, higher.Length) - 1, 1 - Chance);
        return higher.Average() - lower.Average() > quantile * error;
    }
}
