using System.Numerics;

namespace OptDes.Search;

/// <summary>
/// A schedule's rule in terms of the free sites: those not conditioned on beforehand, numbered from 0.
/// A design's k-th free site fills its slot k. A design is well spaced if it keeps the least gaps.
/// </summary>
internal sealed partial class Constraints
{
    private readonly int[] included, free;

    public Constraints(ScheduleRule rule) : this(rule, rule.Included.Length)
    {
    }

    /// <summary>Conditions on the first so many included sites. Constraints.Pins.cs deals with the others.</summary>
    private Constraints(ScheduleRule rule, int conditioned)
    {
        Rule = rule;
        included = rule.Included[..conditioned];
        Sites = rule.Sites - included.Length;
        Points = rule.Points - included.Length;

        free = new int[Sites];
        int[] freeBefore = new int[rule.Sites + 1];
        for (int site = 0; site < rule.Sites; site++)
        {
            int includedBefore = site - freeBefore[site];
            bool isFree = includedBefore == included.Length || included[includedBefore] != site;
            if (isFree) free[freeBefore[site]] = site;
            freeBefore[site + 1] = freeBefore[site] + (isFree ? 1 : 0);
        }

        Pinned = Array.ConvertAll(rule.Included[conditioned..], site => freeBefore[site]);
        Next = Array.ConvertAll(free, site => freeBefore[rule.FirstAfter(site)]);
        Previous = new int[Sites];
        FindPrevious(Next, Previous);

        Whole = new Box(new int[Points], new int[Points]);
        Array.Fill(Whole.Last, Sites - 1);
        if (!Tighten(Whole.First, Whole.Last))
            throw new InputException($"No design of {rule.Points} times meets the constraints.");
        Forbidden = [.. rule.Forbidden.Select(box => InFreeSlots(box, freeBefore)).OfType<Box>()];
    }

    public ScheduleRule Rule { get; }
    public int Sites { get; }
    public int Points { get; }

    /// <summary>The included sites that are not pinned, in the rule's numbers.</summary>
    public int[] Conditioned => included;

    /// <summary>The rule's number for each free site.</summary>
    public ReadOnlySpan<int> Free => free;

    /// <summary>The first site that may follow each; <see cref="Sites"/> if none may.</summary>
    public int[] Next { get; }

    /// <summary>The last site that may precede each; −1 if none may.</summary>
    public int[] Previous { get; }

    /// <summary>The range of each slot over all designs.</summary>
    public Box Whole { get; }

    public Box[] Forbidden { get; }

    /// <summary>Writes the last site that may precede each, given the first that may follow each.</summary>
    public static void FindPrevious(ReadOnlySpan<int> next, Span<int> previous)
    {
        int latest = -1;
        for (int site = 0; site < previous.Length; site++)
        {
            while (next[latest + 1] <= site) latest++;
            previous[site] = latest;
        }
    }

    /// <summary>Drops the ends of the ranges that no well-spaced design uses. False if there is none.</summary>
    public bool Tighten(Span<int> first, Span<int> last)
    {
        for (bool isCut = true; isCut;)
        {
            for (int k = 0; k < Points; k++)
            {
                if (k > 0) first[k] = Math.Max(first[k], Next[first[k - 1]]);
                if (first[k] > last[k]) return false;
            }
            for (int k = Points - 2; k >= 0; k--) last[k] = Math.Min(last[k], Previous[last[k + 1]]);
            isCut = false;
            if (Pinned.Length > 0 && !NarrowToPins(first, last, ref isCut)) return false;
        }
        return true;
    }

    public bool Forbids(ReadOnlySpan<int> design)
    {
        foreach (Box box in Forbidden)
        {
            if (box.Holds(design, design)) return true;
        }
        return !HasPins(design);
    }

