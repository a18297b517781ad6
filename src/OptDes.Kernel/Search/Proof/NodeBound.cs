using OptDes.Numerics;
using OptDes.Runtime;

namespace OptDes.Search;

/// <summary>
/// Relaxes a node to weights on a few sites, and turns those into a bound: a constant plus a score for each slot.
/// </summary>
internal abstract class NodeBound
{
    private double constant;

    /// <summary>What the weights add to the baseline.</summary>
    public abstract double Gain { get; }

    public abstract double Work { get; }

    /// <summary>That of a typical node in all, to be weighed against enumerating it.</summary>
    public abstract double UsualWork { get; }

    /// <summary>After <see cref="Narrow"/>, each slot's site of the highest score.</summary>
    public int[] BestSites => Totals.BestSites;

    protected abstract SlotTotals Totals { get; }

    /// <summary>Makes room for nodes with at most so many support points.</summary>
    public static NodeBound For<T>(SearchSpace space, Relaxation relaxation, int capacity, Arena arena)
        where T : unmanaged, ILanes<T> =>
        space.HasDropout
            ? new DropoutBound<T>(space, relaxation, capacity, arena)
            : new DualBound<T>(space, relaxation, capacity, arena);

    public abstract void ResetWork();

    /// <summary>Takes up a node's weights and improves them, the more finely the nearer they are to a gain.</summary>
    public abstract void Improve(Node node, double needed);

    /// <summary>No design of the node has a higher R².</summary>
    public double Of(Node node)
    {
        (constant, double total) = Terms(node);
        if (double.IsFinite(constant + total)) return constant + total;
        constant = double.PositiveInfinity;
        return constant;
    }

    /// <summary>Cuts from each range the ends at which no design reaches the floor. The node's bound must.</summary>
    public void Narrow(Node node, double floor) => Totals.Narrow(node, floor - constant);

    /// <summary>For each slot, about how much of the gain is owed to dividing its measurement.</summary>
    public abstract void EstimateIntegralityGaps(Node node, Span<double> gaps);

    /// <summary>The constant, with a margin for rounding, and the highest total of scores.</summary>
    protected abstract (double Constant, double Total) Terms(Node node);
}
