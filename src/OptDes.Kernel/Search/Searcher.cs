using System.Diagnostics.CodeAnalysis;

namespace OptDes;

/// <summary>Runs the search that the settings ask for. Every choice rests on counted work, never on a clock, so results reproduce.</summary>
internal sealed class Searcher
{
    /// <summary>What "auto" may spend on a proof: a few seconds of one core.</summary>
    private const double AutoWork = 5e9;

    /// <summary>Below this, enumeration ends before a branch and bound could pay for its preparations.</summary>
    private const double QuickEnumeration = 2e6;

    private readonly SearchSettings settings;
    private readonly Incumbent best;
    private readonly Judge judge;
    private BranchAndBound? tree;
    private string method;
    private double cheapBound = 1;

    private Searcher(SearchSettings settings, Incumbent best, Judge judge) =>
        (this.settings, this.best, this.judge, method) = (settings, best, judge, settings.Method == "sequential" ? "sequential" : "exchange");

    private double Bound => Math.Min(1, Math.Max(best.Ceiling, Math.Min(cheapBound, tree?.Bound ?? 1)));

    /// <summary>A search that is cancelled or out of time still gives its best design and a valid bound.</summary>
    public static SearchResult Run(SearchProblem problem, SearchSettings settings, Job job)
    {
        Require.OneOf(settings.Method, "search", "auto", "exact", "sequential", "exchange", "enumeration", "branch_and_bound");
        var deadline = new Deadline(job, settings.TimeLimit);
        var constraints = new Constraints(problem);
        var best = new Incumbent(constraints.Points);
        var searcher = new Searcher(settings, best, new Judge(problem, constraints));

        // These stand if the search is stopped while it prepares.
        searcher.judge.Offer(constraints.Earliest(job), best);
        searcher.judge.Offer(constraints.Spread(), best);
        int[]? hint = settings.Hint is null || settings.Method == "sequential" ? null : constraints.Reduce(settings.Hint);
        if (hint is not null) searcher.judge.Offer(hint, best);
        string reason;
        try
        {
            reason = constraints.Points == 0 ? searcher.ProvenBy("enumeration") : searcher.Search(new SearchSpace(problem, constraints, deadline), hint);
        }
        catch (OperationCanceledException) when (deadline.Passed())
        {
            reason = deadline.Reason!;
        }
        return new SearchResult(
            constraints.Expand(best.Design), best.R2, reason == "proven" ? best.R2 : searcher.Bound, reason, searcher.method, searcher.tree?.Nodes ?? 0);
    }

    private string Search(SearchSpace space, int[]? hint)
    {
        using var arena = new Arena();
        var exchange = new Exchange(space, judge, arena);
        cheapBound = space.CheapBound();
        if (settings.Method == "sequential" && Sequential.Run(space, exchange.Design))
        {
            best.Clear();
            judge.Offer(exchange.Design.Sorted(), best);
            return "heuristic";
        }

        foreach (int[] start in hint is null ? [[]] : new[] { [], hint })
        {
            exchange.Design.Reset(start);
            if (!Sequential.Complete(space, exchange.Design)) exchange.Design.Reset(best.Design);
            judge.Offer(exchange.Design.Sorted(), best);
            exchange.Polish(best);
        }
        if (settings.Method == "exchange") RunExchange(space, [.. best.Design], Exchange.UsualWork(space) * settings.Effort);
        return settings.Method is "sequential" or "exchange" ? "heuristic" : Prove(space, exchange.Design);
    }

    private string Prove(SearchSpace space, WorkingDesign scratch)
    {
        if (cheapBound < best.ToBeat(space.Constraints.Whole.First)) return ProvenBy("branch_and_bound");
        using var enumeration = new Enumeration(space, scratch, judge, best.Floor);
        double budget = settings.Method == "auto" ? Math.Max(AutoWork * settings.Effort, QuickEnumeration) : double.PositiveInfinity;

        // Without twins in mind, the enumerator would have every tie judged; so they are worth a look even where it seems cheap.
        if (Twins.Find(space) is { } twins && twins.Designs * judge.Cost < Math.Min(budget, Math.Max(enumeration.Cost, QuickEnumeration)))
        {
            method = "enumeration";
            twins.OfferPackedDesigns(judge, best);
            return "proven";
        }

        if (settings.Method == "branch_and_bound" || enumeration.Cost > budget)
            return Branch(space, enumeration, budget, double.PositiveInfinity) ? "proven" : "budget";
        double gamble = Gamble(enumeration.Cost);
        if (settings.Method != "enumeration" && enumeration.Cost > QuickEnumeration && gamble > Relaxation.LeastCost(space))
        {
            if (Branch(space, enumeration, gamble, gamble / 8) || Finish(tree, enumeration)) return "proven";
        }
        method = "enumeration";
        enumeration.Run(best, Bound);
        return "proven";
    }

    /// <summary>The work spent on trying to avoid an enumeration. A short one gets a smaller share, as a small tree keeps only one thread busy.</summary>
    private static double Gamble(double enumeration) => enumeration * Math.Min(0.05, 0.02 + enumeration / 5e9);

    /// <summary>Many proofs are over sooner than a full exchange, so that waits until a short one and a short tree have failed.</summary>
    [MemberNotNull(nameof(tree))]
    private bool Branch(SearchSpace space, Enumeration enumeration, double budget, double mostForExchange)
    {
        int[] start = [.. best.Design];
        double exchangeWork = Math.Min(Exchange.UsualWork(space) * settings.Effort, mostForExchange);
        RunExchange(space, start, exchangeWork / 16);
        method = "branch_and_bound";
        tree = new BranchAndBound(space, new Relaxation(space, best.R2, Math.Min(budget, AutoWork) / 4), best, enumeration.CostPerDesign);
        if (tree.Run(Math.Min(budget, exchangeWork), budget)) return true;
        RunExchange(space, start, exchangeWork);
        return tree.Run(budget, budget);
    }

    /// <summary>
    /// Branches on for as long as that saves more enumeration than it costs, then enumerates the boxes left open.
    /// False if they are no cheaper than all designs together.
    /// </summary>
    private bool Finish(BranchAndBound started, Enumeration enumeration)
    {
        for (double before = enumeration.Cost; ;)
        {
            Box[] open = started.Open;
            double left = enumeration.CostOf(open);
            if (left > 0.8 * enumeration.Cost) return false;
            if (started.Work + left >= before)
            {
                method = "enumeration";
                enumeration.Run(open, best, Bound);
                return true;
            }
            before = started.Work + left;
            if (started.Run(started.Work + left / 8, before)) return true;
        }
    }

    private void RunExchange(SearchSpace space, int[] start, double work) => Exchange.Run(space, start, best, settings.Seed, work, Bound);

    private string ProvenBy(string search)
    {
        method = search;
        return "proven";
    }
}