    /// <summary>Writes a design in the rule's numbers, with the included sites.</summary>
    public void Expand(ReadOnlySpan<int> design, Span<int> sites)
    {
        int slot = 0;
        for (int k = 0; k < sites.Length; k++)
        {
            int due = k - slot;
            bool isIncluded = slot == design.Length || (due < included.Length && included[due] < free[design[slot]]);
            sites[k] = isIncluded ? included[due] : free[design[slot]];
            if (!isIncluded) slot++;
        }
    }

    public int[] Expand(ReadOnlySpan<int> design)
    {
        int[] sites = new int[design.Length + included.Length];
        Expand(design, sites);
        return sites;
    }

    /// <summary>The free part of a design in the rule's numbers, or null if the design is not allowed.</summary>
    public int[]? Reduce(int[] sites)
    {
        int[] design = FreePart(sites);
        if (design.Length != Points || !Expand(design).AsSpan().SequenceEqual(sites)) return null;
        for (int k = 1; k < Points; k++)
        {
            if (design[k] < Next[design[k - 1]]) return null;
        }
        return Forbids(design) ? null : design;
    }

    /// <summary>A well-spaced design, spread evenly over the sites. It may be forbidden.</summary>
    public int[] Spread()
    {
        if (Pinned.Length > 0) return WithPins(unpinned => unpinned.Spread());
        int[] design = new int[Points];
        int from = 0;
        for (int k = 0; k < Points; k++)
        {
            design[k] = Math.Clamp(Sites * (2 * k + 1) / (2 * Points), from, Whole.Last[k]);
            from = Next[design[k]];
        }
        return design;
    }

    /// <summary>The earliest allowed design.</summary>
    public int[] Earliest(Job job)
    {
        if (Pinned.Length > 0) return WithPins(unpinned => unpinned.Earliest(job));
        int[] design = [.. Whole.First];
        if (!Forbids(design)) return design;

        // The rest of a design depends only on where it may start and on the boxes not yet escaped.
        var failedFrom = new Dictionary<(int Slot, BigInteger Boxes), int>();
        bool Escape(int slot, int from, int[] boxes)
        {
            if (slot == Points) return boxes.Length == 0;
            job.Checkpoint();
            var state = (slot, boxes.Aggregate(BigInteger.Zero, (set, box) => set | BigInteger.One << box));
            if (failedFrom.TryGetValue(state, out int failed) && failed <= from) return false;
            foreach (int site in boxes.Select(box => Forbidden[box].Last[slot] + 1).Append(from).Distinct().Order())
            {
                if (site < from || site > Whole.Last[slot]) continue;
                design[slot] = site;
                int[] holding = [.. boxes.Where(box => Forbidden[box].Holds(slot, site))];
                if (Escape(slot + 1, Next[site], holding)) return true;
            }
            failedFrom[state] = from;
            return false;
        }

        if (Escape(0, 0, [.. Enumerable.Range(0, Forbidden.Length)])) return design;
        throw new InputException("Every design that meets the constraints is too close to one already chosen.");
    }

    private int[] FreePart(int[] sites) =>
        [.. sites.Select(site => Array.BinarySearch(free, site)).Where(index => index >= 0)];

    /// <summary>
    /// A limit on the k-th site is a limit on the free slot that lies as many places lower as there are included sites
    /// before it. Null if the box holds no well-spaced design.
    /// </summary>
    private Box? InFreeSlots(Box given, int[] freeBefore)
    {
        var box = new Box([.. Whole.First], [.. Whole.Last]);
        for (int k = 0; k < given.First.Length; k++)
        {
            int start = Math.Clamp(given.First[k], 0, Rule.Sites);
            int end = Math.Clamp(given.Last[k], -1, Rule.Sites - 1) + 1;
            int notBefore = k - (start - freeBefore[start]);
            int notAfter = k - (end - freeBefore[end]);
            if (notBefore < 0 || notAfter >= Points) return null;
            if (notBefore < Points) box.First[notBefore] = Math.Max(box.First[notBefore], freeBefore[start]);
            if (notAfter >= 0) box.Last[notAfter] = Math.Min(box.Last[notAfter], freeBefore[end] - 1);
        }
        return Tighten(box.First, box.Last) ? box : null;
    }
}
