using CommunityToolkit.HighPerformance;
using MathNet.Numerics.Distributions;
using OptDes.Models;
using OptDes.Numerics;
using OptDes.Pilots;
using OptDes.Runtime;

namespace OptDes.Prediction;

/// <summary>Predicts an outcome from measurements U at times t: its mean + K(t)ᵀ A(t)⁻¹ (U − μ(t)).</summary>
internal sealed class Predictor(CurveProcess process, Outcome outcome, Job job)
{
    private const int SubjectsPerCheckpoint = 64;

    /// <summary>That of the last subject, since the next is often seen at the same times.</summary>
    private Regression? last;

    /// <summary>Where there is none, the bands take the model as true.</summary>
    public Lazy<PredictionError?>? ErrorOfFit { get; init; }

    public double[] Predict(ReadOnlySpan<double> times, ReadOnlySpan<double> values)
    {
        double[] prediction = new double[outcome.Count];
        Predict(RegressionAt(times), values, prediction);
        return prediction;
    }

    /// <summary>Subjects due at the same times; NaN marks a missed visit.</summary>
    public Predictions Predict(ReadOnlySpan<double> times, ReadOnlySpan2D<double> values, double? level) =>
        Predict(Attended(times, values), level);

    /// <param name="visits">Each subject's measurements.</param>
    /// <param name="level">That of the bands, or null for none.</param>
    public Predictions Predict(Visits visits, double? level)
    {
        if (level is { } given) Require.Proportion(given, "level");
        var values = new Matrix(visits.Subjects, outcome.Count);
        Matrix? errors = level is null ? null : new Matrix(values.Rows, values.Columns);
        for (int i = 0; i < visits.Subjects; i++)
        {
            if (i % SubjectsPerCheckpoint == 0) job.Checkpoint();
            Regression regression = RegressionAt(visits.TimesOf(i));
            Predict(regression, visits.ValuesOf(i), values.Row(i));
            if (errors is not null) regression.StandardErrors.Value.CopyTo(errors.Row(i));
        }
        if (!Array.TrueForAll(values.Data, double.IsFinite))
            throw new InputException("The measurements are far too large for this model. Check their units.");
        return new Predictions
        {
            Quantity = outcome.Quantity,
            Values = values.View,
            Grid = outcome.Grid?.ToArray(),
            Bands = errors is null ? null : Bands(values, errors, level!.Value),
        };
    }

    private static Visits Attended(ReadOnlySpan<double> times, ReadOnlySpan2D<double> values)
    {
        Require.Length(values.Width, times.Length, "Each row of values", "time of the design");
        int[] offsets = new int[values.Height + 1];
        List<double> seenTimes = [];
        List<double> seenValues = [];
        for (int i = 0; i < values.Height; i++)
        {
            for (int k = 0; k < times.Length; k++)
            {
                double value = values[i, k];
                if (double.IsNaN(value)) continue;
                if (Math.Abs(value) > Limits.Magnitude) throw TooLarge(value, i, k);
                seenTimes.Add(times[k]);
                seenValues.Add(value);
            }
            offsets[i + 1] = seenValues.Count;
        }
        return new Visits(offsets, [.. seenTimes], [.. seenValues]);
    }

    private static InputException TooLarge(double value, int row, int column)
    {
        string fault = double.IsInfinity(value) ? "infinite" : "beyond the limit of 1e60";
        return new($"values is {fault} in row {row + 1}, column {column + 1}. Correct it, or mark it as missing.");
    }

    private PredictionBands Bands(Matrix values, Matrix errors, double level)
    {
        double quantile = -Normal.InvCDF(0, 1, (1 - level) / 2);
        Matrix Shifted(double by)
        {
            job.Checkpoint();
            return values.Copy().Add(by, errors);
        }
        return new PredictionBands
        {
            Level = level,
            StandardErrors = errors.View,
            Lower = Shifted(-quantile).View,
            Upper = Shifted(quantile).View,
        };
    }

    private void Predict(Regression regression, ReadOnlySpan<double> values, Span<double> prediction)
    {
        outcome.Mean.CopyTo(prediction);
        for (int k = 0; k < values.Length; k++)
            Vectors.AddScaled(prediction, values[k] - regression.Means[k], regression.Coefficients.Row(k));
    }

    private Regression RegressionAt(ReadOnlySpan<double> times)
    {
        if (last is not null && times.SequenceEqual(last.Times)) return last;
        Require.Between(times.Length, 0, Limits.GridPoints, "The number of measurements of one subject");
        Site[] sites = process.SitesAt(times);
        var conditioning = Conditioning.On(process, sites, outcome.CovarianceAt(sites), job);
        double[] means = Array.ConvertAll(sites, process.MeanAt);
        Matrix coefficients = conditioning.Coefficients(job);
        double[] Variances() => ErrorOfFit?.Value?.Variances(sites, coefficients, means, outcome.Mean, job)
            ?? conditioning.ResidualVariances(outcome.Variance);
        var errors = new Lazy<double[]>(() => Array.ConvertAll(Variances(), Math.Sqrt));
        last = new Regression(times.ToArray(), means, coefficients, errors);
        return last;
    }

    private sealed record Regression(
        double[] Times, double[] Means, Matrix Coefficients, Lazy<double[]> StandardErrors);
}
