using OptDes.Numerics;
using static OptDes.Estimation.ProtocolConstants;

namespace OptDes.Estimation;

/// <summary>A run of visits that is denser than what lies on either side, and holds few subjects twice.</summary>
/// <param name="Visits">Among the pooled visits.</param>
/// <param name="Evidence">Its log-likelihood ratio against the side that differs less, less a penalty.</param>
internal readonly record struct Peak(Range Visits, double Evidence);

/// <summary>
/// Finds the peaks of the density of visits at every scale at once: it scores runs of many sizes, and takes those
/// without overlap that have the most evidence in all.
/// </summary>
internal sealed class PeakScan
{
    // Limits on cost, which leave a number of runs in proportion to that of the visits.
    private const double SizeRatio = 1.25;
    private const int StartsPerRun = 8;

    /// <summary>The widths of the flanks that a run is compared with, in its own.</summary>
    private static readonly double[] Flanks = [0.5, 1, 2, 4, 8, 16, 32];

    private readonly PooledVisits pool;
    private readonly double penalty;

    // The distinct times. The visits at each are spread over an extent, so that days 6, 7 and 8 make one peak.
    private readonly double[] lows;
    private readonly double[] highs;

    private PeakScan(PooledVisits pool)
    {
        this.pool = pool;
        penalty = PeakPenalty + PenaltyPerLogSubjects * Math.Log(pool.Subjects);
        Range[] ties = [.. pool.Ties];
        double[] times = Array.ConvertAll(ties, tie => pool.Times[tie.Start]);
        double[] extents = Vectors.Tabulate(times.Length, j =>
            Math.Min(PooledVisits.NearestGap(times, j), MostExtent * pool.OwnGap(ties[j])));
        lows = Vectors.Tabulate(times.Length, j => times[j] - extents[j] / 2);
        highs = Vectors.Tabulate(times.Length, j => times[j] + extents[j] / 2);
    }

    public static List<Peak> Find(PooledVisits pool, Job job)
    {
        var scan = new PeakScan(pool);
        List<Peak> candidates = [];
        for (int size = FewestSubjects; size < SizeRatio * pool.Subjects; size = (int)Math.Ceiling(SizeRatio * size))
        {
            job.Checkpoint();
            candidates.AddRange(scan.Runs(Math.Min(size, pool.Subjects)).Where(run => run.Evidence > 0));
        }
        return BestWithoutOverlap(candidates, pool.Count);
    }

    /// <summary>Weighted interval scheduling.</summary>
    private static List<Peak> BestWithoutOverlap(List<Peak> candidates, int visits)
    {
        ILookup<int, Peak> byEnd = candidates.ToLookup(peak => peak.Visits.End.Value);
        double[] best = new double[visits + 1];
        var last = new Peak?[visits + 1];
        for (int end = 1; end <= visits; end++)
        {
            best[end] = best[end - 1];
            last[end] = last[end - 1];
            foreach (Peak peak in byEnd[end])
            {
                double total = best[peak.Visits.Start] + peak.Evidence;
                if (total <= best[end]) continue;
                best[end] = total;
                last[end] = peak;
            }
        }
        List<Peak> chosen = [];
        for (int end = visits; last[end] is { } peak; end = peak.Visits.Start.Value) chosen.Add(peak);
        chosen.Reverse();
        return chosen;
    }

    /// <summary>The shortest runs of whole distinct times that hold at least this many visits.</summary>
    private IEnumerable<Peak> Runs(int size)
    {
        int[] starts = pool.Starts;
        int[] held = new int[pool.Subjects];
        int subjects = 0;
        int end = 0;
        int nextScored = 0;
        for (int first = 0; starts[first] + size <= pool.Count; first++)
        {
            for (; starts[end] - starts[first] < size; end++)
            {
                for (int k = starts[end]; k < starts[end + 1]; k++) subjects += held[pool.Owners[k]]++ == 0 ? 1 : 0;
            }
            bool repeatsFew = subjects >= (1 - MostRepeats) * (starts[end] - starts[first]);
            if (repeatsFew && starts[first + 1] > nextScored)
            {
                nextScored = starts[first] + size / StartsPerRun;
                yield return new Peak(starts[first]..starts[end], Evidence(lows[first], highs[end - 1], subjects));
            }
            for (int k = starts[first]; k < starts[first + 1]; k++) subjects -= --held[pool.Owners[k]] == 0 ? 1 : 0;
        }
    }

    private double Evidence(double low, double high, int count)
    {
        double width = high - low;
        double Against(double edge, int direction)
        {
            double atEdge = VisitsBefore(edge);
            double most = 0;
            foreach (double flank in Flanks)
            {
                // A flank must not reach over a dense stretch or the next peak, or slivers of a peak would be peaks.
                double outside = Math.Abs(VisitsBefore(edge + direction * flank * width) - atEdge);
                if (outside > DenseFlank * Math.Min(flank, 1) * count) break;
                most = Math.Max(most, LogLikelihoodRatio(count, outside, flank));
            }
            return most;
        }
        double before = Against(low, -1) - penalty;
        return before > 0 ? Math.Min(before, Against(high, 1) - penalty) : before;
    }

    /// <summary>For two Poisson rates against one.</summary>
    private static double LogLikelihoodRatio(double inside, double outside, double flank)
    {
        double expected = (inside + outside) / (1 + flank);
        double ofFlank = outside > 0 ? outside * Math.Log(outside / (flank * expected)) : 0;
        return inside * Math.Log(inside / expected) + ofFlank;
    }

    private double VisitsBefore(double time)
    {
        int j = Vectors.LowerBound(highs, time);
        if (j == highs.Length) return pool.Count;
        double share = time > lows[j] ? (time - lows[j]) / (highs[j] - lows[j]) : 0;
        return pool.Starts[j] + share * (pool.Starts[j + 1] - pool.Starts[j]);
    }
}
