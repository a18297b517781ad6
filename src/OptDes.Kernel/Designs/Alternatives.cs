namespace OptDes;

/// <summary>The best designs that differ from each other: each has, against every better one, a k-th time at least a distance from its k-th.</summary>
internal static class Alternatives
{
    private const int MostDesigns = 100;

    public static Fields Find(Plan plan, int p, long count, double? distance, Job job)
    {
        Require.Between(count, 1, MostDesigns, "count");
        double apart = distance ?? plan.Model.Span / 20, tolerance = Grids.Tolerance(plan.Model.Times);
        Require.NonNegative([apart], "distance");
        double[] times = plan.Allowed.Times;
        List<(int[] First, int[] Last)> boxes = [];
        List<Design> designs = [];
        SearchProblem problem = plan.Problem(p);
        while (designs.Count < count)
        {
            job.Report("alternatives", (double)designs.Count / count);
            SearchResult result;
            try
            {
                result = plan.Search(problem with { Forbidden = [.. boxes] }, 1, job);
            }
            catch (InputException) when (designs.Count > 0)
            {
                job.Warn($"Only {designs.Count} designs were found that differ by the distance asked for.");
                break;
            }
            designs.Add(DesignDoubts.Voice(plan.Found(result), job));
            boxes.Add(([.. result.Sites.Select(site => Math.Min(site, Vectors.LowerBound(times, times[site] - apart + tolerance)))],
                [.. result.Sites.Select(site => Math.Max(site, Vectors.LowerBound(times, times[site] + apart - tolerance) - 1))]));
        }
        return new Fields { ["designs"] = designs.Select(design => design.ToFields()), ["distance"] = apart };
    }
}
