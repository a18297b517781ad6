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
        VisitPattern[] patterns = points <= MostExactPoints ? All(points, attendance) : Sample(points, attendance);
        Array.Sort(patterns, (one, other) => one.Attended.AsSpan().SequenceCompareTo(other.Attended));
        return patterns;
    }

    /// <summary>The number of <see cref="Patterns"/> if visits are missed.</summary>
    public static int Count(int points) =>
        points <= MostExactPoints ? 1 << points : Math.Clamp(SampledVisits / points, LeastSampled, MostSampled);

    private static VisitPattern[] All(int points, double attendance)
    {
        var patterns = new VisitPattern[Count(points)];
        for (int bits = 0; bits < patterns.Length; bits++)
        {
            List<int> attended = [];
            double probability = 1;
            for (int visit = 0; visit < points; visit++)
            {
                bool attends = (bits >> visit & 1) == 1;
                if (attends) attended.Add(visit);
                probability *= attends ? attendance : 1 - attendance;
            }
            patterns[bits] = new VisitPattern([.. attended], probability);
        }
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
        return Array.ConvertAll(attended, visits => new VisitPattern([.. visits], 1.0 / count));
    }
}
