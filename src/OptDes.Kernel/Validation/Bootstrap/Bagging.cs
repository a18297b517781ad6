namespace OptDes;

/// <summary>The design with the best mean R² over the replicates: the best of their own designs, then improved a visit at a time.</summary>
internal static class Bagging
{
    /// <summary>The multiplications that each of the two stages may take.</summary>
    private const double Budget = 2e9;

    public static int[] Best(AllowedTimes allowed, int[] start, Replicate[] replicates, Job job)
    {
        CriterionSketch[] sketches = [.. replicates.Select(replicate => replicate.Sketch).OfType<CriterionSketch>()];
        if (sketches.Length == 0) return start;
        int p = start.Length, affordable = (int)Math.Max(4, Budget / (sketches.Length * (2000 + 100.0 * p * p)));
        HashSet<string> tried = [];
        (int[] Sites, double R2) best = (start, -1);
        bool Improve(IEnumerable<int[]> proposals, int most)
        {
            int[][] fresh = [.. proposals.Where(sites => tried.Add(string.Join(',', sites))).Take(Math.Max(0, most))];
            double[] means = Workers.Map(job, fresh.Length, i => sketches.Average(sketch => sketch.R2(fresh[i])), "bagging");
            double before = best.R2;
            foreach ((int[] sites, double r2) in fresh.Zip(means))
            {
                if (r2 > best.R2 + 1e-10) best = (sites, r2);
            }
            return best.R2 > before;
        }
        Improve(replicates.Select(replicate => replicate.Sites).Prepend(start), affordable);
        int limit = tried.Count + affordable;
        for (bool improved = true; improved;) improved = Improve(Moves(allowed, best.Sites), limit - tried.Count);
        return best.Sites;
    }

    private static IEnumerable<int[]> Moves(AllowedTimes allowed, int[] sites)
    {
        for (int step = 1; step < allowed.Times.Length; step += 1 + step / 2)
        {
            for (int side = 0; side < 2 * sites.Length; side++)
            {
                int[] moved = [.. sites];
                moved[side / 2] += side % 2 == 0 ? -step : step;
                Array.Sort(moved);
                if (moved[0] >= 0 && moved[^1] < allowed.Times.Length && allowed.Allows(moved)) yield return moved;
            }
        }
    }
}
