using static OptDes.Estimation.ProtocolConstants;

namespace OptDes.Estimation;

/// <summary>The visits that gather around each time of a protocol.</summary>
internal static class VisitClusters
{
    /// <summary>The longer step beside a time counts as at most this multiple of the shorter.</summary>
    private const double MostLopsided = 2;

    /// <summary>The visits that are on time for each nominal time; or null if the pilot is scattered.</summary>
    public static Range[]? Find(PooledVisits pool, Job job)
    {
        List<Peak> peaks = PeakScan.Find(pool, job);
        if (peaks.Count > 2 * MostNominalTimes) return null;
        peaks = ScheduledPeaks.Of(pool, peaks);
        if (peaks.Count < 2 || Evidence(peaks) < LeastEvidence + EvidencePerVisit * pool.Count) return null;

        List<double> centres = [.. peaks.Select(peak => pool.Median(peak.Visits))];
        PeaklessVisits.AddTo(centres, pool);

        Range[] clusters = Around(pool, centres, OnTime);
        Range[] nearest = Around(pool, centres, 0.5);
        int[] onTime = Array.ConvertAll(clusters, cluster => pool.SubjectsOf(cluster).Count);
        int loose = nearest.Where((visits, k) => onTime[k] < LeastOnTime * PooledVisits.Size(visits)).Count();
        int beyond = nearest[0].Start.Value + pool.Count - nearest[^1].End.Value;
        bool followsProtocol = onTime.Sum() >= LeastOnTime * pool.Count
            && loose <= MostLoose * clusters.Length
            && beyond <= MostBeyond * pool.Count
            && clusters.Length <= MostNominalTimes;
        return followsProtocol ? Array.FindAll(clusters, cluster => PooledVisits.Size(cluster) > 0) : null;
    }

    /// <summary>No peak counts for more than the third: exact first and last visits say nothing of others.</summary>
    private static double Evidence(List<Peak> peaks)
    {
        double most = peaks.Select(peak => peak.Evidence).OrderDescending().Take(3).Last();
        return peaks.Sum(peak => Math.Min(peak.Evidence, most));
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
}
