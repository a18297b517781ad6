namespace OptDes.Search;

/// <summary>Finds the allowed design with the highest criterion, by the best search that the pair admits.</summary>
internal static class Searcher
{
    /// <summary>
    /// A criterion of trace form under a schedule gets the method asked for. Any other pair gets the general exchange,
    /// which needs an allowed design among the starts.
    /// </summary>
    /// <exception cref="InputException">A schedule allows no design.</exception>
    public static SearchResult Run(ICriterion criterion, IFeasibility rule, SearchSettings settings, Job job) =>
        (criterion, rule) switch
        {
            (TraceCriterion trace, ScheduleRule schedule) => TraceSearch.Run(trace, schedule, settings, job),
            _ => GeneralExchange.Run(criterion, rule, settings, job),
        };
}
