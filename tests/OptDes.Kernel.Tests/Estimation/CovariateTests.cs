using System.Text;
using CommunityToolkit.HighPerformance;
using MathNet.Numerics.LinearAlgebra;
using OptDes.Estimation;
using OptDes.Numerics;

namespace OptDes.Tests.Estimation;

public class CovariateTests
{
    private const int Subjects = 40;
    private static readonly double[] Times = [0, 1, 2, 3, 4];

    [Fact]
    public void IntegratingOutABlockLeavesTheOthersPosterior()
    {
        var random = new RandomStream(1, 0);
        Matrix Draw(int rows, int columns) => Matrix.Tabulate(rows, columns, (_, _) => random.Gaussian());
        var equations = new NormalEquations(Products.Gram(Draw(9, 5)), Draw(1, 5).Packed());
        NormalPrior[] priors = [new(Draw(1, 2).Packed(), Draw(2, 2)), new(Draw(1, 3).Packed(), Draw(3, 3))];

        var joint = NormalPrior.Joint(priors);
        Matrix<double> precision = PaperData.Dense(Products.Gram(joint.Factor)).Inverse();
        Vector<double> score = CreateVector.Dense(equations.Score) + precision * CreateVector.Dense(joint.Mean);
        double[] expected = [.. (PaperData.Dense(equations.Information) + precision).Solve(score)];

        var job = new Job();
        Known.Close(expected, equations.Posterior(joint, job).Mean, 1e-8);
        Known.Close(expected[..2], equations.WithoutLast(priors[1], job).Posterior(priors[0], job).Mean, 1e-8);
        Known.Close(expected[2..], equations.WithoutFirst(priors[0], job).Posterior(priors[1], job).Mean, 1e-8);
    }

    [Fact]
    public void CurvesThatACovariateDeterminesLeaveNothingToMeasure()
    {
        Model model = Doses((dose, time, _) => dose * (2 + time)).Fit();

        Known.Close([2, 3, 4, 5, 6], model.Covariates[0].Curve.Span.GetRow(0).ToArray(), 0.01);
        Assert.InRange(model.CovariateR2!.Value, 0.999, 1);
        Assert.InRange(model.Design(2).Rmse!.Value, 0, 0.01);
    }

    [Fact]
    public void ATimeAtWhichNobodyVariesGetsNoEffect()
    {
        Model model = Doses((dose, time, error) => time == 0 ? 0 : dose + error).Fit();

        Assert.Equal(0, model.Covariates[0].Curve.Span[0, 0], 1e-12);
        Assert.Equal(1, model.Covariates[0].Curve.Span[0, 2], 0.3);
    }

    [Fact]
    public void AResampleMayLackALevel()
    {
        var site =
            Covariate.Category("site", [.. Enumerable.Range(0, Subjects).Select(i => i == 0 ? "rare" : "usual")]);
        Model model = Doses((dose, _, error) => dose + error).WithCovariates(site).Fit();

        Assert.Contains(model.Warnings, warning => warning.Contains("'rare'", StringComparison.Ordinal));
        Assert.Equal(model.Design(2).R2, model.Bootstrap(2, replicates: 8).R2, 0.1);
        Assert.Equal(Subjects, model.CrossValidate(2, folds: 2).Subjects);
    }

    [Fact]
    public void ATableGivesItsCovariatesAndClassesToPredictions()
    {
        var text = new StringBuilder("id,arm,state,time,value\n");
        for (int i = 0; i < Subjects; i++)
        {
            foreach (double time in Times)
            {
                double value = 10 * (i % 2) + (i % 4 < 2 ? 0 : 3) + Math.Sin(i * i + time) / 2;
                string arm = time == 0 ? $"{"ab"[i % 2]}" : "";
                text.Append(FormattableString.Invariant($"{i},{arm},{(i % 4 < 2 ? "no" : "yes")},{time},{value}\n"));
            }
        }
        var options = new TableOptions { Covariates = ["arm"], Response = "state" };
        Model model = PilotTable.ReadCsv(Encoding.UTF8.GetBytes(text.ToString()), options).ToPilot().Fit();

        double[,] values = { { 3 }, { 10 } };
        Predictions predictions =
            model.Design(1).Predict(values, [Covariate.Category("arm", ["a", "b"])], Target.Response);

        Assert.Equal(["no", "yes"], model.Classes);
        Known.Close([1, 0], predictions.Values.Span.GetColumn(0).ToArray(), 0.01);
    }

    /// <summary>
    /// Curves from each subject's dose, the time, and a normal error that is mostly the subject's own.
    /// </summary>
    private static Pilot Doses(Func<double, double, double, double> value)
    {
        var random = new RandomStream(2, 0);
        double[] doses = Vectors.Tabulate(Subjects, i => i % 4);
        double[] own = Vectors.Tabulate(Subjects, _ => random.Gaussian());
        double[] values = [.. doses.SelectMany((dose, i) =>
            Times.Select(time => value(dose, time, own[i] / 2 + random.Gaussian() / 10)))];
        return Pilot.FromMatrix(Times, values.AsSpan().AsSpan2D(Subjects, Times.Length))
            .WithCovariates(new Covariate("dose", doses));
    }
}
