using OptDes.Runtime;

namespace OptDes;

/// <summary>What a trial of two arms is to show, and what is settled about it.</summary>
public sealed record TrialOptions
{
    /// <summary>Keeps the ends of a range finite.</summary>
    private const double HighestLevel = 0.9999;

    /// <summary>Beyond these, 1 − α/2 is lost to rounding, and one arm is no arm.</summary>
    private const double LeastAlpha = 1e-12;
    private const double MostAllocation = 1000;

    /// <summary>
    /// The treated arm's mean less the control arm's, at each time of the grid; of the logarithm, if the model is. One
    /// number is the difference at the last visit for "final", and that of the slopes for "slope".
    /// </summary>
    public double[]? Effect { get; init; }

    /// <summary>The times at which <see cref="Effect"/> is given, if they are not the model's.</summary>
    public double[]? EffectGrid { get; init; }

    /// <summary>
    /// In place of <see cref="Effect"/>: the covariate whose estimated effect in the pilot is to serve.
    /// </summary>
    public string? EffectCovariate { get; init; }

    /// <summary>
    /// That covariate's control arm and treated arm; by default its two values, a placebo or control first.
    /// </summary>
    public IReadOnlyList<string>? Arms { get; init; }

    /// <summary>What the analysis tests: "shape", "final" or "slope".</summary>
    public string Estimand { get; init; } = "shape";

    /// <summary>The number of visits, whose times are to be found.</summary>
    public long? P { get; init; }

    /// <summary>A schedule to judge, in place of <see cref="P"/>.</summary>
    public double[]? Times { get; init; }

    /// <summary>The power wanted; 0.8 by default.</summary>
    public double? Power { get; init; }

    /// <summary>In place of <see cref="Power"/>: the subjects in all, or the controls and the treated.</summary>
    public long[]? Subjects { get; init; }

    /// <summary>The level of the two-sided test.</summary>
    public double Alpha { get; init; } = 0.05;

    /// <summary>The treated subjects for each control; 1 by default.</summary>
    public double? Allocation { get; init; }

    /// <summary>The cost of enrolling a subject. With costs and no <see cref="P"/>, that is chosen too.</summary>
    public double? SubjectCost { get; init; }

    /// <summary>The cost of a visit that is attended: one number, or one for each time of the grid.</summary>
    public double[]? VisitCost { get; init; }

    /// <summary>The most visits that the costs may choose; 10 by default.</summary>
    public long? MaxP { get; init; }

    /// <summary>That of the ranges which the pilot's uncertainty leaves.</summary>
    public double Level { get; init; } = 0.95;

    internal void Check()
    {
        CheckVisits();
        Require.Proportion(Alpha, "alpha");
        if (Alpha < LeastAlpha) throw new InputException($"alpha must be at least {Require.Show(LeastAlpha)}.");
        CheckSize();
        Require.Proportion(Level, "level");
        if (Level > HighestLevel) throw new InputException($"level must be at most {Require.Show(HighestLevel)}.");
    }

    private void CheckVisits()
    {
        if (P is not null && Times is not null)
            throw new InputException("Give p to find the times, or times to judge them, not both.");
        if (SubjectCost is null != VisitCost is null)
            throw new InputException("Give both subject_cost and visit_cost; either may be 0.");
        if (P is not null || Times is not null)
        {
            if (MaxP is null) return;
            throw new InputException("max_p limits the visits that costs choose, so it cannot go with p or times.");
        }
        if (SubjectCost is null)
        {
            throw new InputException("A trial needs p, the number of visits; or times, a schedule to judge; "
                + "or subject_cost and visit_cost, to choose the number of visits too.");
        }
        if (Subjects is not null)
        {
            throw new InputException("The costs choose the cheapest study of a given power, its subjects included. "
                + "For the power of a given number of subjects, give p or times.");
        }
        if (MaxP is { } most) Require.Between(most, 1, Limits.DesignPoints, "max_p");
    }

    private void CheckSize()
    {
        if (Allocation is { } ratio && !(ratio >= 1 / MostAllocation && ratio <= MostAllocation))
        {
            throw new InputException("allocation, the treated subjects for each control, must lie between "
                + $"{Require.Show(1 / MostAllocation)} and {Require.Show(MostAllocation)}, not {Require.Show(ratio)}.");
        }
        if (Power is { } power)
        {
            if (Subjects is not null)
                throw new InputException("Give power to find the subjects, or subjects to find the power, not both.");
            Require.Proportion(power, "power");
        }
        if (Subjects is { Length: not (1 or 2) })
            throw new InputException("subjects takes the number in all, or two numbers: the controls and the treated.");
        if (Subjects is { Length: 2 } && Allocation is not null)
            throw new InputException("subjects gives the size of each arm, so it cannot go with allocation.");
    }
}
