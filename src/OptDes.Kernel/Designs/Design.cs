namespace OptDes;

/// <summary>When to measure, and how good that is.</summary>
public sealed record Design
{
    internal Design(Plan plan, double[] times, double r2) => (Plan, Schedule, R2) = (plan, times, Math.Clamp(r2, 0, 1));

    /// <summary>The measurement times.</summary>
    public ReadOnlySpan<double> Times => Schedule;

    /// <summary>The share of the target's variance that the measurements explain.</summary>
    public double R2 { get; }

    /// <summary>What was added to the diagonal of the covariance.</summary>
    public double Ridge => Plan.Instrument.Ridge;

    /// <summary>Whether no allowed design is better.</summary>
    public bool Proven => StopReason == "proven";

    /// <summary>No allowed design has a higher R².</summary>
    public double Bound { get; internal init; } = 1;

    /// <summary>"proven", "heuristic", "budget", "time_limit", "cancelled" or "given".</summary>
    public string StopReason { get; internal init; } = "given";

    /// <summary>The search that ran, or "none".</summary>
    public string Search { get; internal init; } = "none";

    /// <summary>The nodes of the branch and bound.</summary>
    public long Nodes { get; internal init; }

    internal Plan Plan { get; }
    internal double[] Schedule { get; }

    internal Fields ToFields()
    {
        long subjects = Plan.Model.Summary?.Subjects ?? 0, freedom = subjects - Schedule.Length - 1;
        return new Fields
        {
            ["times"] = Schedule,
            ["r2"] = R2,
            ["ridge"] = Ridge,
            ["target"] = Plan.Target.Describe(Plan.Model.Labels),
            ["search"] = Search,
            ["proven"] = Proven,
            ["nodes"] = Nodes,
            ["bound"] = Bound,
            ["stop_reason"] = StopReason,
            ["adjusted_r2"] = freedom > 0 ? 1 - (1 - R2) * (subjects - 1) / freedom : null,
            ["ridge_candidates"] = Plan.RidgeTrial?.Candidates,
            ["ridge_errors"] = Plan.RidgeTrial?.Errors,
        };
    }
}

/// <summary>The ridges that were cross-validated, and the error of each.</summary>
internal sealed record RidgeTrial(double[] Candidates, double[] Errors);
