using static OptDes.Estimation.ProtocolConstants;

namespace OptDes.Estimation;

/// <summary>The visits that gather around each time of a protocol.</summary>
internal static class VisitClusters
{
    /// <summary>A visit is on time within this share of the step to the next nominal time.</summary>
    private const double OnTime = 0.3;

    /// <summary>The longer step beside a time counts as at most this multiple of the shorter.</summary>
    private const double MostLopsided = 2;

    /// <summary>The visits that are on time for each nominal time; or null if the pilot is scattered.</summary>
    public static Range[]? Find(PooledVisits pool, Job job)
    {
        List<Peak> peaks = PeakScan.Find(pool, job);
        if (peaks.Count > 2 * MostNominalTimes) return null;
        peaks = ScheduledPeaks.Of(pool, peaks);
        if (peaks.Count < 2) return null;
        double evidence = Evidence(peaks);

        List<double> centres = [.. peaks.Select(peak => pool.Median(peak.Visits))];
        FillSkipped(pool, centres);
        Continue(pool, centres);
        centres.Reverse();
        Continue(pool, centres);
        centres.Reverse();

        Range[] clusters = Around(pool, centres, OnTime);
        Range[] nearest = Around(pool, centres, 0.5);
        int[] onTime = Array.ConvertAll(clusters, cluster => pool.SubjectsOf(cluster).Count);
        int loose = nearest.Where((visits, k) => onTime[k] < LeastOnTime * PooledVisits.Size(visits)).Count();
        int beyond = nearest[0].Start.Value + pool.Count - nearest[^1].End.Value;
        bool followsProtocol = evidence >= LeastEvidence + EvidencePerVisit * pool.Count
            && onTime.Sum() >= LeastOnTime * pool.Count
            && loose <= MostLoose * clusters.Length
            && beyond <= MostBeyond * pool.Count
            && clusters.Length <= MostNominalTimes;
        return followsProtocol ? Array.FindAll(clusters, cluster => PooledVisits.Size(cluster) > 0) : null;
    }

    /// <summary>No peak counts for more than the third: exact first and last visits say nothing of others.</summary>
    private static double Evidence(List<Peak> peaks)
    {
        double most = peaks.Select(peak => peak.Evidence).OrderDescending().Take(3).Last();
        return peaks.Sum(peak => Math.Min(peak.Evidence, most) - PeakPenalty);
    }

    private static Range[] Around(PooledVisits pool, List<double> centres, double share) =>
    [
        .. centres.Select((centre, k) =>
        {
            double before = k > 0 ? centre - centres[k - 1] : centres[1] - centre;
            double after = k + 1 < centres.Count ? centres[k + 1] - centre : before;
            double most = MostLopsided * Math.Min(before, after);
            return pool.Between(centre - share * Math.Min(before, most), centre + share * Math.Min(after, most));
        }),
    ];

    /// <summary>Where a step is a multiple of the one before, too few may have come between to make a peak.</summary>
    private static void FillSkipped(PooledVisits pool, List<double> centres)
    {
        for (int k = 1; k + 1 < centres.Count && centres.Count <= MostNominalTimes; k++)
        {
            double whole = centres[k + 1] - centres[k];
            double steps = Math.Round(whole / (centres[k] - centres[k - 1]));
            if (steps >= 2 && NextCentre(pool, centres[k], whole / steps) is { } centre) centres.Insert(k + 1, centre);
        }
    }

    /// <summary>Keeps up the last step for as long as subjects do: dropout may leave too few for a peak.</summary>
    private static void Continue(PooledVisits pool, List<double> centres)
    {
        double step = centres[^1] - centres[^2];
        while (centres.Count <= MostNominalTimes && NextCentre(pool, centres[^1], step) is { } centre)
            centres.Add(centre);
    }

    /// <summary>The centre of a visit one step on, if enough of those who came to this one came again then.</summary>
    private static double? NextCentre(PooledVisits pool, double centre, double step)
    {
        double reach = Math.Abs(step) * OnTime;
        Range next = pool.Between(centre + step - reach, centre + step + reach);
        HashSet<int> returned = pool.SubjectsOf(next);
        returned.IntersectWith(pool.SubjectsOf(pool.Between(centre - Math.Abs(step) / 2, centre + Math.Abs(step) / 2)));
        bool isAttended = returned.Count >= FewestSubjects && returned.Count >= MinorShare * pool.Followed(next);
        return isAttended ? pool.Median(next) : null;
    }
}
