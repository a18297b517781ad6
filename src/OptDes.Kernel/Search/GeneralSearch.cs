using OptDes.Numerics;
using OptDes.Runtime;

namespace OptDes.Search;

/// <summary>
/// A search for any criterion under a schedule. There is no bound, so a proof tries every design; where that is too
/// dear, the general exchange runs from several starts.
/// </summary>
internal sealed class GeneralSearch
{
    // Judgements, not tuned: the starts, the designs that an ascent from one evaluates, and how threads share slots.
    private const int RandomStarts = 12;
    private const double EvaluationsPerPoint = 100;
    private const int SharedSlots = 2;
    private const int MostTasks = 1 << 16;

    private readonly ICriterion criterion;
    private readonly Constraints constraints;
    private readonly Deadline deadline;
    private readonly Incumbent best;

    private GeneralSearch(ICriterion criterion, ScheduleRule rule, Deadline deadline)
    {
        this.criterion = criterion;
        this.deadline = deadline;
        constraints = new Constraints(rule);
        best = new Incumbent(rule.Points);
    }

    /// <summary>The rule has no forbidden boxes. Cancelled or out of time, it gives its best so far.</summary>
    public static SearchResult Run(ICriterion criterion, ScheduleRule rule, SearchSettings settings, Job job)
    {
        var search = new GeneralSearch(criterion, rule, new Deadline(job, settings.TimeLimit));
        int[][] drawn = RandomDesigns.Draw(rule, RandomStarts, new RandomStream(settings.Seed, 0));
        return search.Run([.. settings.Starts.Where(start => rule.Allows(start)), .. drawn], settings);
    }

    private SearchResult Run(int[][] starts, SearchSettings settings)
    {
        double work = new RandomDesigns(constraints).Count * criterion.Cost(constraints.Rule.Points);
        SearchMethod method = Enumerates(work, settings) ? SearchMethod.Enumeration : SearchMethod.Exchange;
        SearchStop stop = settings.Method == SearchMethod.Auto ? SearchStop.Budget : SearchStop.Heuristic;
        best.Offer(starts[0], criterion.R2(starts[0]));
        try
        {
            // An enumeration that is cut short has seen only the earliest designs.
            if (method == SearchMethod.Exchange || double.IsFinite(settings.TimeLimit)) Exchange(starts, settings);
            if (method == SearchMethod.Enumeration)
            {
                Enumerate();
                stop = SearchStop.Proven;
            }
        }
        catch (OperationCanceledException) when (deadline.Passed())
        {
            stop = deadline.Reason;
        }
        return new SearchResult(best.Design, best.R2, stop == SearchStop.Proven ? best.R2 : 1, stop, method, 0);
    }

    private static bool Enumerates(double work, SearchSettings settings) => settings.Method switch
    {
        SearchMethod.Auto => work <= Math.Max(Budgets.Auto * settings.Effort, Budgets.QuickEnumeration),
        SearchMethod.Exact or SearchMethod.Enumeration => true,
        _ => false,
    };

    private void Exchange(int[][] starts, SearchSettings settings)
    {
        int points = constraints.Rule.Points;
        double ascents = ExchangeConstants.GeneralStageWork * settings.Effort
            / (EvaluationsPerPoint * points * criterion.Cost(points));
        starts = starts[..(int)Math.Min(starts.Length, Math.Max(ascents, Math.Max(1, settings.Starts.Count)))];
        foreach (int[] start in starts)
        {
            deadline.Checkpoint();
            SearchSettings own = settings with { Starts = [start], Effort = settings.Effort / starts.Length };
            SearchResult result = GeneralExchange.Run(criterion, constraints.Rule, own, deadline.Job.Step());
            best.Offer(result.Sites, result.R2);
        }
    }

    private void Enumerate()
    {
        List<int[]> prefixes = [[]];
        for (int slot = 0; slot < Math.Min(SharedSlots, constraints.Points); slot++)
        {
            if ((long)prefixes.Count * constraints.Sites > MostTasks) break;
            prefixes = [.. prefixes.SelectMany(Extensions)];
        }
        Workers.For(deadline.Job, prefixes.Count, task => EnumerateFrom(prefixes[task]), "searching");
    }

    private IEnumerable<int[]> Extensions(int[] prefix)
    {
        int first = prefix.Length == 0 ? 0 : constraints.Next[prefix[^1]];
        for (int site = first; site <= constraints.Whole.Last[prefix.Length]; site++) yield return [.. prefix, site];
    }

    private void EnumerateFrom(int[] prefix)
    {
        int[] design = [.. prefix, .. new int[constraints.Points - prefix.Length]];
        int[] sites = new int[constraints.Rule.Points];
        double cost = criterion.Cost(sites.Length);
        double unpolled = Deadline.WorkPerPoll;
        void Fill(int slot)
        {
            if (slot < design.Length)
            {
                int first = slot == 0 ? 0 : constraints.Next[design[slot - 1]];
                for (design[slot] = first; design[slot] <= constraints.Whole.Last[slot]; design[slot]++) Fill(slot + 1);
                return;
            }
            if ((unpolled += cost) > Deadline.WorkPerPoll)
            {
                unpolled = 0;
                deadline.Checkpoint();
            }
            constraints.Expand(design, sites);
            best.Offer(sites, criterion.R2(sites));
        }

        Fill(prefix.Length);
    }
}
