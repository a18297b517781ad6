using OptDes.Numerics;
using OptDes.Runtime;
using static OptDes.Search.EnumerationConstants;

namespace OptDes.Search;

/// <summary>Tries every design, with the threads taking turns at the designs' first one or two points.</summary>
internal sealed unsafe class Enumeration : IDisposable
{
    private readonly SearchSpace space;
    private readonly Arena arena = new();
    private readonly Layout layout;

    /// <summary>All designs, in settled boxes.</summary>
    private readonly Box[] whole;

    /// <summary>Lays the problem out and estimates the work, given the R² that passes the filter.</summary>
    public Enumeration(SearchSpace space, Evaluator evaluator, double floor)
    {
        this.space = space;
        layout = new Layout(space, space.Sites, arena);
        whole = [.. space.Constraints.Settle(space.Constraints.Whole).Take(MostBoxes + 1)];
        Cost = whole.Length > MostBoxes ? double.PositiveInfinity : CostOf(whole);
        if (Cost < WorkPerThread && space.Margin < space.LeastRidge * NegligibleMargin) return;

        // Where most designs tie, or differ by less than the rounding margin, the filter lets them through.
        var designs = new RandomDesigns(space.Constraints);
        (int drawn, int passed) = SampleFilter(designs, floor);

        // Designs that follow one another have most sites in common, which spares the evaluator half of its work.
        CostPerDesign = evaluator.Cost / 2 * passed / drawn;
        Cost += designs.Count * CostPerDesign;
    }

    public double Cost { get; }

    /// <summary>The evaluator's mean work, which is nothing unless the criterion is nearly flat.</summary>
    public double CostPerDesign { get; }

    /// <summary>The counted work of enumerating only these boxes.</summary>
    public double CostOf(Box[] boxes)
    {
        double[] scratch = new double[2 * layout.Capacity];
        double cost = 0;
        foreach (Box box in boxes.SelectMany(space.Constraints.Settle))
        {
            space.Deadline.Checkpoint();
            layout.TryArrange(box.First, box.Last);
            cost += layout.Cost(scratch) + (CostPerDesign > 0 ? CostPerDesign * box.Volume : 0);
        }
        return cost;
    }

    /// <param name="best">Holds a design already: the better it is, the fewer pass the filter.</param>
    /// <param name="bound">The bound known so far, for reports of progress.</param>
    public void Run(Incumbent best, double bound)
    {
        for (int i = 0; i < whole.Length; i++)
        {
            double cost = whole.Length == 1 ? Cost : CostOf([whole[i]]);
            RunBox(whole[i], cost, best, fraction => Report((i + fraction) / whole.Length, bound - best.R2));
        }
    }

    /// <summary>Enumerates only these boxes, largest first.</summary>
    public void Run(Box[] boxes, Incumbent best, double bound)
    {
        boxes = [.. boxes.SelectMany(space.Constraints.Settle).OrderByDescending(box => box.Volume)];
        Enumerator Create(Arena own) => new(space, new Layout(space, space.Sites, own), best, own);
        RunTasks(boxes.Length, Threads(Cost), Create, (worker, enumerator, task) =>
        {
            if (worker == 0) Report(task / (double)boxes.Length, bound - best.R2);
            space.Deadline.Checkpoint();
            enumerator.Layout.TryArrange(boxes[task].First, boxes[task].Last);
            enumerator.Layout.Fill();
            enumerator.Run([]);
        });
    }

    public void Dispose() => arena.Dispose();

    private void RunBox(Box box, double cost, Incumbent best, Action<double> report)
    {
        int threads = Threads(space.Points < 3 ? 0 : cost);
        layout.TryArrange(box.First, box.Last);
        layout.Fill();
        Enumerator Create(Arena own) => new(space, layout, best, own);
        if (space.Points < 3 || cost < WorkPerThread)
        {
            using var scratch = new Arena();
            Create(scratch).Run([]);
            return;
        }

        bool byPairs = space.Points >= PointsForPairTasks;
        int firsts = layout.Last[0] - layout.First[0] + 1;
        int seconds = byPairs ? layout.Last[1] - layout.First[1] + 1 : 1;
        int tasks = firsts * seconds;
        int[] latestFirst = new int[threads];
        Array.Fill(latestFirst, -1);
        RunTasks(tasks, threads, Create, (worker, enumerator, task) =>
        {
            int first = layout.First[0] + task / seconds;
            int second = layout.First[1] + task % seconds;
            if (byPairs && second < layout.Next[first]) return;
            if (worker == 0) report(1 - Math.Pow(1 - task / (double)tasks, space.Points));
            enumerator.Run(byPairs ? [first, second] : [first], latestFirst[worker] == first ? 1 : 0);
            latestFirst[worker] = first;
        });
    }

    /// <summary>Draws random designs, and counts those that would pass the filter.</summary>
    private (int Drawn, int Passed) SampleFilter(RandomDesigns designs, double floor)
    {
        using var own = new Arena();
        var scratch = new RankOneDesign(space, own);
        var random = new RandomStream(0, 0);
        double until = scratch.Work + Math.Min(Cost / CostPerSamplingWork, MostSamplingWork);
        int drawn = 0;
        int passed = 0;
        while (drawn < LeastDraws || (drawn < MostDraws && scratch.Work < until && passed < EnoughPassed))
        {
            int[] design = designs.Draw(random);
            if (WithMargin(design, scratch) >= floor && !space.Constraints.Forbids(design)) passed++;
            drawn++;
        }
        return (drawn, passed);
    }

    /// <summary>The R² as the filter sees it: the mean over the subjects' last visits.</summary>
    private double WithMargin(int[] design, RankOneDesign scratch)
    {
        scratch.Reset([]);
        double mean = 0;
        double staying = 1;
        foreach (int site in design)
        {
            mean += (staying - space.Retention[site]) * (scratch.Value + space.Margin * scratch.TraceOfInverse());
            staying = space.Retention[site];
            scratch.Add(site);
        }
        return mean + staying * (scratch.Value + space.Margin * scratch.TraceOfInverse());
    }

    private void Report(double fraction, double gap) =>
        space.Deadline.Job.Report("searching", fraction, Math.Max(0, gap));

    /// <summary>Each thread keeps up to p − 2 pairs of triangles, so a large grid gets fewer threads.</summary>
    private int Threads(double cost)
    {
        long doubles = Math.Max(space.Points - 2L, 1) * layout.Capacity * layout.Capacity;
        Memory.Require(doubles);
        return (int)Math.Clamp(Math.Min(cost / WorkPerThread, MostDoubles / doubles), 1, space.Deadline.Job.Threads);
    }

    /// <summary>Runs body(worker, its enumerator, task) for every task.</summary>
    private void RunTasks(int tasks, int threads, Func<Arena, Enumerator> create, Action<int, Enumerator, int> body)
    {
        using var enumerators = new PerWorker<Enumerator>(threads, create);
        Workers.For(space.Deadline.Job, tasks, threads, (worker, task) => body(worker, enumerators[worker], task));
    }
}
