using OptDes.Numerics;
using OptDes.Pilots;

namespace OptDes.Estimation;

/// <summary>
/// Time as a protocol counts it. Visits crowd where curves were expected to change fast, so a stretch counts by its
/// length over the root of the usual wait between visits there: halfway between the times and their ranks.
/// </summary>
/// <param name="Times">Those of the nodes, over the same span.</param>
/// <param name="ShortWait">
/// Few of a subject's visits are closer than this, so quicker variation looks like noise.
/// </param>
internal sealed record VisitPace(double[] Times, double ShortWait)
{
    private const double ShortQuantile = 0.1;

    public static VisitPace Of(Visits visits, double[] nodes)
    {
        (double From, double To)[] waits = [.. Waits(visits)];
        if (waits.Length == 0) return new VisitPace(nodes, 0);
        double[] logWaits = UsualLogWaits(waits, nodes);
        double[] times = new double[nodes.Length];
        for (int j = 1; j < times.Length; j++)
            times[j] = times[j - 1] + (nodes[j] - nodes[j - 1]) * Math.Exp(-logWaits[j - 1] / 2);
        Vectors.Scale(times, (nodes[^1] - nodes[0]) / times[^1]);

        double Paced(double time) => Grids.Locate(nodes, time).Of(times);
        double[] paced = [.. waits.Select(wait => Paced(wait.To) - Paced(wait.From)).Order()];
        return new VisitPace(times, Vectors.Quantile(paced, ShortQuantile));
    }

    private static IEnumerable<(double From, double To)> Waits(Visits visits) =>
        from subject in Enumerable.Range(0, visits.Subjects)
        from row in Enumerable.Range(visits.Offsets[subject] + 1, visits.CountOf(subject) - 1)
        where visits.Times[row] > visits.Times[row - 1]
        select (visits.Times[row - 1], visits.Times[row]);

    /// <summary>Between each node and the next, the mean logarithm of the waits that pass the middle.</summary>
    private static double[] UsualLogWaits((double From, double To)[] waits, double[] nodes)
    {
        double[] middles = Vectors.Tabulate(nodes.Length - 1, j => (nodes[j] + nodes[j + 1]) / 2);
        double[] sums = new double[middles.Length];
        double[] counts = new double[middles.Length];
        foreach ((double from, double to) in waits)
        {
            for (int j = Vectors.LowerBound(middles, from); j < middles.Length && middles[j] < to; j++)
            {
                sums[j] += Math.Log(to - from);
                counts[j]++;
            }
        }

        // One more wait of the overall length serves where none passes.
        double overall = sums.Sum() / Math.Max(1, counts.Sum());
        return Vectors.Tabulate(middles.Length, j => (sums[j] + overall) / (counts[j] + 1));
    }
}
