namespace OptDes;

/// <summary>Runs the search that the settings ask for.</summary>
internal sealed class Searcher
{
    private readonly SearchSettings settings;
    private readonly Incumbent best;
    private string method;
    private double bound = 1;

    private Searcher(SearchSettings settings, int points) =>
        (this.settings, best, method) = (settings, new Incumbent(points), settings.Method == "sequential" ? "sequential" : "exchange");

    /// <summary>A search that is cancelled or out of time still gives its best design and a valid bound.</summary>
    public static SearchResult Run(SearchProblem problem, SearchSettings settings, Job job)
    {
        Require.OneOf(settings.Method, "search", "auto", "exact", "sequential", "exchange", "enumeration", "branch_and_bound");
        var deadline = new Deadline(job, settings.TimeLimit);
        var constraints = new Constraints(problem);
        var searcher = new Searcher(settings, constraints.Points);
        Incumbent best = searcher.best;
        new Judge(problem, constraints).Offer(constraints.Earliest(job), best);
        string reason;
        try
        {
            reason = constraints.Points == 0 ? "proven" : searcher.Search(new SearchSpace(problem, constraints, deadline));
        }
        catch (OperationCanceledException) when (deadline.Passed())
        {
            reason = deadline.Reason!;
        }
        return new SearchResult(constraints.Expand(best.Design), best.R2, reason == "proven" ? best.R2 : Math.Max(best.R2, searcher.bound), reason, searcher.method, 0);
    }

    private string Search(SearchSpace space)
    {
        using var arena = new Arena();
        var exchange = new Exchange(space, arena);
        if (settings.Method == "sequential")
        {
            var own = new Incumbent(space.Points);
            if (Sequential.Run(space, exchange.Design, own)) best.Clear();
            best.Offer(own);
            return "heuristic";
        }
        if (Sequential.Complete(space, exchange.Design)) exchange.Polish(best);
        using var enumeration = new Enumeration(space);
        if (settings.Method == "exchange" || (settings.Method == "auto" && enumeration.Cost > 4e9 * settings.Effort))
        {
            Exchange.Run(space, best, settings.Seed, Math.Min(1.5e9, 2e3 * space.Points * space.Points * space.Sites) * settings.Effort, bound);
            return settings.Method == "auto" ? "budget" : "heuristic";
        }
        (method, bound) = ("enumeration", 1);
        enumeration.Run(best, bound);
        return "proven";
    }
}
