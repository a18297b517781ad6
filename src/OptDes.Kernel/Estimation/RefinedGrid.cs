using OptDes.Numerics;
using OptDes.Pilots;

namespace OptDes.Estimation;

/// <summary>
/// An uneven grid for scattered visits, where the mean or the spread of the curves changes too fast for even times.
/// A fine curve is fitted, and held-out subjects tell whether it is worse when read off the even grid.
/// </summary>
internal static class RefinedGrid
{
    // Judgements, whose rates of detection benchmarks/default_grid.py measures. The even grid must add this share to
    // the squared error, and the addition must be so many standard errors.
    private const double LeastLoss = 0.03;
    private const double StandardErrors = 2;
    private const int FoldCount = 5;

    /// <summary>The fine curve has this many knots times the square root of the number of visits.</summary>
    private const double KnotsPerRootVisits = 0.8;

    /// <summary>A third go evenly, a third where the visits are, and a third where the even grid is wrong.</summary>
    private const int Size = 76;

    /// <summary>As a share of the span. The likelihood rounds times to a tenth of it.</summary>
    private const double LeastStep = 1e-5;

    /// <summary>A larger pilot is read from an even part of its rows. A limit on cost.</summary>
    private const int EnoughVisits = 20_000;

    /// <summary>Null if the even grid serves.</summary>
    public static double[]? Of(Visits visits, double[] even)
    {
        Row[] rows = Sample(visits);
        double[] times = [.. rows.Select(row => row.Time).Append(even[0]).Append(even[^1]).Distinct().Order()];
        double[] levels = Grids.Even(0, 1, 2 + (int)(KnotsPerRootVisits * Math.Sqrt(times.Length)));
        double[] knots = Spaced(Array.ConvertAll(levels, level => Vectors.Quantile(times, level)));

        BrokenLine mean = Fit(knots, rows);
        Row[] deviations = Array.ConvertAll(rows, row => row with { Value = Math.Abs(row.Value - mean.At(row.Time)) });
        if (LosesDetail(rows, knots, even)) return Following(mean, times, even);
        return LosesDetail(deviations, knots, even) ? Following(Fit(knots, deviations), times, even) : null;
    }

    private static Row[] Sample(Visits visits)
    {
        int count = Math.Min(visits.Count, EnoughVisits);
        return [.. Enumerable.Range(0, count).Select(k =>
        {
            int row = (int)((long)k * visits.Count / count);
            int found = Array.BinarySearch(visits.Offsets, row);
            return new Row(found >= 0 ? found : ~found - 1, visits.Times[row], visits.Values[row] - visits.Values[0]);
        })];
    }

    private static BrokenLine Fit(double[] knots, IEnumerable<Row> rows) =>
        BrokenLine.Fit(knots, rows.Select(row => (row.Time, row.Value)));

    private static bool LosesDetail(Row[] rows, double[] knots, double[] even)
    {
        Row[][] subjects = [.. rows.GroupBy(row => row.Subject).Select(own => own.ToArray())];
        if (subjects.Length < 2) return false;
        double[] evenKnots = [.. knots.Select(knot => even[Grids.Nearest(even, knot)]).Distinct()];
        double fineError = 0;
        double coarseError = 0;
        double plainError = 0;
        double variance = 0;
        for (int fold = 0; fold < FoldCount; fold++)
        {
            Row[] training = [.. subjects.Where((_, i) => i % FoldCount != fold).SelectMany(own => own)];
            BrokenLine fine = Fit(knots, training);
            BrokenLine coarse = fine.On(even);
            BrokenLine plain = Fit(evenKnots, training);
            foreach (Row[] own in subjects.Where((_, i) => i % FoldCount == fold))
            {
                fineError += SquaredError(fine, own);
                coarseError += SquaredError(coarse, own);
                plainError += SquaredError(plain, own);

                // The loss is Σ d² + 2de, for the detail d and the residual e. Only the second term is chance.
                double Chance(double time, double value) =>
                    2 * (fine.At(time) - coarse.At(time)) * (value - fine.At(time));
                variance += Math.Pow(own.Sum(row => Chance(row.Time, row.Value)), 2);
            }
        }

        // Detail that is only noise makes the coarse curve worse too, but not one that was fitted without it.
        double loss = coarseError - fineError;
        return fineError < plainError && loss > LeastLoss * fineError && loss > StandardErrors * Math.Sqrt(variance);
    }

    private static double SquaredError(BrokenLine curve, Row[] rows) =>
        rows.Sum(row => Math.Pow(row.Value - curve.At(row.Time), 2));

    private static double[] Following(BrokenLine fine, double[] times, double[] even)
    {
        BrokenLine coarse = fine.On(even);
        double[] missed = new double[times.Length];
        for (int j = 1; j < times.Length; j++)
            missed[j] = missed[j - 1] + Math.Abs(fine.At(times[j]) - coarse.At(times[j]));
        double[] mass = Vectors.Tabulate(times.Length, j =>
            (times[j] - times[0]) / (times[^1] - times[0])
            + j / (times.Length - 1.0)
            + (missed[j] > 0 ? missed[j] / missed[^1] : 0));
        return Spaced(Grids.Interpolate(times, Grids.Locate(mass, Grids.Even(0, mass[^1], Size))));
    }

    /// <summary>Both ends, and the times between that are not too close to those kept.</summary>
    private static double[] Spaced(double[] times)
    {
        double least = Math.Max(LeastStep * (times[^1] - times[0]), 2 * Grids.Tolerance(times));
        List<double> kept = [times[0]];
        foreach (double time in times)
        {
            if (time - kept[^1] > least && times[^1] - time > least) kept.Add(time);
        }
        return [.. kept, times[^1]];
    }

    private readonly record struct Row(int Subject, double Time, double Value);
}
