using OptDes.Models;
using OptDes.Numerics;
using OptDes.Runtime;

namespace OptDes.Prediction;

/// <summary>How one subject's measurements, on the model's scale, give the numbers of an outcome.</summary>
internal abstract class PredictionRule
{
    /// <param name="process">The process, with the ridge as its noise.</param>
    /// <param name="outcome">The numbers to predict.</param>
    /// <param name="errorOfFit">Where there is none, the bands take the model as true.</param>
    /// <param name="job">Cancellation.</param>
    public static PredictionRule For(CurveProcess process, Outcome outcome, Lazy<PredictionError?> errorOfFit, Job job)
    {
        LinearRule Of(Func<Outcome, Outcome> part) =>
            new(process, part(outcome), new(() => errorOfFit.Value?.Of(part)), job);
        static SignedParts PartsOf(Outcome whole) => whole.Original!.Parts!.Value;

        if (outcome.IsClass) return new ClassRule(Of(whole => whole), outcome);
        if (outcome.Original is null) return Of(whole => whole);
        if (outcome.Original.Parts is null) return new LognormalRule(Of(whole => whole));
        return new DifferenceRule(
            new LognormalRule(Of(whole => PartsOf(whole).Positive)),
            new LognormalRule(Of(whole => PartsOf(whole).Negative)),
            Of(whole => PartsOf(whole).Ratio));
    }

    public abstract void Predict(ReadOnlySpan<double> times, ReadOnlySpan<double> values, Span<double> prediction);

    public abstract void StandardErrors(ReadOnlySpan<double> times, ReadOnlySpan<double> values, Span<double> errors);

    /// <summary>Moves predictions to the end of a band, which lies at some normal quantile.</summary>
    public virtual void MoveToLimit(
        ReadOnlySpan<double> times, ReadOnlySpan<double> errors, double quantile, Span<double> prediction) =>
        Vectors.AddScaled(prediction, quantile, errors);

    /// <summary>The a and b of a + Σ bₖ Uₖ, which is the first number or else its logarithm.</summary>
    public abstract (double Intercept, double[] Coefficients) FormulaAt(ReadOnlySpan<double> times);
}

/// <summary>The best linear prediction from measurements U at times t: the mean + K(t)ᵀ A(t)⁻¹ (U − μ(t)).</summary>
internal sealed class LinearRule(CurveProcess process, Outcome outcome, Lazy<PredictionError?> errorOfFit, Job job)
    : PredictionRule
{
    /// <summary>That of the last subject, since the next is often seen at the same times.</summary>
    private Regression? last;

    /// <summary>What the model leaves of each number's variance.</summary>
    public double[] ResidualVariances(ReadOnlySpan<double> times) => RegressionAt(times).Residual.Value;

    /// <summary>Each number's mean squared error, that of the fit included.</summary>
    public double[] ErrorVariances(ReadOnlySpan<double> times) => RegressionAt(times).Error.Value;

    public override void Predict(ReadOnlySpan<double> times, ReadOnlySpan<double> values, Span<double> prediction)
    {
        Regression regression = RegressionAt(times);
        outcome.Mean.CopyTo(prediction);
        for (int k = 0; k < values.Length; k++)
            Vectors.AddScaled(prediction, values[k] - regression.Means[k], regression.Coefficients.Row(k));
    }

    public override void StandardErrors(ReadOnlySpan<double> times, ReadOnlySpan<double> values, Span<double> errors)
    {
        double[] variances = ErrorVariances(times);
        for (int j = 0; j < errors.Length; j++) errors[j] = Math.Sqrt(variances[j]);
    }

    public override (double Intercept, double[] Coefficients) FormulaAt(ReadOnlySpan<double> times)
    {
        Regression regression = RegressionAt(times);
        double[] coefficients = regression.Coefficients.Column(0);
        return (outcome.Mean[0] - Vectors.Dot(coefficients, regression.Means), coefficients);
    }

    private Regression RegressionAt(ReadOnlySpan<double> times)
    {
        if (last is not null && times.SequenceEqual(last.Times)) return last;
        Require.Between(times.Length, 0, Limits.GridPoints, "The number of measurements of one subject");
        Site[] sites = process.SitesAt(times);
        var conditioning = Conditioning.On(process, sites, outcome.CovarianceAt(sites), job);
        double[] means = Array.ConvertAll(sites, process.MeanAt);
        Matrix coefficients = conditioning.Coefficients(job);
        var residual = new Lazy<double[]>(() => conditioning.ResidualVariances(outcome.Variance));
        var error = new Lazy<double[]>(
            () => errorOfFit.Value?.Variances(sites, coefficients, means, outcome.Mean, job) ?? residual.Value);
        last = new Regression(times.ToArray(), means, coefficients, residual, error);
        return last;
    }

    private sealed record Regression(
        double[] Times, double[] Means, Matrix Coefficients, Lazy<double[]> Residual, Lazy<double[]> Error);
}

