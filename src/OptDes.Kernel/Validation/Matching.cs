namespace OptDes;

/// <summary>Which of a subject's visits stand for a design's times.</summary>
internal static class Matching
{
    /// <summary>For each time the nearest visit not yet taken, in order of time; null if some time has none in reach.</summary>
    public static double[]? Nearest(Model model, ReadOnlySpan<double> visits, ReadOnlySpan<double> times)
    {
        double tolerance = Grids.Tolerance(model.Times);
        int[] taken = new int[times.Length];
        double[] matched = new double[times.Length];
        for (int k = 0; k < times.Length; k++)
        {
            int after = Vectors.LowerBound(visits, times[k]), before = after - 1;
            while (before >= 0 && taken.AsSpan(0, k).Contains(before)) before--;
            while (after < visits.Length && taken.AsSpan(0, k).Contains(after)) after++;
            double early = before >= 0 && model.Covers(visits[before]) ? times[k] - visits[before] : double.PositiveInfinity;
            double late = after < visits.Length && model.Covers(visits[after]) ? visits[after] - times[k] : double.PositiveInfinity;
            double miss = Math.Min(early, late);
            if (miss > tolerance && miss > model.Reach(times[k])) return null;
            matched[k] = visits[taken[k] = early <= late + tolerance ? before : after];
        }
        Array.Sort(matched);
        return matched;
    }

    /// <summary>The best design among a subject's own visits, under the plan's constraints; null if they allow none.</summary>
    public static Func<double, double[]>? OwnBest(Plan plan, ReadOnlySpan<double> visits, int p, Job job)
    {
        (Model model, double[] allowed) = (plan.Model, plan.Allowed.Times);
        if (Nearest(model, visits, [.. plan.Allowed.Included.Select(site => allowed[site])]) is not { } included) return null;
        double[] usable = [.. visits.ToArray().Distinct().Where(time => model.Covers(time) && Math.Abs(time - allowed[Grids.Nearest(allowed, time)]) <= model.Reach(time))];
        if (included.Zip(included.Skip(1)).Any(pair => pair.Second - pair.First < Math.Max(plan.Options.MinGap - Grids.Tolerance(model.Times), double.Epsilon))) return null;
        var sites = AllowedTimes.Of(usable, included, plan.Options, Grids.Tolerance(model.Times));
        if (!sites.HasRoomFor(p)) return null;

        SearchProblem first = plan.Problem(p, sites);
        Matrix factor = Cholesky.Pivoted(Products.Gram(first.Factor), first.Sites, job);
        if (factor.Rows > 0) first = first with { Factor = factor };
        Place[] places = Grids.Locate(model.Times, sites.Times);
        return ridge =>
        {
            if (sites.Times.Length == p) return sites.Times;
            var instrument = new Instrument(model, ridge, plan.Options.NoiseVariance, job);
            SearchProblem problem = first with { Covariance = instrument.Covariance(places), Ridge = Array.ConvertAll(places, instrument.NoiseAt) };
            return [.. plan.Search(problem, Plan.RepeatedEffort, job).Sites.Select(site => sites.Times[site])];
        };
    }
}
