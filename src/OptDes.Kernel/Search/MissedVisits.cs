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
    /// Their probabilities sum to 1. They stand in dictionary order, so neighbours have their first visits in common.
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

    /// <summary>A Latin hypercube: each visit is in its due number of patterns, with the rounding carried on.</summary>
    private static VisitPattern[] Sample(int points, double attendance)
    {
        int count = Count(points);
        List<int>[] attended = [.. Enumerable.Range(0, count).Select(_ => new List<int>())];
        var random = new RandomStream(0, points);
        int DueBefore(int visit) => (int)(visit * attendance * count + 0.5);
        for (int visit = 0; visit < points; visit++)
        {
            int due = DueBefore(visit + 1) - DueBefore(visit);
            foreach (int pattern in random.Permutation(count).Take(due)) attended[pattern].Add(visit);
        }
        VisitPattern[] patterns = Array.ConvertAll(attended, visits => new VisitPattern([.. visits], 1.0 / count));
        Array.Sort(patterns, (one, other) => one.Attended.AsSpan().SequenceCompareTo(other.Attended));
        return patterns;
    }
}
