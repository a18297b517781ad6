using static OptDes.Estimation.ProtocolConstants;

namespace OptDes.Estimation;

/// <summary>Leaves one peak for each scheduled visit. What tells them apart is that a subject comes once.</summary>
internal static class ScheduledPeaks
{
    /// <summary>Steps tend to grow, so that before the first peak counts as this share of the one after.</summary>
    private const double OpeningStep = 1.0 / 3;

    public static List<Peak> Of(PooledVisits pool, List<Peak> found)
    {
        List<Peak> peaks = WithoutUnscheduled(pool, found);
        for (int k = 0; k + 1 < peaks.Count; k++)
        {
            if (AsOne(pool, peaks, k) is not { } one) continue;
            peaks[k] = one;
            peaks.RemoveAt(k + 1);

            // The pairs before this one have a new neighbour.
            k = Math.Max(-1, k - 3);
        }
        return peaks;
    }

    /// <summary>Unscheduled visits make small peaks by chance.</summary>
    private static List<Peak> WithoutUnscheduled(PooledVisits pool, List<Peak> peaks)
    {
        double Attendance(Peak peak) => PooledVisits.Size(peak.Visits) / (double)pool.Followed(peak.Visits);

        double usual = peaks.Sum(peak => PooledVisits.Size(peak.Visits) * Attendance(peak))
            / peaks.Sum(peak => PooledVisits.Size(peak.Visits));
        return peaks.FindAll(peak => Attendance(peak) >= MinorShare * usual
            || (peak.Evidence >= CertainPeak && Attendance(peak) >= SubstudyShare));
    }

    /// <summary>The peak that stands for this one and the next, if they are one visit.</summary>
    private static Peak? AsOne(PooledVisits pool, List<Peak> peaks, int k)
    {
        (Peak major, Peak minor) = PooledVisits.Size(peaks[k].Visits) >= PooledVisits.Size(peaks[k + 1].Visits)
            ? (peaks[k], peaks[k + 1])
            : (peaks[k + 1], peaks[k]);
        Range both = peaks[k].Visits.Start..peaks[k + 1].Visits.End;
        HashSet<int> attended = pool.SubjectsOf(major.Visits);
        HashSet<int> others = pool.SubjectsOf(minor.Visits);
        double byChance = others.Count * (double)attended.Count / pool.Subjects;
        if (others.Count(attended.Contains) > AvoidedShare * byChance) return null;

        double? Distance(int first) => first >= 0 && first + 1 < peaks.Count
            ? pool.Median(peaks[first + 1].Visits) - pool.Median(peaks[first].Visits)
            : null;

        double apart = Distance(k)!.Value;
        double? before = Distance(k - 1);
        double? after = Distance(k + 1);
        double room = Math.Min(before ?? OpeningStep * after ?? 0, after ?? before ?? 0);
        if (apart < TwinDistance * room) return new Peak(both, major.Evidence + minor.Evidence);
        bool straggles = others.Count < MinorShare * attended.Count
            && apart < StragglerDistance * pool.OwnGap(minor.Visits);
        return straggles ? major : null;
    }
}
