using OptDes.Numerics;

namespace OptDes.Pilots;

/// <summary>
/// The share of a pilot's subjects still in the study at each time of a grid. A subject's last visit is not when they
/// left: they may have missed the next ones, or never have been due. So the chance of being seen at each time is
/// taken from those who were seen later, as in the survival models of capture and recapture.
/// </summary>
internal sealed class PilotRetention
{
    // Judgements. CoverageTests measures them on pilots with and without dropout.
    private const double Significant = 3;
    private const double Suggestive = 1;
    private const double RegularAttendance = 0.8;
    private const int FewestTrials = 20;
    private const int Iterations = 300;

    private const int SubjectsPerCheckpoint = 4096;

    private readonly int subjects;

    // For each time of the grid: the subjects seen nearest to it, those seen there first, and those seen there last.
    private readonly double[] seen;
    private readonly double[] first;
    private readonly double[] last;

    private PilotRetention(Visits visits, double[] grid, Job job)
    {
        subjects = visits.Subjects;
        seen = new double[grid.Length];
        first = new double[grid.Length];
        last = new double[grid.Length];
        for (int i = 0; i < subjects; i++)
        {
            if (i % SubjectsPerCheckpoint == 0) job.Checkpoint();
            int previous = -1;
            foreach (double time in visits.TimesOf(i))
            {
                int occasion = Grids.Nearest(grid, time);
                if (previous < 0) first[occasion]++;
                if (occasion > previous) seen[occasion]++;
                previous = occasion;
            }
            last[previous]++;
        }
    }

    /// <summary>Null unless the pilot shows that subjects left.</summary>
    public static double[]? Estimate(Visits visits, double[] grid, Job job)
    {
        if (visits.IsComplete) return null;
        var pilot = new PilotRetention(visits, grid, job);
        return pilot.ShowsLeaving() && !pilot.IsStaggered() ? pilot.Curve() : null;
    }

    /// <summary>For each time, the sum of some counts over the later ones.</summary>
    private static double[] SumsAfter(double[] counts)
    {
        double[] sums = new double[counts.Length];
        for (int j = counts.Length - 2; j >= 0; j--) sums[j] = sums[j + 1] + counts[j + 1];
        return sums;
    }

    private static double[] Reversed(double[] counts) => [.. Enumerable.Reverse(counts)];

    /// <summary>The mean number of times between a subject's last and the end of the grid.</summary>
    private double MeanShortfall(double[] ends) =>
        ends.Select((count, j) => count * (ends.Length - 1 - j)).Sum() / subjects;

    /// <summary>
    /// The Mantel–Haenszel z for whether those who are seen later also come more often now. Where people only miss
    /// visits they do not, and where each has a set number of visits they come less often.
    /// </summary>
    private double Persistence(double[] present, double[] ends)
    {
        double n = subjects;
        double[] later = SumsAfter(ends);
        double excess = 0;
        double variance = 0;
        for (int j = 0; j < present.Length; j++)
        {
            excess += present[j] - ends[j] - present[j] * later[j] / n;
            variance += present[j] * (n - present[j]) * later[j] * (n - later[j]) / (n * n * (n - 1));
        }
        return variance > 0 ? excess / Math.Sqrt(variance) : 0;
    }

    private bool ShowsLeaving() => Persistence(seen, last) > Significant || FallsAtTheEnd();

    /// <summary>
    /// Nobody is seen after the last time, so only a fall from a regular attendance shows a loss there.
    /// </summary>
    private bool FallsAtTheEnd()
    {
        double trials = SumsAfter(last).Sum();
        double attended = seen.Sum() - subjects;
        if (trials == 0 || attended < RegularAttendance * trials) return false;
        double pooled = (attended + seen[^1]) / (trials + subjects);
        double error = Math.Sqrt(pooled * (1 - pooled) * (1 / trials + 1.0 / subjects));
        return attended / trials - seen[^1] / subjects > Significant * error;
    }

    /// <summary>
    /// A cohort that enters at different ages, or in which some come more often than others, looks much the same
    /// backwards in time. Dropout does not.
    /// </summary>
    private bool IsStaggered() =>
        Persistence(Reversed(seen), Reversed(first)) > Suggestive
        && MeanShortfall(Reversed(first)) > MeanShortfall(last) / 2;

    /// <summary>Among those seen later; where they are few, the times before count too.</summary>
    private double[] Attendance()
    {
        double[] later = SumsAfter(last);
        return Vectors.Tabulate(seen.Length, time =>
        {
            double trials = 0;
            double attended = 0;
            for (int j = time; j >= 0 && trials < FewestTrials; j--)
            {
                trials += later[j];
                attended += seen[j] - last[j];
            }
            return trials > 0 ? attended / trials : 1;
        });
    }

    /// <summary>EM for the last time in the study: a subject's last visit, or one after it that they missed.</summary>
    private double[] Curve()
    {
        int size = seen.Length;
        double[] missing = Array.ConvertAll(Attendance(), attendance => 1 - attendance);
        double[] leaving = Vectors.Filled(size, 1.0 / size);
        double[] neverSeenAgain = new double[size];
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            neverSeenAgain[^1] = leaving[^1];
            for (int j = size - 2; j >= 0; j--) neverSeenAgain[j] = leaving[j] + missing[j + 1] * neverSeenAgain[j + 1];
            double weight = 0;
            for (int j = 0; j < size; j++)
            {
                weight = missing[j] * weight + (last[j] > 0 ? last[j] / neverSeenAgain[j] : 0);
                leaving[j] *= weight / subjects;
            }
        }
        double[] staying = [.. SumsAfter(leaving).Zip(leaving, (later, now) => later + now)];
        return Array.ConvertAll(staying, share => share / staying[0]);
    }
}
