using MathNet.Numerics.Distributions;

namespace OptDes.Tests.Trials;

/// <summary>The size of a trial with given visits, against closed forms and the definition.</summary>
public class TrialFormulaTests
{
    /// <summary>Diggle, Heagerty, Liang and Zeger: n = 2 z² σ² (1 − ρ) / (d² Σ(t − t̄)²).</summary>
    [Theory]
    [InlineData(100, 0.2)]
    [InlineData(200, 0.5)]
    [InlineData(300, 0.8)]
    public void TheSlopeUnderEqualCorrelationsIsThatOfDiggle(double variance, double correlation)
    {
        double[] times = [0, 2, 5];
        Model model = Known.Model(times, (_, _) => variance * correlation, variance * (1 - correlation));
        double spread = times.Sum(time => Math.Pow(time - times.Average(), 2));

        Trial trial = model.Trial(new TrialOptions { Estimand = "slope", Effect = [0.5], Times = times });

        double expected = 2 * NaiveTrial.Quantiles * variance * (1 - correlation) / (0.25 * spread);
        Assert.Equal(expected, trial.Plan.UnroundedSubjects.Control, 1e-7);
        Assert.Equal(0.5, trial.Difference, 1e-12);
    }

    /// <summary>n = 2 z² (var of slopes + σ² / Σ(t − t̄)²) / d², whatever the intercepts do.</summary>
    [Fact]
    public void RandomSlopesAddTheirVariance()
    {
        double[] times = Known.Even(0, 1.5, 7);
        Model model = Known.Model(times, (s, t) => 55 + 29 * (s + t) + 24 * s * t, 10);

        Trial trial = model.Trial(new TrialOptions { Estimand = "slope", Effect = [1.5], Times = times });

        double spread = times.Sum(time => Math.Pow(time - 0.75, 2));
        Assert.Equal(2 * NaiveTrial.Quantiles * (24 + 10 / spread) / 2.25, trial.Plan.UnroundedSubjects.Treated, 1e-7);
    }

    /// <summary>Lu, Luo and Chen: the variance grows by φ = 1/r_J − Σ ρ^(2(J − j)) (1/r_(j+1) − 1/r_j).</summary>
    [Theory]
    [InlineData(0.6, 1)]
    [InlineData(0.9, 2)]
    [InlineData(0.3, 0.5)]
    public void TheFinalDifferenceUnderAutoregressionIsThatOfLuLuoAndChen(double correlation, double allocation)
    {
        double[] times = [1, 2, 3, 4];
        double[] retention = [0.95, 0.76, 0.63, 0.52];
        Model model = Known.Model(times, (s, t) => 4 * Math.Pow(correlation, Math.Abs(s - t)), 0);
        var options = new TrialOptions { Estimand = "final", Effect = [0.9], Times = times, Allocation = allocation };

        Trial trial = model.Trial(options, new DesignOptions { Retention = retention });

        double inflation = 1 / retention[3] - Enumerable.Range(0, 3)
            .Sum(j => Math.Pow(correlation, 2 * (3 - j)) * (1 / retention[j + 1] - 1 / retention[j]));
        double control = (1 + 1 / allocation) * inflation * NaiveTrial.Quantiles * 4 / 0.81;
        Assert.Equal(control, trial.Plan.UnroundedSubjects.Control, 1e-6);
        Assert.Equal(control * allocation, trial.Plan.UnroundedSubjects.Treated, 1e-6);
    }