/// <summary>
/// Numbers whose logarithms have the prediction y and the residual variance v. Their conditional mean is exp(y + v/2),
/// and their bands are those of y, taken back.
/// </summary>
internal sealed class LognormalRule(LinearRule logarithm) : PredictionRule
{
    public LinearRule Logarithm => logarithm;

    public override void Predict(ReadOnlySpan<double> times, ReadOnlySpan<double> values, Span<double> prediction)
    {
        logarithm.Predict(times, values, prediction);
        double[] residual = logarithm.ResidualVariances(times);
        for (int j = 0; j < prediction.Length; j++) prediction[j] = Math.Exp(prediction[j] + residual[j] / 2);
    }

    public override void StandardErrors(ReadOnlySpan<double> times, ReadOnlySpan<double> values, Span<double> errors)
    {
        Predict(times, values, errors);
        double[] variances = logarithm.ErrorVariances(times);
        for (int j = 0; j < errors.Length; j++) errors[j] *= Math.Sqrt(Exponentials.ExpM1(variances[j]));
    }

    public override void MoveToLimit(
        ReadOnlySpan<double> times, ReadOnlySpan<double> errors, double quantile, Span<double> prediction)
    {
        double[] residual = logarithm.ResidualVariances(times);
        double[] variances = logarithm.ErrorVariances(times);
        for (int j = 0; j < prediction.Length; j++)
            prediction[j] *= Math.Exp(quantile * Math.Sqrt(variances[j]) - residual[j] / 2);
    }

    public override (double Intercept, double[] Coefficients) FormulaAt(ReadOnlySpan<double> times)
    {
        (double intercept, double[] coefficients) = logarithm.FormulaAt(times);
        return (intercept + logarithm.ResidualVariances(times)[0] / 2, coefficients);
    }
}

/// <summary>Numbers P − N, for lognormal P and N. The error of log(P / N) tells how theirs go together.</summary>
internal sealed class DifferenceRule(LognormalRule positive, LognormalRule negative, LinearRule ratio) : PredictionRule
{
    public override void Predict(ReadOnlySpan<double> times, ReadOnlySpan<double> values, Span<double> prediction)
    {
        positive.Predict(times, values, prediction);
        Vectors.AddScaled(prediction, -1, Part(negative, times, values, prediction.Length));
    }

    public override void StandardErrors(ReadOnlySpan<double> times, ReadOnlySpan<double> values, Span<double> errors)
    {
        double[] plus = Part(positive, times, values, errors.Length);
        double[] minus = Part(negative, times, values, errors.Length);
        double[] ofPlus = positive.Logarithm.ErrorVariances(times);
        double[] ofMinus = negative.Logarithm.ErrorVariances(times);
        double[] ofRatio = ratio.ErrorVariances(times);
        for (int j = 0; j < errors.Length; j++)
        {
            double variance = plus[j] * plus[j] * Exponentials.ExpM1(ofPlus[j])
                + minus[j] * minus[j] * Exponentials.ExpM1(ofMinus[j])
                - 2 * plus[j] * minus[j] * Exponentials.ExpM1((ofPlus[j] + ofMinus[j] - ofRatio[j]) / 2);
            errors[j] = Math.Sqrt(Math.Max(0, variance));
        }
    }

    public override (double Intercept, double[] Coefficients) FormulaAt(ReadOnlySpan<double> times) =>
        throw new InputException("With transform='log', an integral whose weight changes sign has no single formula. "
            + "Take the difference of the formulas for its positive and negative weights, "
            + "or fit without the transform.");

    private static double[] Part(LognormalRule part, ReadOnlySpan<double> times, ReadOnlySpan<double> values, int count)
    {
        double[] prediction = new double[count];
        part.Predict(times, values, prediction);
        return prediction;
    }
}
