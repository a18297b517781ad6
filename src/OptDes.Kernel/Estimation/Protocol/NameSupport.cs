using OptDes.Numerics;

namespace OptDes.Estimation;

/// <summary>What a cluster of visits says of its nominal time.</summary>
/// <param name="Centre">Where it should be.</param>
/// <param name="Error">The standard deviation of that.</param>
/// <param name="Earliest">The least that it may be.</param>
/// <param name="Latest">The most.</param>
/// <param name="LeastStep">The finest step that can matter.</param>
/// <param name="LargestStep">The coarsest.</param>
internal sealed record NameSupport(
    double Centre, double Error, double Earliest, double Latest, double LeastStep, double LargestStep)
{
    // Judgements, whose rate of exact recovery benchmarks/default_grid.py measures.

    /// <summary>Visits are late more often than early, so a centre may be off by this much of their spread.</summary>
    private const double Lateness = 0.6;

    /// <summary>The weight, in visits, that the neighbours' spread has in a cluster's own.</summary>
    private const double BorrowedVisits = 4;

    // As shares of the step to the nearest cluster: the least spread, and the least error.
    private const double LeastSpread = 0.005;
    private const double LeastError = 0.015;

    /// <summary>A name lies within this share of the step to a neighbour, so that names keep their order.</summary>
    private const double Reach = 1.0 / 3;

    // The steps that count: from this share of the error to this multiple of the longer step beside a cluster.
    private const double FinestStep = 0.1;
    private const double CoarsestStep = 1.25;

    /// <summary>The standard deviation of a normal variable, over its mean absolute deviation.</summary>
    private static readonly double NormalSpread = Math.Sqrt(Math.PI / 2);

    /// <summary>The standard deviation of rounding to whole numbers.</summary>
    private static readonly double WholeError = Math.Sqrt(1.0 / 12);

    public static NameSupport[] Of(double[][] clusters, bool isWhole)
    {
        int last = clusters.Length - 1;
        double[] centres = Array.ConvertAll(clusters, Midmean);
        double Before(int k) => centres[Math.Max(k, 1)] - centres[Math.Max(k, 1) - 1];
        double After(int k) => Before(Math.Min(k + 1, last));
        double Nearest(int k) => Math.Min(Before(k), After(k));
        double[] relative = Vectors.Tabulate(clusters.Length, k =>
            NormalSpread * clusters[k].Average(time => Math.Abs(time - centres[k])) / Nearest(k));

        NameSupport Support(double[] times, int k)
        {
            double borrowed = relative[Math.Max(k - 1, 0)..(Math.Min(k + 1, last) + 1)].Average();
            double pooled = (times.Length * relative[k] + BorrowedVisits * borrowed) / (times.Length + BorrowedVisits);
            double spread = Math.Max(pooled, LeastSpread) * Nearest(k);
            double error = spread * Math.Sqrt(Lateness * Lateness + 1.0 / times.Length);
            error = Math.Max(error, LeastError * Nearest(k));
            double slack = isWhole ? Math.Max(spread, 0.5) : spread;
            return new NameSupport(
                centres[k],
                isWhole ? Math.Max(error, WholeError) : error,
                Math.Max(times[0] - slack, centres[k] - Reach * Before(k)),
                Math.Min(times[^1] + slack, centres[k] + Reach * After(k)),
                isWhole ? Math.Max(FinestStep * error, 1) : FinestStep * error,
                CoarsestStep * Math.Max(Before(k), After(k)));
        }
        return [.. clusters.Select(Support)];
    }

    /// <summary>The likeliest name, and minus the logarithm of its probability.</summary>
    public (double Name, double Cost) Name(Lattice lattice, double roundness, double origin)
    {
        double[] steps = lattice.Between(LeastStep, LargestStep);
        double Weight(double step) => Math.Pow(step / LargestStep, roundness);
        double total = steps.Sum(Weight);
        (double Name, double Cost) best = (Centre, double.PositiveInfinity);
        foreach (double step in steps)
        {
            double offset = step * Math.Round((Centre - origin) / step);
            double name = lattice.After(origin, offset);
            if (name < Earliest || name > Latest) continue;
            double prior = steps.Where(other => Divides(other, offset)).Sum(other => Weight(other) * other);
            double z = (name - Centre) / Error;
            double cost = z * z / 2 - Math.Log(prior / total / LargestStep);
            if (cost < best.Cost) best = (name, cost);
        }
        return best;
    }

    /// <summary>The mean of the middle half. Unlike the median, it does not jump by whole days.</summary>
    private static double Midmean(double[] sorted) =>
        sorted[0] + sorted[(sorted.Length / 4)..^(sorted.Length / 4)].Average(time => time - sorted[0]);

    private static bool Divides(double step, double offset) =>
        Math.Abs(Math.IEEERemainder(offset, step)) <= Grids.Tolerance(offset - step, offset);
}
