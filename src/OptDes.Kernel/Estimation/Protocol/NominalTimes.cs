using OptDes.Pilots;
using static OptDes.Estimation.ProtocolConstants;

namespace OptDes.Estimation;

/// <summary>The times of the protocol that a pilot's visits follow. docs/methods.md describes the method.</summary>
internal static class NominalTimes
{
    /// <summary>Null if there is none, or if the subjects share their times and those are the protocol.</summary>
    public static double[]? Of(Pilot pilot, bool sharesTimes, Job job)
    {
        Visits visits = pilot.Visits;
        if (visits.IsComplete || visits.Cells > (long)MostNominalTimes * visits.Subjects) return null;
        var pool = new PooledVisits(visits);
        if (VisitClusters.Find(pool, job) is not { Length: >= 2 } clusters) return null;
        if (sharesTimes && !IsJittered(pool, clusters) && !HasOnlyUnscheduledBetween(pool, clusters)) return null;
        double[][] recorded = Array.ConvertAll(clusters, cluster => pool.Recorded[cluster]);
        return RoundNames.Of(recorded, pilot.Labels.Kind) is { Length: >= 2 } names ? names : null;
    }

    /// <summary>
    /// Whether the times within a cluster are one visit. If they were visits of their own, chance would bring some
    /// subjects to two of them.
    /// </summary>
    private static bool IsJittered(PooledVisits pool, Range[] clusters)
    {
        double subjects = pool.Subjects;
        double expected = 0;
        int repeats = 0;
        foreach (Range cluster in clusters)
        {
            double[] shares = [.. pool.Times[cluster].CountBy(time => time).Select(tie => tie.Value / subjects)];
            double absent = shares.Aggregate(1.0, (product, share) => product * (1 - share));
            expected += subjects * (shares.Sum() - (1 - absent));
            repeats += PooledVisits.Size(cluster) - pool.SubjectsOf(cluster).Count;
        }
        return expected >= LeastExpectedRepeats && repeats <= AvoidedShare * expected && !AreCohorts(pool, clusters);
    }

    /// <summary>Whether groups keep exact schedules of their own, so that a subject's time tells its next.</summary>
    private static bool AreCohorts(PooledVisits pool, Range[] clusters)
    {
        if (pool.Ties.Any(tie => PooledVisits.Size(tie) < FewestSubjects)) return false;
        HashSet<(double From, double To)> moves = [];
        Dictionary<int, double> earlier = [];
        foreach (Range cluster in clusters)
        {
            Dictionary<int, double> later = [];
            foreach ((int subject, double time) in pool.Owners[cluster].Zip(pool.Times[cluster]))
            {
                later[subject] = time;
                if (earlier.TryGetValue(subject, out double from)) moves.Add((from, time));
            }
            earlier = later;
        }
        return moves.Count < pool.Starts.Length;
    }

    /// <summary>Whether there are times besides the clusters' own, and next to nobody came at any of them.</summary>
    private static bool HasOnlyUnscheduledBetween(PooledVisits pool, Range[] clusters)
    {
        bool IsRare(Range tie) =>
            PooledVisits.Size(tie) < Math.Max(FewestSubjects, UnscheduledShare * pool.Followed(tie));

        HashSet<double> scheduled = [.. clusters.Select(pool.Median)];
        Range[] others = [.. pool.Ties.Where(tie => !scheduled.Contains(pool.Times[tie.Start]))];
        return others.Length >= FewestSubjects
            && Array.TrueForAll(others, IsRare)
            && others.Any(tie => pool.Followed(tie) >= FewestSubjects);
    }
}
