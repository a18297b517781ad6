namespace OptDes;

/// <summary>How many points to take: the best design of each size, and a choice by cost or by the R² wanted.</summary>
internal sealed record SizeChoice(long? Fewest, long Most, double? Cost, double? WantedR2)
{
    /// <param name="plan">The target and constraints.</param>
    /// <param name="withRidge">The plan with its ridge chosen for designs of some size.</param>
    /// <param name="job">Progress and warnings.</param>
    public Fields Run(Plan plan, Func<int, Plan> withRidge, Job job)
    {
        int most = plan.CheckSize(Most);
        if (Fewest is { } asked) Require.Between(asked, 1, most, "min_p");
        int fewest = plan.CheckSize(Fewest ?? Math.Max(1, plan.Allowed.Included.Length));
        if (Cost is not null && WantedR2 is not null) throw new InputException("Choose p by cost or by r2, not both.");
        if (Cost is { } cost) Require.NonNegative([cost], "cost");
        if (WantedR2 is { } wanted) Require.Share(wanted, "r2");

        // One ridge serves every size, or their R² could not be compared.
        plan = withRidge((fewest + most) / 2);
        SearchProblem problem = plan.Problem(most);
        List<Design> designs = [];
        for (int p = fewest; p <= most; p++)
        {
            job.Report("choosing p", (p - fewest) / (most - fewest + 1.0));
            designs.Add(plan.Found(plan.Search(problem with { Points = p }, 1, job)));
        }
        double full = Math.Max(plan.R2(plan.Allowed.Times, job), designs.Max(design => design.R2));
        Design? chosen = Cost is { } price ? designs.MaxBy(design => design.R2 - price * design.Schedule.Length) : designs.Find(design => design.R2 >= WantedR2);
        if (WantedR2 is not null && chosen is null)
            job.Warn(FormattableString.Invariant($"No design of up to {most} points reaches an R² of {WantedR2}; measuring at every allowed time gives {full:F4}."));
        DesignDoubts.Voice(chosen ?? designs[^1], job);
        return new Fields
        {
            ["p"] = designs.Select(design => (double)design.Schedule.Length).ToArray(),
            ["r2"] = designs.Select(design => design.R2).ToArray(),
            ["designs"] = designs.Select(design => design.ToFields()),
            ["full_r2"] = full,
            ["chosen_p"] = chosen?.Schedule.Length,
        };
    }
}
