namespace OptDes;

/// <summary>Tries every design, with the threads taking turns at the designs' first one or two points.</summary>
internal sealed unsafe class Enumeration : IDisposable
{
    /// <summary>Starting a thread costs about a tenth of this.</summary>
    private const double WorkPerThread = 5e5;

    private readonly SearchSpace space;
    private readonly Arena arena = new();
    private readonly Layout layout;

    public Enumeration(SearchSpace space)
    {
        this.space = space;
        layout = new Layout(space, space.Sites, arena);
        layout.Arrange(space.Constraints.Whole.First, space.Constraints.Whole.Last);
        Cost = layout.Cost(new double[2 * layout.Capacity]);
    }

    public double Cost { get; }

    /// <param name="best">Holds a design already: the better it is, the fewer pass the filter.</param>
    /// <param name="bound">The bound known so far, for reports of progress.</param>
    public void Run(Incumbent best, double bound)
    {
        layout.Fill();
        Job job = space.Deadline.Job;
        int threads = space.Points < 3 ? 1 : (int)Math.Clamp(Cost / WorkPerThread, 1, job.Threads);
        if (space.Points < 3 || Cost < WorkPerThread)
        {
            new Enumerator(space, layout, best, arena).Run([]);
            return;
        }

        int firsts = layout.Last[0] - layout.First[0] + 1, seconds = space.Points < 5 ? 1 : layout.Last[1] - layout.First[1] + 1;
        var workers = new (Arena? Arena, Enumerator Walk, int First)[threads];
        try
        {
            Workers.For(job, firsts * seconds, threads, (index, task) =>
            {
                int first = layout.First[0] + task / seconds, second = layout.First[1] + task % seconds;
                if (space.Points >= 5 && second < layout.Next[first]) return;
                ref var worker = ref workers[index];
                worker.Arena ??= new Arena();
                worker.Walk ??= new Enumerator(space, layout, best, worker.Arena);
                if (index == 0) job.Report("searching", 1 - Math.Pow(1 - task / ((double)firsts * seconds), space.Points), bound - best.R2);
                worker.Walk.Run(space.Points < 5 ? [first] : [first, second], worker.First == first + 1 ? 1 : 0);
                worker.First = first + 1;
            });
        }
        finally
        {
            foreach (var worker in workers) worker.Arena?.Dispose();
        }
    }

    public void Dispose() => arena.Dispose();
}
