using OptDes.Numerics;
using OptDes.Pilots;
using static OptDes.Estimation.ProtocolConstants;

namespace OptDes.Estimation;

/// <summary>All subjects' visits in order of time, without replicates. A range of them is a run of indices.</summary>
internal sealed class PooledVisits
{
    /// <summary>Rounding to this many steps of the span makes ties fall alike in all units.</summary>
    private const double Steps = 1 << 28;

    private readonly double[] ownGaps;
    private readonly double[] entries;
    private readonly double[] exits;

    public PooledVisits(Visits visits)
    {
        long affordable = (long)visits.Subjects * EnoughVisits / visits.Cells;
        Subjects = (int)Math.Min(visits.Subjects, Math.Max(EnoughSubjects, affordable));
        double start = visits.DistinctTimes[0];
        double span = visits.DistinctTimes[^1] - start;
        List<(double Time, double Recorded, int Subject, double Gap)> pool = [];
        entries = new double[Subjects];
        exits = new double[Subjects];
        for (int i = 0; i < Subjects; i++)
        {
            double[] recorded = [.. visits.TimesOf((int)((long)i * visits.Subjects / Subjects)).ToArray().Distinct()];
            double[] own = Array.ConvertAll(recorded, time => Math.Round((time - start) / span * Steps) / Steps);
            pool.AddRange(own.Select((time, j) => (time, recorded[j], i, NearestGap(own, j))));
            entries[i] = own[0];
            exits[i] = own[^1];
        }
        pool.Sort();
        Array.Sort(entries);
        Array.Sort(exits);
        Times = [.. pool.Select(visit => visit.Time)];
        Recorded = [.. pool.Select(visit => visit.Recorded)];
        Owners = [.. pool.Select(visit => visit.Subject)];
        ownGaps = [.. pool.Select(visit => visit.Gap)];
        Starts = [.. Enumerable.Range(0, Count).Where(k => k == 0 || Times[k] != Times[k - 1]), Count];
    }

    public int Subjects { get; }
    public int Count => Times.Length;

    /// <summary>On [0, 1].</summary>
    public double[] Times { get; }

    /// <summary>The same in the user's units.</summary>
    public double[] Recorded { get; }

    /// <summary>Each visit's subject.</summary>
    public int[] Owners { get; }

    /// <summary>The first visit at each distinct time, and then <see cref="Count"/>.</summary>
    public int[] Starts { get; }

    /// <summary>The visits at each distinct time.</summary>
    public IEnumerable<Range> Ties => Starts.Zip(Starts.Skip(1), (start, end) => start..end);

    public static int Size(Range visits) => visits.End.Value - visits.Start.Value;

    /// <summary>The distance from one of some increasing times to the nearest other; 1 if there is none.</summary>
    public static double NearestGap(double[] times, int index) => Math.Min(
        index > 0 ? times[index] - times[index - 1] : 1,
        index + 1 < times.Length ? times[index + 1] - times[index] : 1);

    /// <summary>The visits from one time up to another, which is left out.</summary>
    public Range Between(double from, double to) => Vectors.LowerBound(Times, from)..Vectors.LowerBound(Times, to);

    public double Median(Range visits) => Vectors.Quantile(Times.AsSpan(visits), 0.5);

    public HashSet<int> SubjectsOf(Range visits) => [.. Owners.AsSpan(visits)];

    /// <summary>The median distance from these visits to the nearest other of the same subject.</summary>
    public double OwnGap(Range visits) => Vectors.Quantile([.. ownGaps[visits].Order()], 0.5);

    /// <summary>The subjects whose follow-up overlaps these visits, of which there is at least one.</summary>
    public int Followed(Range visits) =>
        Vectors.LowerBound(entries, Math.BitIncrement(Times[visits.End.Value - 1]))
        - Vectors.LowerBound(exits, Times[visits.Start]);
}
