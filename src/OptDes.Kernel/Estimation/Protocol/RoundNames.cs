using System.Globalization;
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

    /// <summary>A protocol draws a step, weighted by one of these powers of its size, and then a multiple.</summary>
    private static readonly double[] Roundness = [0.5, 2];

    /// <param name="clusters">At least two, in order, each with its sorted times.</param>
    /// <param name="kind">What the times mean.</param>
    public static double[] Of(double[][] clusters, TimeType kind)
    {
        bool isWhole = clusters.All(times => Array.TrueForAll(times, double.IsInteger));
        NameSupport[] supports = NameSupport.Of(clusters, isWhole);
        double firstVisit = clusters[0][clusters[0].Length / 2];

        // The calendar's own zero means nothing.
        bool isCalendar = kind is TimeType.Date or TimeType.Datetime;
        double shifted = isCalendar ? 0 : OriginPenalty + OriginPenaltyPerVisit * clusters.Length;

        Naming Name(Lattice lattice, double roundness, double origin, double penalty)
        {
            (double Name, double Cost)[] named = [.. supports.Select(one => one.Name(lattice, roundness, origin))];
            double cost = lattice.Penalty + penalty + named.Sum(one => one.Cost);
            return new Naming([.. named.Select(one => one.Name)], cost);
        }

        IEnumerable<Naming> FromEachOrigin(Lattice lattice, double roundness)
        {
            Naming fromZero = Name(lattice, roundness, 0, 0);
            yield return fromZero;
            yield return Name(lattice, roundness, fromZero.Names[0], shifted);
            yield return Name(lattice, roundness, firstVisit, shifted + OriginPenalty);
        }

        Naming best = Lattice.For(kind)
            .SelectMany(lattice => Roundness.SelectMany(roundness => FromEachOrigin(lattice, roundness)))
            .MinBy(naming => naming.Cost)!;
        return [.. best.Names.Select((name, k) => AsRecorded(Tidy(isWhole ? Math.Round(name) : name), clusters[k]))];
    }

    /// <summary>0.417 for 25 minutes in hours, if that is what most subjects have.</summary>
    private static double AsRecorded(double name, double[] cluster)
    {
        static int Digits(double time) => time.ToString(CultureInfo.InvariantCulture).Length;

        double middle = cluster[cluster.Length / 2];
        bool isUsual = 2 * cluster.Count(time => time == middle) > cluster.Length;
        return isUsual && !double.IsInteger(name) && Digits(middle) < Digits(name) ? middle : name;
    }

    /// <summary>0.3 for 3 × 0.1, and 0 for −0.</summary>
    private static double Tidy(double name) =>
        double.Parse(name.ToString("G15", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) + 0.0;

    /// <param name="Names">One for each cluster.</param>
    /// <param name="Cost">Minus the logarithm of their probability.</param>
    private sealed record Naming(double[] Names, double Cost);
}
