using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using OptDes.Numerics;

namespace OptDes.Tests.Trials;

/// <summary>Trials from fitted models: the covariance that they rest on, and the range that the pilot leaves.</summary>
public class TrialRangeTests
{
    private static readonly TrialOptions Final = new() { Estimand = "final", Effect = [0.5], Times = [10] };

    [Fact]
    public void OneVarianceFromACompletePilotHasTheChiSquareInterval()
    {
        Trial trial = Fit(100, null).Trial(Final with { Level = 0.9 });

        double planned = 2 * trial.Plan.UnroundedSubjects.Control;
        (long lower, long upper) = trial.SubjectsRange!.Value;
        Assert.Equal(99 / ChiSquared.InvCDF(99, 0.95), lower / planned, 0.015);
        Assert.Equal(99 / ChiSquared.InvCDF(99, 0.05), upper / planned, 0.025);
        Assert.InRange(trial.Plan.Power, trial.PowerRange!.Value.Lower + 0.05, trial.PowerRange.Value.Upper - 0.05);
    }

    [Fact]
    public void FewerVisitsLeaveAWiderRange()
    {
        double Width(Model model) =>
            model.Trial(Final).SubjectsRange is (long lower, long upper) ? 1.0 * upper / lower : 0;

        Assert.True(Width(Fit(40, [2, 3])) > 1.2 * Width(Fit(40, null)));
    }

    [Theory]
    [InlineData(15, true)]
    [InlineData(45, false)]
    public void ASmallPilotGetsAWarning(int subjects, bool warns)
    {
        var job = new Job();

        Fit(subjects, null).Trial(Final, job: job);

        Assert.Equal(warns, job.Warnings.Any(warning => warning.Contains("the pilot is worth only")));
    }

    [Fact]
    public void AModelFileGivesTheSameRangeAndAGivenModelNone()
    {
        Model model = Fit(40, [3, 5]);
        Model saved = ModelFile.FromJson(System.Text.Encoding.UTF8.GetBytes(model.ToJson()));

        Trial trial = model.Trial(Final, job: new Job(1));

        Assert.NotNull(trial.PowerRange);
        Assert.Equal(trial.PowerRange, saved.Trial(Final, job: new Job(3)).PowerRange);
        Assert.Null(Simulation.TrueModel(11).Trial(Final).PowerRange);
        Assert.Null(model.Trial(Final with { Subjects = [100] }).SubjectsRange);
    }

    /// <summary>A sample covariance of 12 subjects has directions of almost no variance; the truth has none.</summary>
    [Fact]
    public void APlanIsLessHopefulThanASmallPilotsOwnCovariance()
    {
        var naive = new NaiveTrial("shape") { Grid = Known.Even(0, 24, 13) };
        Matrix<double> covariance = Known.Table(naive.Grid, naive.Grid, naive.Covariance);
        Matrix<double> root = (covariance + Matrix<double>.Build.DenseIdentity(13)).Cholesky().Factor;
        Model Sampled(int seed)
        {
            var random = new RandomStream(seed, 0);
            Matrix<double> values = Matrix<double>.Build.Dense(12, 13, (_, _) => random.Gaussian()) * root.Transpose();
            return Estimator.Fit(Pilot.FromMatrix(naive.Grid, values.ToArray()), new FitOptions { Method = "sample" });
        }
        double Shortfall(Model model)
        {
            TrialPlan plan = model.Trial(naive.Options with { P = 5 }).Plan;
            return Math.Log(naive.Subjects(plan.Times) / plan.UnroundedSubjects.Control);
        }

        Model[] fits = [.. Enumerable.Range(0, 8).Select(Sampled)];

        double withOwn = fits.Average(fit => Shortfall(fit with { Uncertainty = null }));
        Assert.True(withOwn > Math.Log(2));
        Assert.True(Math.Abs(fits.Average(Shortfall)) < withOwn - Math.Log(1.25));
    }

    private static Model Fit(int subjects, int[]? visits)
    {
        PaperData data = PaperData.Draw(subjects, visits, gridSize: 11);
        return Estimator.Fit(Pilot.FromRows(data.Ids, data.Times, data.Values));
    }
}
