using OptDes.Numerics;

namespace OptDes.Pilots;

/// <summary>
/// The share of a pilot's subjects still in the study at each time of a grid. A subject's last visit is not when they
/// left: they may have missed the next ones, or not yet have been due.
/// </summary>
internal static class PilotRetention
{
    // Judgements. CoverageTests measures them on pilots with and without dropout.
    private const int ScatteredOccasions = 51;
    private const int FewOccasions = 20;
    private const int FewestWaits = 20;
    private const int WaitsPerWindow = 10;

    /// <summary>Null unless the pilot shows that subjects left.</summary>
    /// <param name="visits">The pilot's.</param>
    /// <param name="protocol">The times at which its subjects were seen, if they have any in common.</param>
    /// <param name="grid">The model's.</param>
    /// <param name="job">Cancellation.</param>
    public static double[]? Estimate(Visits visits, double[]? protocol, double[] grid, Job job)
    {
        double[] seen = visits.FindDistinctTimes(job);
        double[] times = protocol ?? Grids.Even(seen[0], seen[^1], ScatteredOccasions);
        var occasions = new Occasions(visits, times, job);

        // Many times, of which each subject has a few, are no schedule that anybody was asked to keep.
        bool isSchedule = protocol is not null && (times.Length <= FewOccasions || occasions.AreRegular);
        if (!occasions.ShowDropout()) return null;
        double[] shares = isSchedule
            ? Grids.Interpolate(occasions.Retention(), Grids.Locate(times, grid))
            : FromWaits(visits, grid);
        for (int j = 1; j < shares.Length; j++) shares[j] = Math.Min(shares[j], shares[j - 1]);
        return shares[0] > 0 ? shares : null;
    }

    /// <summary>
    /// Where visits fall anywhere, subjects stay past their last for the usual time since a visit. Those who were seen
    /// within twice that of the pilot's end were not due again.
    /// </summary>
    private static double[] FromWaits(Visits visits, double[] grid)
    {
        double[] lastVisits = Vectors.Tabulate(visits.Subjects, i => visits.TimesOf(i)[^1]);
        Array.Sort(lastVisits);
        Func<double, double> sinceVisit = UsualTimeSinceAVisit(visits);
        double latest = lastVisits[^1] - 2 * sinceVisit(lastVisits[^1]);
        double Share(double time) =>
            1 - (double)Vectors.LowerBound(lastVisits, Math.Min(time - sinceVisit(time), latest)) / visits.Subjects;
        return Array.ConvertAll(grid, Share);
    }

    /// <summary>Σw² / 2Σw over the waits w between visits that end nearest to a time.</summary>
    private static Func<double, double> UsualTimeSinceAVisit(Visits visits)
    {
        List<(double End, double Length)> waits = [];
        for (int i = 0; i < visits.Subjects; i++)
        {
            ReadOnlySpan<double> own = visits.TimesOf(i);
            for (int k = 1; k < own.Length; k++)
            {
                if (own[k] > own[k - 1]) waits.Add((own[k], own[k] - own[k - 1]));
            }
        }
        waits.Sort();
        double[] ends = [.. waits.Select(wait => wait.End)];
        double[] sums = new double[ends.Length + 1];
        double[] squares = new double[ends.Length + 1];
        foreach ((int k, (_, double length)) in waits.Index())
        {
            sums[k + 1] = sums[k] + length;
            squares[k + 1] = squares[k] + length * length;
        }
        int count = Math.Min(ends.Length, Math.Max(FewestWaits, ends.Length / WaitsPerWindow));
        return time =>
        {
            int from = Math.Clamp(Vectors.LowerBound(ends, time) - count / 2, 0, ends.Length - count);
            double total = sums[from + count] - sums[from];
            return total > 0 ? (squares[from + count] - squares[from]) / (2 * total) : 0;
        };
    }
}
