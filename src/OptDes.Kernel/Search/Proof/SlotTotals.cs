using OptDes.Runtime;

namespace OptDes.Search;

/// <summary>
/// Dynamic programming over a node's well-spaced designs, each of which has a score for every slot. The highest total
/// bounds the node, and the highest through each site shows which sites cannot be in the winner.
/// </summary>
internal sealed unsafe class SlotTotals
{
    private readonly SearchSpace space;
    private readonly int stride, scoreStride;

    /// <summary>A row for each slot and a column for each site. All slots share one row if the stride is 0.</summary>
    private readonly double* scores;

    /// <summary>For each slot and site: the highest total of the slots up to this one, ending by the site.</summary>
    private readonly double* forward;

    /// <summary>The same from the other end, for the slot in hand and for the one after it.</summary>
    private readonly double* backward;

    public SlotTotals(SearchSpace space, double* scores, int scoreStride, Arena arena)
    {
        this.space = space;
        this.scores = scores;
        this.scoreStride = scoreStride;
        stride = space.A.Stride;
        BestSites = new int[space.Points];
        backward = arena.Take<double>((space.Points + 2) * stride);
        forward = backward + 2 * stride;
    }

    /// <summary>After <see cref="Narrow"/>, each slot's site of the highest score.</summary>
    public int[] BestSites { get; }

    public double Work { get; set; }

    /// <summary>The highest sum of scores over the node's designs.</summary>
    public double Highest(Node node)
    {
        int[] previous = space.Constraints.Previous;
        int[] first = node.First;
        int[] last = node.Last;
        double running = 0;
        double check = 0;
        for (int k = 0; k < space.Points; k++)
        {
            double* own = scores + k * scoreStride;
            double* here = forward + k * stride;
            double* before = here - stride;
            running = double.NegativeInfinity;
            for (int j = first[k]; j <= last[k]; j++)
            {
                check += own[j];
                double earlier = k == 0 ? 0 : before[Math.Min(previous[j], last[k - 1])];
                running = double.MaxNative(running, own[j] + earlier);
                here[j] = running;
            }
            Work += WorkModel.ForwardPass(last[k] - first[k]);
        }

        // A maximum would hide a score that is not a number.
        return double.IsFinite(check) ? running : double.PositiveInfinity;
    }

    /// <summary>Cuts from each range the ends at which no design has the total needed. Some design must.</summary>
    public void Narrow(Node node, double needed)
    {
        int[] next = space.Constraints.Next;
        int[] previous = space.Constraints.Previous;
        int[] first = node.First;
        int[] last = node.Last;
        int points = space.Points;
        int firstAfter = 0;
        for (int k = points - 1; k >= 0; k--)
        {
            double* own = scores + k * scoreStride;
            double* here = backward + (k & 1) * stride;
            double* after = backward + (~k & 1) * stride;
            double* before = forward + (k - 1) * stride;
            double running = double.NegativeInfinity;
            double highest = double.NegativeInfinity;
            int low = last[k];
            int high = -1;
            BestSites[k] = last[k];
            for (int j = last[k]; j >= first[k]; j--)
            {
                double score = own[j];
                double onwards = score + (k == points - 1 ? 0 : after[Math.Max(next[j], firstAfter)]);
                running = double.MaxNative(running, onwards);
                here[j] = running;
                if (onwards + (k == 0 ? 0 : before[Math.Min(previous[j], last[k - 1])]) < needed) continue;
                low = j;
                high = Math.Max(high, j);
                if (!(score >= highest)) continue;
                BestSites[k] = j;
                highest = score;
            }
            Work += WorkModel.BackwardPass(last[k] - first[k]);
            firstAfter = first[k];
            first[k] = low;
            last[k] = high;
        }
    }
}
