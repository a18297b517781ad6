using OptDes.Numerics;
using OptDes.Runtime;
using static OptDes.Search.ProofConstants;

namespace OptDes.Search;

/// <summary>
/// The bound under dropout. The R² of the first k visits has the usual bound B_k, from the multipliers of its stage,
/// and the weights of Σ (r_k − r_{k+1}) R_k are not negative. So Σ r_k (B_k − B_{k−1}) is a bound. It would be a sum
/// over the slots, but for the products of a stage's retention with the changes that it makes to earlier sensitivities.
/// Each change is split into its mean under the weights and a deviation, and only the deviation takes the retention at
/// the worse end of its range. What that loses shrinks with the product of two ranges' widths.
/// </summary>
internal sealed unsafe class DropoutBound<T> : NodeBound where T : unmanaged, ILanes<T>
{
    private readonly SearchSpace space;
    private readonly StagedDesign<T> design;
    private readonly Sensitivities<T>[] sensitivities;

    /// <summary>A row for each slot.</summary>
    private readonly double* scores;
    private readonly int stride;
    private double work;

    public DropoutBound(SearchSpace space, Relaxation relaxation, int capacity, Arena arena)
    {
        this.space = space;
        design = new StagedDesign<T>(space, relaxation, capacity, arena);
        sensitivities = new Sensitivities<T>[design.Stages];
        for (int stage = 0; stage < design.Stages; stage++)
            sensitivities[stage] = new Sensitivities<T>(space, relaxation, capacity, arena);
        stride = space.A.Stride;
        scores = arena.Take<double>(space.Points * stride);
        Totals = new SlotTotals(space, scores, stride, arena);
        UsualWork = WorkModel.WholeNode(space.Points, relaxation.Rank) * (1 + design.Stages / 3.0);
    }

    public override double Gain => design.Gain;

    public override double Work
    {
        get
        {
            double total = work + design.Work + Totals.Work;
            foreach (Sensitivities<T> stage in sensitivities) total += stage.Work;
            return total;
        }
    }

    public override double UsualWork { get; }
    protected override SlotTotals Totals { get; }

    public override void ResetWork()
    {
        work = 0;
        design.ResetWork();
        Totals.Work = 0;
        foreach (Sensitivities<T> stage in sensitivities) stage.Work = 0;
    }

    public override void Improve(Node node, double needed)
    {
        design.Load(node);
        design.Improve(node, Bounding.GradientTolerance * Math.Abs(needed - Gain));
    }

    public override void EstimateIntegralityGaps(Node node, Span<double> gaps)
    {
        gaps.Clear();
        design.AddIntegralityGaps(node, gaps);
    }

    protected override (double Constant, double Total) Terms(Node node)
    {
        double margin = 0;
        double size = 0;
        for (int stage = 0; stage < design.Stages; stage++)
        {
            Sensitivities<T> own = sensitivities[stage];
            own.Compute(node, design.Starts[stage + 1], design[stage]);
            double lead = own.Constant;
            if (stage > 0) lead += AddDeviations(node, stage) - sensitivities[stage - 1].Constant;
            SetScores(node, stage, lead);

            double most = HighestSum(node, stage);
            margin = Math.Max(margin, own.RoundingMargin(most));
            size += Math.Abs(own.Constant) + most;
        }

        // Each constant and sensitivity enters the scores in at most four terms, summed over stages and slots.
        margin += 4 * (design.Stages + space.Points) * Tolerances.Epsilon * size;
        return (space.Baseline + margin, Totals.Highest(node));
    }

    /// <summary>Starts the scores of a stage's slots. The first also earns the rest of the stage's gain.</summary>
    private void SetScores(Node node, int stage, double lead)
    {
        double[] retention = space.Retention;
        double* own = sensitivities[stage].BySite;
        for (int slot = design.Starts[stage]; slot < design.Starts[stage + 1]; slot++, lead = 0)
        {
            double* row = scores + slot * stride;
            for (int j = node.First[slot]; j <= node.Last[slot]; j++) row[j] = retention[j] * (lead + own[j]);
        }
    }

    /// <summary>Adds a stage's deviations to the earlier slots' scores, and returns the sum of the means.</summary>
    private double AddDeviations(Node node, int stage)
    {
        double[] retention = space.Retention;
        double* now = sensitivities[stage].BySite;
        double* before = sensitivities[stage - 1].BySite;
        int leader = design.Starts[stage];
        double highest = retention[node.First[leader]];
        double lowest = retention[node.Last[leader]];
        Span<SupportPoint> support = node.Support;
        double means = 0;
        for (int slot = 0, start = 0; slot < leader; slot++)
        {
            int end = RelaxedDesign<T>.SlotEnd(support, start);
            double mean = 0;
            foreach (SupportPoint point in support[start..end])
            {
                // A point may have joined the support just before its range was cut.
                int site = Math.Clamp(point.Site, node.First[slot], node.Last[slot]);
                mean += point.Weight * (now[site] - before[site]);
            }
            means += mean;
            start = end;

            double* row = scores + slot * stride;
            for (int j = node.First[slot]; j <= node.Last[slot]; j++)
            {
                // Nobody who has left by this visit comes to the stage's.
                double deviation = now[j] - before[j] - mean;
                row[j] += double.MaxNative(double.MinNative(highest, retention[j]) * deviation, lowest * deviation);
            }
        }
        return means;
    }

    /// <summary>At least the sum of a stage's sensitivities over any design of the node.</summary>
    private double HighestSum(Node node, int stage)
    {
        double* own = sensitivities[stage].BySite;
        double sum = 0;
        for (int slot = 0; slot < design.Starts[stage + 1]; slot++)
        {
            double highest = 0;
            for (int j = node.First[slot]; j <= node.Last[slot]; j++) highest = double.MaxNative(highest, own[j]);
            sum += highest;
            work += WorkModel.StageScores(node.Last[slot] - node.First[slot]);
        }
        return sum;
    }
}
