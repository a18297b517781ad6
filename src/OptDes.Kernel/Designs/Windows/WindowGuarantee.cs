namespace OptDes;

/// <summary>
/// Proves that every schedule in a box of times has at least some R².
/// </summary>
/// <remarks>
/// The best predictor for a schedule does at least as well as any other. So with B the coefficients for the box's centre,
/// R²(t) ≥ 2 tr(BᵀF(t)ᵀ) − tr(BᵀA(t)B), a sum of terms in one time and in two. Between grid times it is concave in each
/// time, so its minimum lies where each is a grid time or an end of its window. Boxes are halved until that suffices.
/// </remarks>
internal sealed class WindowGuarantee(Plan plan, Job job)
{
    /// <summary>The multiplications that one proof may take. Giving up only makes the windows narrower.</summary>
    private const double Budget = 4e7;
    private const double NodeOverhead = 3000;

    /// <summary>A lower bound on R² over the box that is at least the R² wanted, or null if none was found.</summary>
    public double? Prove(double[] lower, double[] upper, double wanted)
    {
        var open = new Stack<(double[] Lower, double[] Upper)>([(lower, upper)]);
        double least = 1, work = 0;
        while (open.TryPop(out var box))
        {
            job.Checkpoint();
            if (work > Budget) return null;
            double[] centre = [.. box.Lower.Zip(box.Upper, (from, to) => from + (to - from) / 2)];
            var predictor = new FixedPredictor(plan, centre, job);
            (double bound, double[] worst, int loosest, double cost) = Bound(predictor, box.Lower, box.Upper);
            work += cost + NodeOverhead;
            if (bound >= wanted)
            {
                least = Math.Min(least, bound);
                continue;
            }
            if (loosest < 0 || predictor.R2 < wanted || plan.R2(worst, job) < wanted) return null;
            double[] firstEnd = [.. box.Upper], secondStart = [.. box.Lower];
            firstEnd[loosest] = secondStart[loosest] = centre[loosest];
            open.Push((box.Lower, firstEnd));
            open.Push((secondStart, box.Upper));
        }
        return least;
    }

    /// <summary>The ends of an interval and the grid times inside it.</summary>
    public double[] Lattice(double from, double to)
    {
        double[] grid = plan.Model.Times;
        return from == to ? [from] : [from, .. grid.Skip(Vectors.LowerBound(grid, from)).SkipWhile(time => time == from).TakeWhile(time => time < to), to];
    }

    private (double Bound, double[] Worst, int Loosest, double Cost) Bound(FixedPredictor predictor, double[] lower, double[] upper)
    {
        int p = lower.Length;
        double[][] lattices = [.. lower.Zip(upper, Lattice)];
        Place[][] places = [.. lattices.Select(lattice => Grids.Locate(plan.Model.Times, lattice))];
        double[][] changes = [.. places.Select((own, k) => predictor.Changes(k, own))];
        double bound = predictor.R2, points = lattices.Sum(lattice => lattice.Length), cost = (points + p * p) * (predictor.Outcomes + 4 * p) + 4 * points * points;
        double[] worst = new double[p], looseness = new double[p];
        for (int k = 0; k < p; k++)
        {
            int least = Vectors.IndexOfLeast(changes[k]);
            worst[k] = lattices[k][least];
            bound += changes[k][least];

            // Only the curvature is slack; the slope is the criterion's own.
            looseness[k] += Math.Abs(changes[k][0] + changes[k][^1]) + 0.05 * Math.Abs(changes[k][least]);
            for (int l = 0; l < k; l++)
            {
                double together = predictor.LeastInteraction(k, places[k], l, places[l]);
                bound += together;
                looseness[k] -= together;
                looseness[l] -= together;
            }
        }
        double tolerance = 1e3 * Grids.Tolerance(plan.Model.Times);
        int loosest = Enumerable.Range(0, p).Where(k => upper[k] - lower[k] > tolerance).DefaultIfEmpty(-1).MaxBy(k => k < 0 ? 0 : looseness[k]);
        return (bound, worst, loosest, cost);
    }
}
