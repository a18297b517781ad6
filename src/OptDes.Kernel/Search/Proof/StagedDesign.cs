using OptDes.Numerics;
using OptDes.Runtime;
using static OptDes.Search.ProofConstants;

namespace OptDes.Search;

/// <summary>
/// A node's approximate design under dropout. Its slots fall into stages, usually of one slot each, and each stage has
/// the relaxed design of all slots up to its end. With ρ_t the mean retention of the first slot of stage t, the gain is
/// Σ ρ_t (R_t − R_{t−1}). Nothing here needs to be exact for the bound to hold.
/// </summary>
internal sealed class StagedDesign<T> where T : unmanaged, ILanes<T>
{
    private readonly double[] retention;
    private readonly RelaxedDesign<T>[] designs;

    /// <summary>For each stage, ρ and the least retention in its first slot's range; then 0.</summary>
    private readonly double[] staying, leastStaying;
    private readonly ShiftGain[] lines;
    private readonly int rank;
    private double work;

    public StagedDesign(SearchSpace space, Relaxation relaxation, int capacity, Arena arena)
    {
        retention = space.Retention;
        int points = space.Points;
        rank = relaxation.FactorBySite.Stride;
        Stages = Math.Min(points, Bounding.MostStages);
        Starts = [.. Enumerable.Range(0, Stages + 1).Select(stage => stage * points / Stages)];
        designs = [.. Enumerable.Range(0, Stages).Select(_ => new RelaxedDesign<T>(relaxation, capacity, arena))];
        staying = new double[Stages + 1];
        leastStaying = new double[Stages + 1];
        lines = new ShiftGain[Stages];
    }

    public int Stages { get; }

    /// <summary>The first slot of each stage, then the number of slots.</summary>
    public int[] Starts { get; }

    /// <summary>What the weights add to the baseline.</summary>
    public double Gain
    {
        get
        {
            double gain = 0;
            for (int stage = 0; stage < Stages; stage++) gain += staying[stage] * GainOf(stage);
            return gain;
        }
    }

    public double Work
    {
        get
        {
            double total = work;
            foreach (RelaxedDesign<T> design in designs) total += design.Work;
            return total;
        }
    }

    public RelaxedDesign<T> this[int stage] => designs[stage];

    public void ResetWork()
    {
        work = 0;
        foreach (RelaxedDesign<T> design in designs) design.Work = 0;
    }

    public void Load(Node node)
    {
        Span<SupportPoint> support = node.Support;
        RelaxedDesign<T> whole = designs[^1];
        whole.Gather(support);
        for (int stage = 0, end = 0; stage < Stages; stage++)
        {
            int start = end;
            staying[stage] = 0;
            leastStaying[stage] = retention[node.Last[Starts[stage]]];
            for (; end < support.Length && support[end].Slot < Starts[stage + 1]; end++)
            {
                (int slot, int site, double weight) = support[end];
                if (slot == Starts[stage]) staying[stage] += weight * retention[site];
            }
            whole.AddWeights(support[..end], start);
            if (stage < Stages - 1) designs[stage].CopyStart(whole, end);
        }
    }

    /// <summary>Vertex exchange, as in <see cref="RelaxedDesign{T}.Improve"/>.</summary>
    public void Improve(Node node, double tolerance)
    {
        Span<SupportPoint> support = node.Support;
        for (int start = 0, stage = 0; start < support.Length;)
        {
            int end = RelaxedDesign<T>.SlotEnd(support, start);
            if (support[start].Slot == Starts[stage + 1]) stage++;
            for (int step = start + 1; step < end; step++)
            {
                if (!TryShift(support, start, end, stage, tolerance)) break;
            }
            start = end;
        }
    }

    public void AddIntegralityGaps(Node node, Span<double> gaps)
    {
        for (int stage = 0; stage < Stages; stage++) designs[stage].AddIntegralityGaps(node, Leaving(stage), gaps);
    }

    private double GainOf(int stage) => designs[stage].Gain - (stage == 0 ? 0 : designs[stage - 1].Gain);

    /// <summary>The share whose visits end with this stage, if the next is as late as the bound must allow.</summary>
    private double Leaving(int stage) => Math.Max(0, staying[stage] - leastStaying[stage + 1]);

    /// <summary>Moves weight between two of a slot's points, unless their gradients are within the tolerance.</summary>
    private bool TryShift(Span<SupportPoint> support, int start, int end, int stage, double tolerance)
    {
        bool leads = support[start].Slot == Starts[stage];
        double perRetention = leads ? GainOf(stage) : 0;
        int from = start;
        int to = start;
        double lowest = double.MaxValue;
        double highest = double.MinValue;
        for (int i = start; i < end; i++)
        {
            double gradient = perRetention * retention[support[i].Site];
            for (int later = stage; later < Stages; later++) gradient += Leaving(later) * designs[later].Gradient(i);
            if (gradient > highest)
            {
                to = i;
                highest = gradient;
            }
            if (gradient < lowest && support[i].Weight > 0)
            {
                from = i;
                lowest = gradient;
            }
        }
        work += WorkModel.Gradients((end - start + 3) * (Stages - stage), rank);
        if (!(highest - lowest > tolerance)) return false;

        for (int later = stage; later < Stages; later++)
            lines[later] = designs[later].Line(from, to, designs[later].Gradient(from), designs[later].Gradient(to));
        double rise = retention[support[to].Site] - retention[support[from].Site];
        double shift = BestShift(stage, perRetention * rise, support[from].Weight);
        if (!(shift > 0)) return false;
        for (int later = stage; later < Stages; later++) designs[later].Shift(from, to, shift);
        support[to].Weight += shift;
        support[from].Weight -= shift;
        if (leads) staying[stage] += shift * rise;
        return true;
    }

    /// <summary>Where the slope along <see cref="lines"/> is 0: by bisection, then by interpolation.</summary>
    private double BestShift(int stage, double fromRetention, double most)
    {
        double Slope(double shift)
        {
            double slope = fromRetention;
            for (int later = stage; later < Stages; later++) slope += Leaving(later) * lines[later].Slope(shift);
            work += WorkModel.Slope(Stages - stage);
            return slope;
        }

        (double Shift, double Slope) high = (most, Slope(most));
        if (high.Slope >= 0) return most;
        (double Shift, double Slope) low = (0, Slope(0));
        for (int bisection = 0; bisection < Bounding.MostBisections; bisection++)
        {
            if (high.Shift - low.Shift < Bounding.ShiftTolerance * Math.Min(low.Shift, most - high.Shift)) break;
            double middle = (low.Shift + high.Shift) / 2;
            double slope = Slope(middle);
            if (slope > 0) low = (middle, slope);
            else high = (middle, slope);
        }
        return Math.Min(most, low.Shift + (high.Shift - low.Shift) * low.Slope / (low.Slope - high.Slope));
    }
}
