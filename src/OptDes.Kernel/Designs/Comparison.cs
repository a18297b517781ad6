namespace OptDes;

/// <summary>A design beside the schedules that one might use without it. Even and random ones obey its constraints.</summary>
internal static class Comparison
{
    private const int DrawsPerCheckpoint = 500;

    public static Fields Of(Design design, IReadOnlyList<(string Name, double[] Times)> schedules, long draws, Job job)
    {
        Require.Between(draws, 1, Limits.Replicates, "draws");
        Plan plan = design.Plan;
        int p = plan.CheckSize(design.Schedule.Length);
        double[] TimesOf(int[] sites) => [.. sites.Select(site => plan.Allowed.Times[site])];
        List<(string Name, Design Design)> rows =
        [
            ("design", design),
            ("even", plan.Evaluate(TimesOf(Even(plan.Allowed, p)), job)),
            ("random", plan.Evaluate(TimesOf(MedianRandom(plan, p, (int)draws, job)), job)),
        ];
        foreach ((string name, double[] times) in schedules)
        {
            if (rows.Exists(row => row.Name == name)) throw new InputException($"The schedule name '{name}' is taken by a row of the comparison. Choose another.");
            rows.Add((name, plan.Evaluate(times, job, $"times in schedule '{name}'")));
        }
        return new Fields
        {
            ["names"] = rows.Select(row => row.Name),
            ["times"] = rows.Select(row => row.Design.Schedule),
            ["r2"] = rows.Select(row => row.Design.R2).ToArray(),
            ["efficiency"] = rows.Select(row => Efficiency(row.Design, design)).ToArray(),
        };
    }

    /// <summary>What a schedule in use loses against the best design.</summary>
    public static Fields Review(Design current, Job job)
    {
        Plan plan = current.Plan;
        Design best = DesignDoubts.Voice(plan.Found(plan.Search(plan.Problem(plan.CheckSize(current.Schedule.Length)), 1, job)), job);
        double loss = best.R2 - current.R2;
        return new Fields
        {
            ["current"] = current.ToFields(),
            ["best"] = best.ToFields(),
            ["loss"] = Math.Abs(loss) < 1e-10 ? 0 : loss,
            ["efficiency"] = Efficiency(current, best),
        };
    }

    private static double Efficiency(Design design, Design reference) =>
        Math.Abs(design.R2 - reference.R2) < 1e-10 ? 1 : design.R2 / Math.Max(reference.R2, 1e-10);

    private static int[] MedianRandom(Plan plan, int p, int draws, Job job)
    {
        SearchProblem problem = plan.Problem(p);
        var random = new RandomStream(plan.Options.Seed, 0);
        List<int[]> designs = [];
        while (designs.Count < draws)
        {
            job.Checkpoint();
            designs.AddRange(RandomDesigns.Draw(problem, Math.Min(DrawsPerCheckpoint, draws - designs.Count), random));
        }
        double[] r2 = Workers.Map(job, draws, i => Criterion.R2(problem, designs[i]), "random designs");
        return designs[Enumerable.Range(0, draws).OrderBy(i => Math.Round(r2[i], 9)).ElementAt((draws - 1) / 2)];
    }

    /// <summary>The allowed design nearest, in squared distance, to p even times from the first allowed time to the last.</summary>
    private static int[] Even(AllowedTimes allowed, int p)
    {
        double[] times = allowed.Times;
        int sites = times.Length;
        double span = Math.Max(times[^1] - times[0], double.Epsilon);

        // cost[k, j]: the least cost of placing points k, k + 1, ... on sites j, j + 1, ...
        double[,] cost = new double[p + 1, sites + 1];
        bool[,] take = new bool[p, sites];
        for (int k = 0; k < p; k++) cost[k, sites] = double.PositiveInfinity;
        for (int j = sites - 1; j >= 0; j--)
        {
            bool included = allowed.Included.Contains(j);
            cost[p, j] = included ? double.PositiveInfinity : cost[p, j + 1];
            for (int k = 0; k < p; k++)
            {
                double miss = (times[j] - times[0]) / span - (p == 1 ? 0.5 : k / (p - 1.0)), taking = miss * miss + cost[k + 1, allowed.After(j)];
                take[k, j] = included || taking <= cost[k, j + 1] + 1e-12;
                cost[k, j] = take[k, j] ? taking : cost[k, j + 1];
            }
        }
        int[] design = new int[p];
        for (int k = 0, j = 0; k < p; j = allowed.After(design[k++] = j))
        {
            while (!take[k, j]) j++;
        }
        return design;
    }
}
