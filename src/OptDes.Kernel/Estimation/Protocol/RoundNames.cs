using System.Globalization;
using OptDes.Numerics;
using OptDes.Pilots;

namespace OptDes.Estimation;

/// <summary>
/// Names clusters of visits by round times. A name is the likelier the larger the step that it is a multiple of, and
/// the nearer it is to the cluster's centre. The way of counting that makes all the names likeliest is taken.
/// </summary>
internal static class RoundNames
{
    // Judgements, whose rate of exact recovery benchmarks/default_grid.py measures. Minus the logarithm of the prior
    // odds that a protocol counts from its first visit rather than from 0. It grows with the number of visits, or
    // else a habit of coming late would pass for another origin.
    private const double OriginPenalty = 2;
    private const double OriginPenaltyPerVisit = 0.5;

    // A time that so many visits have, and such a share of their cluster, is exact.
    private const int ExactVisits = 5;
    private const double ExactShare = 0.85;

    /// <summary>A few units in the last place of a double.</summary>
    private const double RoundingError = 1e-15;

    /// <summary>A protocol draws a step, weighted by one of these powers of its size, and then a multiple.</summary>
    private static readonly double[] Roundness = [0.5, 2];

    private static readonly int[] FirstDays = [0, -1, 1, -2, 2, -3, 3];

    /// <param name="clusters">At least two, in order, each with its sorted times.</param>
    /// <param name="kind">What the times mean.</param>
    public static double[] Of(double[][] clusters, TimeType kind)
    {
        bool isWhole = clusters.All(times => Array.TrueForAll(times, double.IsInteger));
        NameSupport[] supports = NameSupport.Of(clusters, isWhole);
        double firstVisit = clusters[0][clusters[0].Length / 2];
        double shifted = kind == TimeType.Datetime ? 0 : OriginPenalty + OriginPenaltyPerVisit * clusters.Length;

        Naming Name(Lattice lattice, double roundness, double origin, double penalty)
        {
            (double Name, double Cost)[] named = [.. supports.Select(one => one.Name(lattice, roundness, origin))];
            double cost = lattice.Penalty + penalty + named.Sum(one => one.Cost);
            return new Naming([.. named.Select(one => one.Name)], cost);
        }

        IEnumerable<Naming> FromEachOrigin(Lattice lattice, double roundness)
        {
            // No date is rounder than another, so a protocol counts from some day of its first visit.
            if (kind == TimeType.Date)
                return FirstDays.Select(days => Name(lattice, roundness, Math.Round(firstVisit) + days, 0));
            Naming fromZero = Name(lattice, roundness, 0, 0);
            double origin = IsExact(clusters[0]) ? firstVisit : fromZero.Names[0];
            return [fromZero, Name(lattice, roundness, origin, shifted)];
        }

        Naming best = Lattice.For(kind)
            .SelectMany(lattice => Roundness.SelectMany(roundness => FromEachOrigin(lattice, roundness)))
            .MinBy(naming => naming.Cost)!;
        IEnumerable<double> names = best.Names.Select(name => Tidy(isWhole ? Math.Round(name) : name));
        return [.. names.Zip(clusters, AsRecorded).Distinct()];
    }

    /// <summary>The time that nearly all have, or that most have if it is shorter: 0.417 for 25 minutes.</summary>
    private static double AsRecorded(double name, double[] cluster)
    {
        static int Length(double time) => time.ToString(CultureInfo.InvariantCulture).Length;

        double middle = cluster[cluster.Length / 2];
        bool isShorter = !double.IsInteger(name) && Length(middle) < Length(name);
        return IsExact(cluster) || (isShorter && 2 * Tied(cluster) > cluster.Length) ? middle : name;
    }

    private static bool IsExact(double[] cluster) =>
        Tied(cluster) >= Math.Max(ExactVisits, ExactShare * cluster.Length);

    /// <summary>The visits at the time of the middle one.</summary>
    private static int Tied(double[] cluster) => cluster.Count(time => time == cluster[cluster.Length / 2]);

    /// <summary>0.3 for 3 × 0.1, and 0 for −0.</summary>
    private static double Tidy(double name)
    {
        double tidy = Digits.Significant(name, 14);
        return Math.Abs(tidy - name) <= RoundingError * Math.Abs(name) ? tidy : name;
    }

    /// <param name="Names">One for each cluster.</param>
    /// <param name="Cost">Minus the logarithm of their probability.</param>
    private sealed record Naming(double[] Names, double Cost);
}
