namespace OptDes;

/// <summary>The constraints, resolved into the sites of a search.</summary>
/// <param name="Times">The sites' times, increasing.</param>
/// <param name="Included">The sites that every design has.</param>
/// <param name="Next">For each site the first that may follow it, or null if any may.</param>
internal sealed record AllowedTimes(double[] Times, int[] Included, int[]? Next)
{
    /// <summary>The most points that a design can have.</summary>
    public int Capacity
    {
        get
        {
            int count = 0;
            for (int site = 0; site < Times.Length; site = After(site)) count++;
            return count;
        }
    }

    public int After(int site) => Next?[site] ?? site + 1;

    public static AllowedTimes Of(Model model, DesignOptions options)
    {
        double tolerance = Grids.Tolerance(model.Times);
        double[] included = Distinct(options.Include, tolerance);
        CheckIncluded(included, options, model.Labels, tolerance);
        return Of(options.Candidates is null ? model.Times : Distinct(options.Candidates, tolerance), included, options, tolerance);
    }

    /// <summary>From sorted times, where the included ones are known to be allowed.</summary>
    public static AllowedTimes Of(double[] candidates, double[] included, DesignOptions options, double tolerance)
    {
        double gap = options.MinGap - tolerance;
        bool IsFree(double time) => options.Permits(time, tolerance) && Array.TrueForAll(included, other => Math.Abs(time - other) > tolerance && Math.Abs(time - other) >= gap);
        double[] times = [.. candidates.Where(IsFree), .. included];
        Array.Sort(times);
        int[]? next = gap > 0 ? [.. times.Select((time, site) => Math.Max(site + 1, Vectors.LowerBound(times, time + gap)))] : null;
        return new AllowedTimes(times, [.. included.Select(time => Array.IndexOf(times, time))], next);
    }

    public bool HasRoomFor(int p) => p >= Included.Length && p <= Capacity;

    public void RequireRoomFor(long p, Model model, DesignOptions options)
    {
        if (p < 1) throw new InputException($"p must be at least 1, not {p}.");
        if (p < Included.Length) throw new InputException($"include has {Included.Length} times, more than p = {p}; p counts the included times.");
        if (p > Capacity)
        {
            (string Name, bool Used)[] all = [("candidates", options.Candidates is not null), ("window", options.Window is not null), ("exclude", options.Exclude.Length > 0),
                ("include", Included.Length > 0 && Next is not null), ($"min_gap = {model.Labels.ShowDistance(options.MinGap)}", Next is not null)];
            string used = string.Join(" and ", all.Where(constraint => constraint.Used).Select(constraint => constraint.Name));
            throw new InputException(used.Length == 0
                ? $"p = {p} is above the number of candidate times, {model.Size}. Lower p, or fit the model on a finer grid."
                : $"No design has p = {p} times: with {used}, there is room for {Capacity}. Lower p or relax {(used.Contains(" and ") ? "these" : "that")}.");
        }
        Require.Between(p, 1, Limits.DesignPoints, "p");
    }

    /// <summary>Whether some ascending sites make an allowed design.</summary>
    public bool Allows(int[] sites) => sites.Skip(1).Select((site, k) => site >= After(sites[k])).All(apart => apart) && Included.All(sites.Contains);

    /// <summary>The first so many sites.</summary>
    public AllowedTimes Prefix(int count) => new(Times[..count], Included, Next?[..count].Select(next => Math.Min(next, count)).ToArray());

    private static double[] Distinct(double[] times, double tolerance)
    {
        List<double> kept = [];
        foreach (double time in times.Order())
        {
            if (kept.Count == 0 || time - kept[^1] > tolerance) kept.Add(time);
        }
        return [.. kept];
    }

    private static void CheckIncluded(double[] included, DesignOptions options, Labels labels, double tolerance)
    {
        foreach ((int k, double time) in included.Index())
        {
            if (options.Window is { } window && !window.Contains(time, tolerance))
                throw new InputException($"include has {labels.Show(time)}, which is outside window ({window.Show(labels)}).");
            if (!options.Permits(time, tolerance)) throw new InputException($"include has {labels.Show(time)}, which exclude rules out.");
            if (k > 0 && time - included[k - 1] < options.MinGap - tolerance)
                throw new InputException($"include has {labels.Show(included[k - 1])} and {labels.Show(time)}, which are closer than min_gap = {labels.ShowDistance(options.MinGap)}.");
        }
    }
}
