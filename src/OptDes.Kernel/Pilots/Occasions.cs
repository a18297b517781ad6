using OptDes.Numerics;

namespace OptDes.Pilots;

/// <summary>
/// Who was seen near each of some times, and what that says of dropout. The chance of being seen is taken from those
/// who were seen later, as in the survival models of capture and recapture.
/// </summary>
internal sealed class Occasions
{
    // Judgements. CoverageTests measures them on pilots with and without dropout.
    private const double Significant = 3;
    private const double Suggestive = 1;
    private const double RegularAttendance = 0.5;
    private const double BaselineShare = 0.9;
    private const int FewestTrials = 20;
    private const int Iterations = 300;

    private const int SubjectsPerCheckpoint = 4096;

    private readonly int subjects;

    // For each occasion, the subjects seen there: at all, first, last, and first but for the first occasion.
    private readonly double[] seen;
    private readonly double[] first;
    private readonly double[] last;
    private readonly double[] firstReturn;

    public Occasions(Visits visits, double[] times, Job job)
    {
        subjects = visits.Subjects;
        seen = new double[times.Length];
        first = new double[times.Length];
        last = new double[times.Length];
        firstReturn = new double[times.Length];
        for (int i = 0; i < subjects; i++)
        {
            if (i % SubjectsPerCheckpoint == 0) job.Checkpoint();
            int previous = -1;
            foreach (double time in visits.TimesOf(i))
            {
                int occasion = Grids.Nearest(times, time);
                if (occasion == previous) continue;
                seen[occasion]++;
                if (previous < 0) first[occasion]++;
                if (previous <= 0 && occasion > 0) firstReturn[occasion]++;
                previous = occasion;
            }
            last[previous]++;
        }
    }

    /// <summary>Whether those who stay come to most of them.</summary>
    public bool AreRegular => Trials().Attended >= RegularAttendance * Trials().Due;

    /// <summary>A first visit that enrols the subject says nothing of how often they come.</summary>
    private bool HasBaseline => seen.Length > 2 && seen[0] >= BaselineShare * subjects;

    public bool ShowDropout() => (Persistence(seen, last) > Significant || FallsAtTheEnd()) && !IsStaggered();

    /// <summary>
    /// EM for the last occasion in the study: a subject's last visit, or one after it that they missed.
    /// </summary>
    public double[] Retention()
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

    /// <summary>For each occasion, the sum of some counts over the later ones.</summary>
    private static double[] SumsAfter(double[] counts)
    {
        double[] sums = new double[counts.Length];
        for (int j = counts.Length - 2; j >= 0; j--) sums[j] = sums[j + 1] + counts[j + 1];
        return sums;
    }

    private static double[] Reversed(double[] counts) => [.. Enumerable.Reverse(counts)];

    /// <summary>The occasions after the subjects' last, or their squares, in all.</summary>
    private static double Shortfall(double[] ends, int power = 1) =>
        ends.Select((count, j) => count * Math.Pow(ends.Length - 1 - j, power)).Sum();

    /// <summary>
    /// The Mantel–Haenszel z for whether those who are seen later also come more often now. Where people only miss
    /// visits they do not, and where each has a set number of visits they come less often.
    /// </summary>
    private static double Persistence(double[] present, double[] ends)
    {
        double n = ends.Sum();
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

    /// <summary>
    /// The visits after any baseline to which those who were seen later came, and those that were due.
    /// </summary>
    private (double Attended, double Due) Trials()
    {
        int start = HasBaseline ? 1 : 0;
        return (seen[start..].Sum() - last[start..].Sum(), SumsAfter(last)[start..].Sum());
    }

    /// <summary>
    /// Nobody is seen after the last occasion, so only a fall from a regular attendance shows a loss.
    /// </summary>
    private bool FallsAtTheEnd()
    {
        (double attended, double due) = Trials();
        if (due == 0 || !AreRegular) return false;
        double pooled = (attended + seen[^1]) / (due + subjects);
        double error = Math.Sqrt(pooled * (1 - pooled) * (1 / due + 1.0 / subjects));
        return attended / due - seen[^1] / subjects > Significant * error;
    }

    /// <summary>
    /// A cohort that enters at different ages, or in which some come more often than others, looks much the same
    /// backwards in time. Dropout does not.
    /// </summary>
    private bool IsStaggered()
    {
        int start = HasBaseline ? 1 : 0;
        double[] entries = Reversed(HasBaseline ? firstReturn[1..] : first);
        double[] exits = last[start..];
        double chance = Significant * Math.Sqrt(Shortfall(entries, power: 2) + Shortfall(exits, power: 2));
        return Persistence(Reversed(seen[start..]), entries) > Suggestive
            && Shortfall(exits) - Shortfall(entries) < Math.Max(Shortfall(entries), chance);
    }

    /// <summary>Among those seen later; where they are few, the occasions before count too.</summary>
    private double[] Attendance()
    {
        double[] later = SumsAfter(last);
        double[] attendance = Vectors.Tabulate(seen.Length, occasion =>
        {
            double due = 0;
            double attended = 0;
            for (int j = occasion; j >= 0 && due < FewestTrials; j--)
            {
                due += later[j];
                attended += seen[j] - last[j];
            }
            return due > 0 ? attended / due : 1;
        });

        // A final visit that drew clearly more than the one before is not like it, and is taken to be compulsory.
        double discordant = seen[^1] + last[^2] - (seen[^2] - last[^2]);
        if (seen[^1] - seen[^2] > Significant * Math.Sqrt(discordant)) attendance[^1] = 1;
        return attendance;
    }
}
