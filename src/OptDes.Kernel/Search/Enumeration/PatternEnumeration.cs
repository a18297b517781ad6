using OptDes.Numerics;
using OptDes.Runtime;
using static OptDes.Search.EnumerationConstants;

namespace OptDes.Search;

/// <summary>Tries every design when visits may be missed, with the threads taking turns at one point.</summary>
internal sealed class PatternEnumeration
{
    private readonly SearchSpace space;

    /// <summary>Estimates the work, given the R² that passes the filter.</summary>
    public PatternEnumeration(SearchSpace space, Evaluator evaluator, double floor)
    {
        this.space = space;
        Cost = Boxes.Sum(CostOf);
        if (Cost > WorkPerThread) Cost += CostOfTies(evaluator, floor);
    }

    public double Cost { get; }

    private IEnumerable<Box> Boxes => space.Constraints.Settle(space.Constraints.Whole);

    /// <param name="best">Holds a design already: the better it is, the fewer pass the filter.</param>
    /// <param name="bound">The bound known so far, for reports of progress.</param>
    public void Run(Incumbent best, double bound)
    {
        Job job = space.Deadline.Job;
        Box[] tasks = Cost < WorkPerThread ? [.. Boxes] : [.. Boxes.SelectMany(ByFirstChoice)];
        int threads = (int)Math.Clamp(Cost / WorkPerThread, 1, job.Threads);
        using var enumerators = new PerWorker<PatternEnumerator>(threads, arena => new PatternEnumerator(space, arena));
        Workers.For(job, tasks.Length, threads, (worker, task) =>
        {
            space.Deadline.Checkpoint();
            if (worker == 0) job.Report("searching", task / (double)tasks.Length, Math.Max(0, bound - best.R2));
            enumerators[worker].Run(tasks[task], best);
        });
    }

    /// <summary>A box for each site of the first slot that has a choice, unless that is the last.</summary>
    private IEnumerable<Box> ByFirstChoice(Box box)
    {
        int slot = box.First.AsSpan().CommonPrefixLength(box.Last);
        if (slot >= space.Points - 1) return [box];
        return Enumerable.Range(box.First[slot], box.Last[slot] - box.First[slot] + 1).Select(site =>
        {
            var part = new Box([.. box.First], [.. box.Last]);
            part.First[slot] = site;
            part.Last[slot] = site;
            return part;
        });
    }

    private double CostOf(Box box)
    {
        space.Deadline.Checkpoint();
        int[] next = space.Constraints.Next;
        int end = box.Last[^1] + 1;

        // How many partial designs first allow each site in the slot in hand.
        double[] allowing = new double[space.Sites + 1];
        allowing[box.First[0]] = 1;
        double cost = 0;
        for (int slot = 0; slot < space.Points - 1; slot++)
        {
            double[] allowingNext = new double[space.Sites + 1];
            double prefixes = 0;
            for (int site = box.First[slot]; site <= box.Last[slot]; site++)
            {
                prefixes += allowing[site];
                int from = Math.Max(next[site], box.First[slot + 1]);
                allowingNext[from] += prefixes;
                cost += prefixes * WorkModel.PatternPrefix(slot, end - from);
            }
            allowing = allowingNext;
        }
        return cost;
    }

    /// <summary>The evaluator's work, from the proportion of random designs that would pass the filter.</summary>
    private double CostOfTies(Evaluator evaluator, double floor)
    {
        using var arena = new Arena();
        var enumerator = new PatternEnumerator(space, arena);
        var designs = new RandomDesigns(space.Constraints);
        var random = new RandomStream(0, 0);
        double affordable = Math.Min(Cost / CostPerSamplingWork, MostSamplingWork);
        int draws = (int)Math.Clamp(
            affordable / WorkModel.PatternPrefix(space.Points - 1, space.Sites), LeastDraws, MostDraws);
        int passed = Enumerable.Range(0, draws)
            .Select(_ => designs.Draw(random))
            .Count(design => enumerator.WithMargin(design) >= floor && !space.Constraints.Forbids(design));
        return designs.Count * evaluator.Cost * passed / draws;
    }
}
