namespace OptDes.Tests.Trials;

/// <summary>What a trial refuses, what it warns of, and what it says.</summary>
public class TrialInputTests
{
    private static readonly NaiveTrial Naive = new("shape") { Grid = Known.Even(0, 24, 9) };
    private static readonly TrialOptions Usual = Naive.Options with { P = 3 };
    private static readonly TrialOptions Costed = Naive.Options with { SubjectCost = 10, VisitCost = [1] };

    [Fact]
    public void BadOptionsAreNamed()
    {
        (TrialOptions Options, string Words)[] cases =
        [
            (Usual with { Effect = null }, "needs effect"),
            (Usual with { Effect = new double[9] }, "0 at every time"),
            (Usual with { Effect = [] }, "needs 9"),
            (Usual with { Effect = [1] }, "not one number"),
            (Usual with { Effect = [1, double.NaN] }, "effect holds NaN"),
            (Usual with { Effect = [0, 1], EffectGrid = [3, 3] }, "increasing"),
            (Usual with { Effect = [1e-7], Estimand = "final" }, "over 1,000,000,000 subjects"),
            (Usual with { Effect = [1e-300], Estimand = "slope" }, "over 1,000,000,000 subjects"),
            (Usual with { Estimand = "area" }, "shape, final, slope"),
            (Usual with { Estimand = "slope", P = 1 }, "at least 2 visits"),
            (Usual with { P = 0 }, "at least 1"),
            (Usual with { P = 10 }, "candidate times, 9"),
            (Usual with { P = null }, "needs p"),
            (Usual with { Times = [0, 3] }, "not both"),
            (Usual with { P = null, Times = [3, 3] }, "twice"),
            (Usual with { P = null, Times = [0] }, "next to no difference"),
            (Usual with { P = null, Times = [0, 99] }, "outside"),
            (Usual with { Power = 0.9, Subjects = [100] }, "not both"),
            (Usual with { Power = 80 }, "between 0 and 1"),
            (Usual with { Power = 0.04 }, "above alpha"),
            (Usual with { Alpha = 0 }, "alpha"),
            (Usual with { Allocation = 0 }, "allocation"),
            (Usual with { Subjects = [3] }, "both arms"),
            (Usual with { Subjects = [0, 9] }, "control arm"),
            (Usual with { Subjects = [9, 9, 9] }, "two numbers"),
            (Usual with { Subjects = [9, 9], Allocation = 2 }, "cannot go with allocation"),
            (Usual with { Level = 1 }, "level"),
            (Usual with { MaxP = 5 }, "max_p"),
            (Costed with { VisitCost = null }, "both subject_cost and visit_cost"),
            (Costed with { VisitCost = [1, 2] }, "one, or 9"),
            (Costed with { VisitCost = [-1] }, "negative"),
            (Costed with { VisitCost = [0], SubjectCost = 0 }, "both 0"),
            (Costed with { Subjects = [100] }, "give p or times"),
            (Costed with { MaxP = 1, Estimand = "slope" }, "too few"),
        ];

        Assert.All(cases, bad => Assert.Contains(bad.Words, Known.Refusal(() => Naive.Model.Trial(bad.Options))));
    }

    [Fact]
    public void DesignOptionsThatDoNotSuitAreNamed()
    {
        (string Estimand, DesignOptions Design, string Words)[] cases =
        [
            ("shape", new() { Target = Target.Trajectory() }, "no target"),
            ("shape", new() { Ridge = 1 }, "no ridge"),
            ("slope", new() { Search = "sequential" }, "only the estimand 'shape'"),
            ("final", new() { Include = [0, 3, 6] }, "needs a visit at 24"),
            ("final", new() { Retention = [1, 1, 1, 1, 1, 1, 0.5, 0, 0] }, "Nobody is still in the study"),
            ("final", new() { Window = new(30, 40) }, "window"),
        ];

        Assert.All(cases, bad => Assert.Contains(
            bad.Words, Known.Refusal(() => Naive.Model.Trial(Usual with { Estimand = bad.Estimand }, bad.Design))));
    }

    [Fact]
    public void EachDoubtHasItsWarning()
    {
        TrialOptions final = Usual with { Estimand = "final" };
        (TrialOptions Options, DesignOptions Design, string Words)[] cases =
        [
            (final with { Effect = [5] }, new(), "too small for normal quantiles"),
            (final with { Effect = [1e100] }, new(), "too small for normal quantiles"),
            (final with { Effect = [0.01] }, new(), "units of value"),
            (final, new() { Window = new(0, 20) }, "ends at 18"),
            (final, (Naive with { Hazard = 0.05 }).Design, "Only 30%"),
            (Usual with { Effect = [.. Naive.Grid.Select(_ => 0.5)] }, new(), "cannot yet differ"),
            (Usual with { P = null, Times = [0, 25] }, new(), "a little outside"),
        ];
        static IReadOnlyList<string> Warnings(TrialOptions options, DesignOptions design)
        {
            var job = new Job();
            Naive.Model.Trial(options, design, job);
            return job.Warnings;
        }

        Assert.Empty(Warnings(Usual, new()));
        Assert.Empty(Warnings(final, new() { Window = new(0, 18) }));
        Assert.All(cases, each => Assert.Contains(each.Words, Assert.Single(Warnings(each.Options, each.Design))));
    }

    [Fact]
    public void TheProtocolStatesThePlanTheAnalysisAndTheAssumptions()
    {
        NaiveTrial naive = Naive with { Estimand = "slope", Hazard = 0.02, Attendance = 0.9 };
        TrialOptions options = naive.Options with { Times = [0, 12, 24], Subjects = [400, 800], Alpha = 0.01 };

        Trial trial = naive.Model.Trial(options, naive.Design);

        Assert.Equal(
            "With 400 control and 800 treated subjects (1,200 in all), measured at time 0, 12 and 24, a two-sided test "
            + $"at the 1% level has {(int)(100 * trial.Plan.Power)}% power to detect a difference of 0.05 per unit of "
            + "time (1.2 from the first visit to the last) between the arms' slopes of value, by generalised least "
            + "squares with an intercept and a slope for each arm, assuming the given covariance, and that 38% drop "
            + "out at random before the last visit and 10% of the visits due are missed at random.",
            trial.Protocol);
    }
}
