using MathNet.Numerics.Distributions;
using OptDes.Numerics;

namespace OptDes.Search;

/// <summary>The patterns of visits that subjects attend, if each visit is missed independently of the others.</summary>
internal static class MissedVisits
{
    /// <summary>Up to this many points, every pattern is counted.</summary>
    public const int MostExactPoints = 12;

    // A sample has about this many visits in all, within limits on its patterns. These are judgements, not tuned.
    private const int SampledVisits = 1 << 14;
    private const int LeastSampled = 8;
    private const int MostSampled = 1000;

    /// <summary>
    /// Their probabilities sum to 1. All but a sample stand in dictionary order, so neighbours share first visits.
    /// </summary>
    public static IReadOnlyList<VisitPattern> Patterns(int points, double attendance)
    {
        if (attendance == 1) return [new VisitPattern([.. Enumerable.Range(0, points)], 1)];
        return points <= MostExactPoints ? All(points, attendance) : Sample(points, attendance);
    }

    /// <summary>The number of <see cref="Patterns"/> if visits are missed.</summary>
    public static int Count(int points) =>
        points <= MostExactPoints ? 1 << points : Math.Clamp(SampledVisits / points, LeastSampled, MostSampled);

    private static List<VisitPattern> All(int points, double attendance)
    {
        var patterns = new List<VisitPattern>(Count(points));
        void AddFrom(int[] attended, int from, double probability)
        {
            double missingTheRest = probability;
            for (int visit = from; visit < points; visit++) missingTheRest *= 1 - attendance;
            patterns.Add(new VisitPattern(attended, missingTheRest));
            for (int visit = from; visit < points; visit++, probability *= 1 - attendance)
                AddFrom([.. attended, visit], visit + 1, probability * attendance);
        }

        AddFrom([], 0, 1);
        return patterns;
    }

    /// <summary>
    /// Stratified twice: the patterns' sizes are the quantiles of the binomial, and each visit is in its due number.
    /// </summary>
    private static VisitPattern[] Sample(int points, double attendance)
    {
        int count = Count(points);
        var random = new RandomStream(0, points);
        List<int> undealt = [];
        int[] Deal(int size)
        {
            // A new round starts with the visits that this pattern does not yet have.
            if (undealt.Count < size)
            {
                HashSet<int> held = [.. undealt];
                undealt.AddRange(random.Permutation(points).OrderBy(held.Contains));
            }
            int[] hand = [.. undealt.Take(size).Order()];
            undealt.RemoveRange(0, size);
            return hand;
        }
        int[] sizes = Sizes(points, attendance, count);
        return [.. random.Permutation(count).Select(pattern => new VisitPattern(Deal(sizes[pattern]), 1.0 / count))];
    }

    /// <summary>The mean size within each of so many equal parts of the binomial, with rounding carried on.</summary>
    private static int[] Sizes(int points, double attendance, int count)
    {
        int[] sizes = new int[count];
        int size = 0;
        int dealt = 0;
        double due = 0;
        double left = count * Binomial.PMF(attendance, points, 0);
        for (int pattern = 0; pattern < count; pattern++)
        {
            double room = 1;
            while (left < room && size < points)
            {
                due += left * size;
                room -= left;
                left = count * Binomial.PMF(attendance, points, ++size);
            }
            due += room * size;
            left -= room;
            sizes[pattern] = Math.Clamp((int)(due + 0.5) - dealt, 0, points);
            dealt += sizes[pattern];
        }
        return sizes;
    }
}
