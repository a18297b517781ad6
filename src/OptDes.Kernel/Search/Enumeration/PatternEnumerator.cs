using System.Numerics;
using OptDes.Runtime;

namespace OptDes.Search;

/// <summary>
/// One thread's depth-first walk over designs whose visits may be missed. It conditions on every subset of the points
/// so far: the set with bit k has the point of slot k. Like <see cref="Enumerator"/>, it is a filter for the evaluator.
/// </summary>
internal sealed unsafe class PatternEnumerator
{
    private readonly SearchSpace space;
    private readonly Evaluator evaluator;
    private readonly ConditionedSets sets;
    private readonly double attendance;
    private readonly int stride;
    private readonly int[] design;

    /// <summary>For each set, the chance of attending just its visits, among the slots up to its last.</summary>
    private readonly double[] chances;

    /// <summary>For each slot, the R² of the points before it.</summary>
    private readonly double[] totals;

    /// <summary>A row for each slot: each site's mean gain over the subsets of the points before it.</summary>
    private readonly double* gains;

    public PatternEnumerator(SearchSpace space, Arena arena)
    {
        this.space = space;
        evaluator = space.NewEvaluator();
        attendance = space.Criterion.Attendance;
        stride = space.A.Stride;
        design = new int[space.Points];
        chances = new double[1 << (space.Points - 1)];
        for (int set = 1; set < chances.Length; set++)
        {
            chances[set] = 1;
            for (int bits = set; bits > 0; bits >>= 1) chances[set] *= (bits & 1) == 1 ? attendance : 1 - attendance;
        }
        sets = new ConditionedSets(space, chances.Length, space.Margin, arena);
        totals = new double[space.Points];
        gains = arena.Take<double>(space.Points * stride);
        new Span<double>(sets.Gains(0), stride).CopyTo(new Span<double>(gains, stride));
    }

    /// <summary>Offers every design of a settled box.</summary>
    public void Run(Box box, Incumbent best) => Descend(box, 0, box.First[0], best);

    /// <summary>A design's R² as the filter sees it.</summary>
    public double WithMargin(int[] sites)
    {
        for (int slot = 0; slot < sites.Length - 1; slot++) Choose(slot, sites[slot], sites[slot + 1], sites[^1] + 1);
        return Total(sites.Length - 1, sites[^1]);
    }

    private void Descend(Box box, int slot, int from, Incumbent best)
    {
        for (int site = from; site <= box.Last[slot]; site++)
        {
            design[slot] = site;
            if (slot < design.Length - 1)
            {
                int next = Math.Max(space.Constraints.Next[site], box.First[slot + 1]);
                Choose(slot, site, next, box.Last[^1] + 1);
                Descend(box, slot + 1, next, best);
            }
            else if (Total(slot, site) >= best.Floor)
            {
                space.Deadline.Checkpoint();
                evaluator.Offer(design, best);
            }
        }
    }

    /// <summary>The R² with a site in this slot, and none after it.</summary>
    private double Total(int slot, int site) =>
        totals[slot] + attendance * space.Retention[site] * gains[slot * stride + site];

    /// <summary>Puts a site in a slot, and finds the next slot's gains from one site up to another.</summary>
    private void Choose(int slot, int site, int from, int end)
    {
        totals[slot + 1] = Total(slot, site);
        double* mean = gains + (slot + 1) * stride;
        nint start = from & -Vector<double>.Count;
        for (nint j = start; j < end; j += Vector<double>.Count)
            (Vector.Load(mean - stride + j) * (1 - attendance)).Store(mean + j);
        for (int parent = 0; parent < 1 << slot; parent++)
        {
            int set = parent | 1 << slot;
            sets.Extend(parent, set, site, from, end);
            double* own = sets.Gains(set);
            var chance = new Vector<double>(chances[set]);
            for (nint j = start; j < end; j += Vector<double>.Count)
                (Vector.Load(mean + j) + chance * Vector.Load(own + j)).Store(mean + j);
        }
    }
}