    [Theory]
    [InlineData("shape")]
    [InlineData("final")]
    [InlineData("slope")]
    public void DropoutMissedVisitsAndABentEffectAreAsDefined(string estimand)
    {
        var naive = new NaiveTrial(estimand) { Hazard = 0.03, Attendance = 0.85, Effect = Math.Sqrt };
        double[] times = [1, 4, 9, 16, 23];

        Trial trial = naive.Judge([.. times.Reverse()]);

        (double variance, double difference) = naive.Estimate(times);
        Assert.Equal(times, trial.Plan.Times);
        Assert.Equal(naive.Subjects(times), trial.Plan.UnroundedSubjects.Control, 1e-8);
        Assert.Equal(difference, trial.Difference, 1e-10);
        Assert.Equal(Math.Sqrt(2 * variance / trial.Plan.Subjects.Control), trial.StandardError, 1e-10);
        Assert.Equal(SearchStop.Given, trial.Stop);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(1.5)]
    [InlineData(1.0 / 3)]
    public void RoundingReachesThePowerAndKeepsTheAllocation(double allocation)
    {
        var naive = new NaiveTrial("final");
        TrialOptions options = naive.Options with { Times = [0, 24], Alpha = 0.01 };
        double PowerOf(long control, long treated) =>
            naive.Model.Trial(options with { Subjects = [control, treated] }).Plan.Power;

        TrialPlan plan = naive.Model.Trial(options with { Power = 0.9, Allocation = allocation }).Plan;

        (long control, long treated) = plan.Subjects;
        double mean = 1.2 / Math.Sqrt(naive.Estimate([0, 24]).Variance * (1.0 / control + 1.0 / treated));
        Assert.Equal(Normal.CDF(0, 1, mean - Normal.InvCDF(0, 1, 0.995)), plan.Power, 1e-8);
        Assert.Equal(plan.Power, PowerOf(control, treated));
        Assert.InRange(plan.Power, 0.9, 0.902);
        Assert.InRange(treated - allocation * control, -1e-9, 0.5);
        Assert.True(PowerOf(control - (long)Math.Ceiling(1 / allocation), treated - (long)(allocation + 1)) < 0.9);
    }

    [Fact]
    public void SubjectsInAllAreSharedByTheAllocation()
    {
        var naive = new NaiveTrial("shape");
        Trial trial = naive.Model.Trial(naive.Options with { P = 2, Subjects = [300], Allocation = 2 });

        Assert.Equal((100, 200), trial.Plan.Subjects);
        Assert.All(trial.Sizes, size => Assert.Equal((100, 200), size.Subjects));
        int planned = Array.FindIndex(trial.CurveSubjects, subjects => subjects >= 300);
        Assert.InRange(trial.Plan.Power, trial.PowerCurves.Span[1, planned - 1], trial.PowerCurves.Span[1, planned]);
    }

    [Fact]
    public void AnotherInstrumentsNoiseReplacesTheModels()
    {
        var naive = new NaiveTrial("slope");
        double[] times = [0, 12, 24];

        Trial trial = naive.Model.Trial(naive.Options with { Times = times }, new() { NoiseVariance = [5] });

        Assert.Equal((naive with { Noise = 5 }).Subjects(times), trial.Plan.UnroundedSubjects.Control, 1e-8);
    }

    [Fact]
    public void TheNoteOnTheBaselineIsThatOfAnalysisOfCovariance()
    {
        Model model = Known.Model([0, 1], (_, _) => 0.7, 0.3);

        Trial trial = model.Trial(new TrialOptions { Estimand = "final", Effect = [0.2], Times = [0, 1] });

        double adjusted = 2 * Math.Ceiling(2 * NaiveTrial.Quantiles * (1 - 0.7 * 0.7) / 0.04);
        Assert.Contains($"would need {adjusted} subjects", trial.Note);
    }

    [Theory]
    [InlineData("shape", 1e9, 1e-9)]
    [InlineData("final", 1e-6, 1e12)]
    [InlineData("slope", 86400, 1e-20)]
    public void UnitsChangeNothing(string estimand, double timeUnit, double valueUnit)
    {
        var naive = new NaiveTrial(estimand) { Hazard = 0.02 };
        var scaled = new NaiveTrial(estimand)
        {
            Grid = [.. naive.Grid.Select(time => time * timeUnit)],
            Covariance = (s, t) => valueUnit * valueUnit * naive.Covariance(s / timeUnit, t / timeUnit),
            Noise = valueUnit * valueUnit,
            Effect = time => valueUnit * naive.Effect(time / timeUnit),
            Hazard = naive.Hazard / timeUnit,
        };

        (TrialPlan plain, TrialPlan other) = (naive.Find(3).Plan, scaled.Find(3).Plan);

        Known.Close(plain.Times, other.Times.Select(time => time / timeUnit));
        Assert.Equal(plain.UnroundedSubjects.Control, other.UnroundedSubjects.Control, 1e-7);
    }
}
