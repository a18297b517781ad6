using System.Runtime.InteropServices;
using OptDes.Runtime;

namespace OptDes.Search;

/// <summary>
/// A working design for subjects who drop out or miss visits. What a site adds then depends on which points come
/// before it, so each scan conditions on the points afresh, in order of time: O(p²G) for each pattern of visits.
/// </summary>
internal sealed unsafe class ExpectedDesign : WorkingDesign
{
    private readonly SearchSpace space;

    /// <summary>The patterns for each number of points, made on first use.</summary>
    private readonly IReadOnlyList<VisitPattern>?[] patterns;

    /// <summary>Set k is the first k of <see cref="chain"/>.</summary>
    private readonly ConditionedSets sets;

    /// <summary>The sites of the latest pattern, already conditioned on, and the R² of the first k.</summary>
    private readonly int[] chain;
    private readonly double[] totals;

    /// <summary>The design at the latest scan, and its sites but the one left out, ascending.</summary>
    private readonly List<int> scannedDesign = [], scanned = [];

    /// <summary>For each site, what it adds to those of the latest scan.</summary>
    private readonly double* gains;
    private int scannedWithout = -1;
    private int chainLength;
    private double value;

    public ExpectedDesign(SearchSpace space, Arena arena) : base(space)
    {
        this.space = space;
        patterns = new IReadOnlyList<VisitPattern>[space.Points + 1];
        sets = new ConditionedSets(space, space.Points + 1, 0, arena);
        chain = new int[space.Points];
        totals = new double[space.Points + 1];
        totals[0] = space.Baseline;
        gains = arena.Take<double>(space.A.Stride);
        Reset([]);
    }

    public override double Value
    {
        get
        {
            ScanWithout(Count);
            return value;
        }
    }

    public override double Gain(int site)
    {
        ScanWithout(Count);
        return gains[site];
    }

    public override double Loss(int index)
    {
        ScanWithout(index);
        return gains[Sites[index]];
    }

    public override int BestReplacement(int index, ref double gain)
    {
        ScanWithout(index);
        CountConflicts(Sites[index], -1);
        int site = BestSite(index, ref gain);
        CountConflicts(Sites[index], 1);
        return site;
    }

    public override int BestPartner(int site, ref double gain)
    {
        double ownGain = Gain(site);
        double partnerGain = gain - ownGain;
        Append(site);
        ScanWithout(Count);
        int partner = BestSite(Count, ref partnerGain);
        Drop(Count - 1);
        if (partner >= 0) gain = ownGain + partnerGain;
        return partner;
    }

    private int BestSite(int index, ref double gain)
    {
        int best = -1;
        for (int site = 0; site < space.Sites; site++)
        {
            if (!(gains[site] > gain) || !Admits(site) || IsForbiddenWith(index, site)) continue;
            best = site;
            gain = gains[site];
        }
        Work += WorkModel.GreedyScan(space.Sites);
        return best;
    }

    /// <summary>Scans the design without the point at an index, or all of it if the index is past the last.</summary>
    private void ScanWithout(int index)
    {
        if (index == scannedWithout && Sites.SequenceEqual(CollectionsMarshal.AsSpan(scannedDesign))) return;
        scannedWithout = index;
        scannedDesign.Clear();
        scannedDesign.AddRange(Sites);
        scanned.Clear();
        scanned.AddRange(Sorted());
        if (index < Count) scanned.Remove(Sites[index]);

        double before = sets.Work;
        new Span<double>(gains, space.A.Stride).Clear();
        value = 0;
        patterns[scanned.Count] ??= MissedVisits.Patterns(scanned.Count, space.Criterion.Attendance);
        foreach (VisitPattern pattern in patterns[scanned.Count]!) AddPattern(pattern);
        Work += sets.Work - before;
    }

    /// <summary>Subjects who leave between two of the pattern's visits have made just those up to the first.</summary>
    private void AddPattern(VisitPattern pattern)
    {
        double weight = pattern.Probability * space.Criterion.Attendance;
        double retention = 1;
        for (int k = 0; k < pattern.Attended.Length; k++)
        {
            int site = scanned[pattern.Attended[k]];
            if (space.Retention[site] < retention) sets.AddGains(k, weight, space.Retention[site], retention, gains);
            retention = space.Retention[site];
            if (k < chainLength && chain[k] == site) continue;
            chain[k] = site;
            chainLength = k + 1;
            totals[k + 1] = totals[k] + retention * sets.Gain(k, site);
            sets.Extend(k, k + 1, site, 0, space.Sites);
        }
        sets.AddGains(pattern.Attended.Length, weight, 0, retention, gains);
        value += pattern.Probability * totals[pattern.Attended.Length];
    }
}
