using OptDes.Numerics;
using OptDes.Runtime;
using static OptDes.Search.ExchangeConstants;

namespace OptDes.Search;

/// <summary>
/// Iterated local search. Each start moves single points and neighbouring pairs until none gains, then perturbs its
/// best design and ascends again. A start depends only on the seed and its number, and its work is counted, so results
/// reproduce.
/// </summary>
internal sealed class Exchange(SearchSpace space, Evaluator evaluator, double mostWork, Arena arena)
{
    /// <summary>The design in ascending order, as it stood before the moves in hand.</summary>
    private readonly int[] order = new int[space.Points];

    public WorkingDesign Design { get; } = WorkingDesign.For(space, arena);

    /// <summary>With dropout or missed visits one ascent can take minutes, so it ends when the work is spent.</summary>
    private bool IsSpent => Design.Work > mostWork && !space.Criterion.IsComplete;

    public static double UsualWork(SearchSpace space) =>
        Math.Min(MostUsualWork, UsualWorkPerSize * space.Points * space.Points * space.Sites * MoveFactor(space));

    /// <summary>Searches from the given design and from random ones, within about this much work.</summary>
    public static void Run(SearchSpace space, int[] given, Incumbent best, long seed, double work, double bound)
    {
        Job job = space.Deadline.Job;
        var randomDesigns = new RandomDesigns(space.Constraints);
        double leastPerStart = WorkModel.ExchangeStart(space.Points, space.Sites) * MoveFactor(space);
        int starts = (int)Math.Clamp(work / leastPerStart, 1, MostStarts);
        int done = 0;
        Workers.For(job, starts, work > ThreadedWork ? job.Threads : 1, (_, start) =>
        {
            using var scratch = new Arena();
            var random = new RandomStream(seed, start);
            var own = new Incumbent(space.Points);
            try
            {
                var exchange = new Exchange(space, space.NewEvaluator(), work, scratch);
                exchange.Iterate(start == 0 ? given : randomDesigns.Draw(random), own, random, work / starts);
            }
            finally
            {
                best.Offer(own);
            }
            job.Report("searching", Interlocked.Increment(ref done) / (double)starts, bound - best.R2);
        });
    }

    /// <summary>Moves single points of the working design until none gains, and offers the result.</summary>
    public void Ascend(Incumbent best)
    {
        MovePoints();
        evaluator.Offer(Design.Sorted(), best);
    }

    private static double MoveFactor(SearchSpace space) => WorkModel.MoveFactor(space.Criterion, space.Points);

    private void Iterate(int[] start, Incumbent own, RandomStream random, double work)
    {
        Design.Reset(start);
        while (true)
        {
            MovePoints();

            // Pairs cost more to move, so only a design that beats this start's best has them tried.
            for (int sweep = 0; sweep < MostSweeps && Design.Value > own.Ceiling && Design.Work < work; sweep++)
            {
                if (!MovePairs()) break;
                MovePoints();
            }
            Design.Work += evaluator.Cost;
            evaluator.Offer(Design.Sorted(), own);
            if (Design.Work >= work) return;
            Design.Reset(own.R2 >= 0 ? own.Design : start);
            Perturb(random);
        }
    }

    private void MovePoints()
    {
        bool moved = true;
        for (int sweep = 0; moved && sweep < MostSweeps; sweep++)
        {
            Design.Sorted().CopyTo(order);
            moved = false;
            foreach (int point in order)
            {
                if (IsSpent) return;
                if (space.Constraints.IsPinned(point)) continue;

                // A forbidden design takes any move that is allowed, even at a loss.
                int index = Design.Sites.IndexOf(point);
                double gain = Design.IsForbiddenWith(index, point) ? -1 : Design.Loss(index) + Tolerances.Tie;
                int site = Design.BestReplacement(index, ref gain);
                if (site < 0 || site == point) continue;
                Design.RemoveAt(index);
                Design.Add(site);
                moved = true;
            }
        }
    }

    /// <summary>Tries to move each two neighbours together, and says whether any moved.</summary>
    private bool MovePairs()
    {
        bool moved = false;
        for (int k = 0; k + 1 < space.Points && !IsSpent; k++)
        {
            Design.Sorted().CopyTo(order);
            int left = order[k];
            int right = order[k + 1];
            if (space.Constraints.IsPinned(left) || space.Constraints.IsPinned(right)) continue;
            double before = Design.Value;
            Design.RemoveAt(Design.Sites.IndexOf(left));
            Design.RemoveAt(Design.Sites.IndexOf(right));
            (int one, int other) = BestPairNear(left, right, before - Design.Value + Tolerances.Tie);
            moved |= Math.Min(one, other) != left || Math.Max(one, other) != right;
            Design.Add(one);
            Design.Add(other);
        }
        return moved;
    }

    /// <summary>
    /// The best pair to add with one point a few sites from left or right, and the other anywhere.
    /// It is left and right themselves if no pair gains more than is asked.
    /// </summary>
    private (int One, int Other) BestPairNear(int left, int right, double gain)
    {
        (int One, int Other) pair = (left, right);
        foreach (int point in (ReadOnlySpan<int>)[left, right])
        {
            int last = Math.Min(space.Sites - 1, point + PairReach);
            for (int site = Math.Max(0, point - PairReach); site <= last; site++)
            {
                if (site == point || !Design.Admits(site)) continue;
                int partner = Design.BestPartner(site, ref gain);
                if (partner >= 0) pair = (site, partner);
            }
        }
        return pair;
    }

    private void Perturb(RandomStream random)
    {
        if (random.Below(2) == 0) RelocatePoints(random);
        else ShiftNeighbours(random);
    }

    /// <summary>Moves a few random points to random sites.</summary>
    private void RelocatePoints(RandomStream random)
    {
        for (int count = 1 + random.Below(MostRelocated); count > 0; count--)
        {
            int point = Design.Sites[random.Below(space.Points)];
            Move(point, random.Below(space.Sites));
        }
    }

    /// <summary>Shifts a run of neighbours one way, by up to the mean spacing and usually by much less.</summary>
    private void ShiftNeighbours(RandomStream random)
    {
        Design.Sorted().CopyTo(order);
        int length = 1 + random.Below(Math.Min(space.Points, MostShifted));
        int first = random.Below(space.Points - length + 1);
        double uniform = random.Uniform();
        int distance = 1 + (int)(uniform * uniform * space.Sites / space.Points);
        bool later = random.Below(2) == 0;
        for (int k = 0; k < length; k++)
        {
            int point = order[later ? first + length - 1 - k : first + k];
            Move(point, Math.Clamp(later ? point + distance : point - distance, 0, space.Sites - 1));
        }
    }

    /// <summary>Moves a point as near to a site as its distance from the others allows.</summary>
    private void Move(int point, int site)
    {
        if (space.Constraints.IsPinned(point)) return;
        Design.RemoveAt(Design.Sites.IndexOf(point));
        while (!Design.Admits(site)) site += Math.Sign(point - site);
        Design.Add(site);
    }
}
