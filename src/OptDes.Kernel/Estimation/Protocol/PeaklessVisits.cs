using static OptDes.Estimation.ProtocolConstants;

namespace OptDes.Estimation;

/// <summary>
/// Adds the visits of a protocol that made no peak, because few were left to come or their times were loose. They
/// show in the subjects who came both then and to the visit beside.
/// </summary>
internal static class PeaklessVisits
{
    /// <summary>The centres that are tried between two visits. A limit on cost.</summary>
    private const int Trials = 32;

    public static void AddTo(List<double> centres, PooledVisits pool)
    {
        for (int k = 0; k + 1 < centres.Count && centres.Count <= MostNominalTimes; k++)
        {
            if (Between(pool, centres[k], centres[k + 1]) is { } centre) centres.Insert(k-- + 1, centre);
        }
        Continue(pool, centres);
        centres.Reverse();
        Continue(pool, centres);
        centres.Reverse();
    }

    private static double? Between(PooledVisits pool, double before, double after)
    {
        double Step(double time) => time - before <= after - time ? time - before : time - after;

        double[] inside = [.. pool.Times[pool.Between(before, after)].Distinct().Where(time => time > before)];
        if (inside.Length == 0) return null;
        double likeliest = inside.Where((_, j) => j % (inside.Length / Trials + 1) == 0)
            .MaxBy(time => Returned(pool, time, Step(time)));
        double centre = pool.Median(OnTimeFor(pool, likeliest, Step(likeliest)));
        return IsAttended(pool, centre, Step(centre), ReturnedBetween) ? centre : null;
    }

    /// <summary>Keeps up the last step for as long as subjects do.</summary>
    private static void Continue(PooledVisits pool, List<double> centres)
    {
        double step = centres[^1] - centres[^2];
        while (centres.Count <= MostNominalTimes && IsAttended(pool, centres[^1] + step, step, ReturnedBeyond))
            centres.Add(pool.Median(OnTimeFor(pool, centres[^1] + step, step)));
    }

    private static bool IsAttended(PooledVisits pool, double time, double step, double share)
    {
        int returned = Returned(pool, time, step);
        return returned >= FewestSubjects && returned >= share * pool.Followed(OnTimeFor(pool, time, step));
    }

    /// <summary>The subjects who came exactly once at a time, and also a step before it.</summary>
    private static int Returned(PooledVisits pool, double time, double step)
    {
        HashSet<int> earlier = pool.SubjectsOf(OnTimeFor(pool, time - step, step));
        return pool.Owners[OnTimeFor(pool, time, step)]
            .CountBy(subject => subject)
            .Count(visits => visits.Value == 1 && earlier.Contains(visits.Key));
    }

    private static Range OnTimeFor(PooledVisits pool, double time, double step) =>
        pool.Between(time - OnTime * Math.Abs(step), time + OnTime * Math.Abs(step));
}
