using OptDes.Numerics;
using OptDes.Runtime;
using static OptDes.Search.ProofConstants;

namespace OptDes.Search;

/// <summary>The bound when everybody stays: in every slot, a site's score is its sensitivity.</summary>
internal sealed unsafe class DualBound<T> : NodeBound where T : unmanaged, ILanes<T>
{
    private readonly SearchSpace space;
    private readonly RelaxedDesign<T> design;
    private readonly Sensitivities<T> sensitivities;

    public DualBound(SearchSpace space, Relaxation relaxation, int capacity, Arena arena)
    {
        this.space = space;
        design = new RelaxedDesign<T>(relaxation, capacity, arena);
        sensitivities = new Sensitivities<T>(space, relaxation, capacity, arena);
        Totals = new SlotTotals(space, sensitivities.BySite, 0, arena);
        UsualWork = WorkModel.WholeNode(space.Points, relaxation.Rank);
    }

    public override double Gain => design.Gain;
    public override double Work => design.Work + sensitivities.Work + Totals.Work;
    public override double UsualWork { get; }
    protected override SlotTotals Totals { get; }

    public override void ResetWork()
    {
        design.Work = 0;
        sensitivities.Work = 0;
        Totals.Work = 0;
    }

    public override void Improve(Node node, double needed)
    {
        design.Load(node);
        design.Improve(node, Bounding.GradientTolerance * Math.Abs(needed - Gain));
    }

    public override void EstimateIntegralityGaps(Node node, Span<double> gaps)
    {
        gaps.Clear();
        design.AddIntegralityGaps(node, 1, gaps);
    }

    protected override (double Constant, double Total) Terms(Node node)
    {
        sensitivities.Compute(node, space.Points, design);
        double total = Totals.Highest(node);
        return (space.Baseline + sensitivities.Constant + sensitivities.RoundingMargin(total), total);
    }
}
