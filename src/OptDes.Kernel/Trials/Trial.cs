using CommunityToolkit.HighPerformance;

namespace OptDes;

/// <summary>A trial of two arms: when to measure, how many subjects, and what they can show.</summary>
public sealed record Trial
{
    internal Trial()
    {
    }

    /// <summary>The plan.</summary>
    public required TrialPlan Plan { get; init; }

    /// <summary>The same number of visits, evenly spaced; null if the times were given.</summary>
    public required TrialPlan? Even { get; init; }

    /// <summary>The best plan for each number of visits that was looked at, this one among them.</summary>
    public required IReadOnlyList<TrialPlan> Sizes { get; init; }

    /// <summary>"shape", "final" or "slope".</summary>
    public required string Estimand { get; init; }

    /// <summary>The level of the two-sided test.</summary>
    public required double Alpha { get; init; }

    /// <summary>The difference between the arms at each visit; null if it was given as one number.</summary>
    public required double[]? Effect { get; init; }

    /// <summary>The share of subjects still in the study at each visit.</summary>
    public required double[] Retention { get; init; }

    /// <summary>The covariance of a subject's measurements at the visits, noise included.</summary>
    public required ReadOnlyMemory2D<double> Covariance { get; init; }

    /// <summary>
    /// What the analysis estimates: the multiple of the effect, which is 1; or the difference at the last visit; or
    /// that of the slopes, per unit of time.
    /// </summary>
    public required double Difference { get; init; }

    /// <summary>The standard error of that estimate.</summary>
    public required double StandardError { get; init; }

    /// <summary>
    /// The subjects in all that this schedule may really need, given how little a pilot tells of the covariance.
    /// With the pilot's own effect its error counts too, and an upper end of 10⁹ stands for none.
    /// Null if the subjects were given, or the model has no uncertainty.
    /// </summary>
    public required (long Lower, long Upper)? SubjectsRange { get; init; }

    /// <summary>The power that the plan may really have; null if the model has no uncertainty.</summary>
    public required (double Lower, double Upper)? PowerRange { get; init; }

    /// <summary>The level of those ranges.</summary>
    public required double Level { get; init; }

    /// <summary>A sentence for the protocol, which states the analysis assumed.</summary>
    public required string Protocol { get; init; }

    /// <summary>How to read the schedule, where that is not plain; otherwise null.</summary>
    public required string? Note { get; init; }

    /// <summary>Numbers of subjects in all, at which <see cref="PowerCurves"/> are given.</summary>
    public required double[] CurveSubjects { get; init; }

    /// <summary>A row for each of <see cref="Sizes"/>, with its power at those numbers.</summary>
    public required ReadOnlyMemory2D<double> PowerCurves { get; init; }

    /// <summary>Why the search ended. Where the costs chose the number of visits, it speaks of them all.</summary>
    public required SearchStop Stop { get; init; }

    /// <summary>Whether no allowed schedule needs fewer subjects; or with costs, is cheaper.</summary>
    public bool Proven => Stop == SearchStop.Proven;
}

/// <summary>A schedule, with the subjects that it needs or the power that it gives them.</summary>
public sealed record TrialPlan
{
    internal TrialPlan()
    {
    }

    /// <summary>The times of the visits, increasing.</summary>
    public required double[] Times { get; init; }

    /// <summary>The subjects to enrol in each arm.</summary>
    public required (long Control, long Treated) Subjects { get; init; }

    /// <summary>The same before rounding up.</summary>
    public required (double Control, double Treated) UnroundedSubjects { get; init; }

    /// <summary>The power with <see cref="Subjects"/>.</summary>
    public required double Power { get; init; }

    /// <summary>That of the subjects, and of the visits that they are expected to attend; null without costs.</summary>
    public required double? Cost { get; init; }

    /// <summary>Whether no allowed schedule of as many visits is better.</summary>
    public required bool Proven { get; init; }
}
