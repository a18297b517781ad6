namespace OptDes;

/// <summary>Supplement A.8: R²(t) for designs that end by t, and t_α, the first t with R²(t) ≥ (1 − α) R²(T).</summary>
internal static class EarliestDesign
{
    private const int MostEnds = 101;
    private const double Effort = 0.05;

    public static Fields Find(Plan plan, int p, double alpha, Job job)
    {
        if (alpha != 0) Require.Share(alpha, "alpha");
        AllowedTimes allowed = plan.Allowed;
        int last = allowed.Times.Length - 1, first = 0;
        for (int k = 1; k < p; k++) first = allowed.After(first);
        first = Math.Max(first, allowed.Included.LastOrDefault());

        SearchProblem whole = plan.Problem(p);
        SearchResult Best(int end, double effort, int[]? hint) => plan.Search(
            new SearchProblem(whole.Covariance.Block(end + 1, end + 1), whole.Ridge[..(end + 1)], whole.Factor.Block(whole.Factor.Rows, end + 1), p)
            {
                Included = whole.Included,
                Next = allowed.Prefix(end + 1).Next,
            }, effort, job, hint);

        // Going back from the end, a design stays best until the study ends before its last time.
        int count = Math.Min(MostEnds, last - first + 1);
        var found = new SortedList<int, SearchResult>();
        SearchResult best = Best(last, 1, null);
        for (int k = count - 1; k >= 0; k--)
        {
            job.Report("earliest design", 1 - (k + 1.0) / count);
            int end = count == 1 ? last : first + (int)((long)k * (last - first) / (count - 1));
            found[end] = best = best.Sites[^1] <= end ? best : Best(end, Effort, null);
        }

        double wanted = (1 - alpha) * found.Values.Max(result => result.R2) - 1e-12;
        int enough = found.First(entry => entry.Value.R2 >= wanted).Key;
        for (int tooEarly = found.Keys.LastOrDefault(end => end < enough, first - 1); enough - tooEarly > 1;)
        {
            int middle = (tooEarly + enough) / 2;
            if ((found[middle] = Best(middle, Effort, found[enough].Sites)).R2 >= wanted) enough = middle;
            else tooEarly = middle;
        }
        if (!found[enough].Proven && Best(enough, 1, found[enough].Sites) is var again && again.R2 >= found[enough].R2) found[enough] = again;

        double highest = 0;
        return new Fields
        {
            ["ends"] = found.Keys.Select(end => allowed.Times[end]).ToArray(),
            ["r2"] = found.Values.Select(result => highest = Math.Clamp(result.R2, highest, 1)).ToArray(),
            ["alpha"] = alpha,
            ["end"] = allowed.Times[enough],
            ["design"] = DesignDoubts.Voice(plan.Found(found[enough]), job).ToFields(),
        };
    }
}
