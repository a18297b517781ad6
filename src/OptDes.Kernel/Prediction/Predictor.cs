using CommunityToolkit.HighPerformance;
using MathNet.Numerics.Distributions;
using OptDes.Models;
using OptDes.Numerics;
using OptDes.Pilots;
using OptDes.Runtime;

namespace OptDes.Prediction;

/// <summary>Predicts an outcome from subjects' measurements, both in the user's units.</summary>
/// <param name="model">The model, with the ridge as its noise.</param>
/// <param name="outcome">The numbers to predict.</param>
/// <param name="errorOfFit">Where there is none, the bands take the model as true.</param>
/// <param name="job">Cancellation.</param>
internal sealed class Predictor(Model model, Outcome outcome, Lazy<PredictionError?> errorOfFit, Job job)
{
    private const int SubjectsPerCheckpoint = 64;

    public Outcome Outcome => outcome;
    public PredictionRule Rule { get; } = PredictionRule.For(model.Process, outcome, errorOfFit, job);

    public double[] Predict(ReadOnlySpan<double> times, ReadOnlySpan<double> values)
    {
        double[] prediction = new double[outcome.Count];
        Rule.Predict(times, OnModelScale(values), prediction);
        return prediction;
    }

    /// <summary>Subjects due at the same times; NaN marks a missed visit.</summary>
    public Predictions Predict(ReadOnlySpan<double> times, ReadOnlySpan2D<double> values, double? level)
    {
        Visits attended = Attended(times, values);
        if (model.Transformation == Transform.Log) RequirePositive(values, attended);
        return Predict(attended, level);
    }

    /// <param name="visits">Each subject's measurements.</param>
    /// <param name="level">That of the bands, or null for none.</param>
    public Predictions Predict(Visits visits, double? level)
    {
        if (level is { } given) Require.Proportion(given, "level");
        var values = new Matrix(visits.Subjects, outcome.Count);
        Bands? bands = level is null ? null : new Bands(level.Value, values.Rows, values.Columns);
        for (int i = 0; i < visits.Subjects; i++)
        {
            if (i % SubjectsPerCheckpoint == 0) job.Checkpoint();
            ReadOnlySpan<double> measured = OnModelScale(visits.ValuesOf(i));
            Rule.Predict(visits.TimesOf(i), measured, values.Row(i));
            bands?.Fill(i, Rule, visits.TimesOf(i), measured, values.Row(i));
        }
        if (!Array.TrueForAll(values.Data, double.IsFinite) || bands is { AreFinite: false })
            throw new InputException("The measurements are far too large for this model. Check their units.");
        return new Predictions
        {
            Quantity = outcome.Quantity,
            Values = values.View,
            Grid = outcome.Grid?.ToArray(),
            Bands = bands?.Result,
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

    private static void RequirePositive(ReadOnlySpan2D<double> values, Visits attended)
    {
        int count = attended.Values.Count(value => value <= 0);
        for (int i = 0; count > 0 && i < values.Height; i++)
        {
            for (int k = 0; k < values.Width; k++)
            {
                if (values[i, k] <= 0) throw Logarithms.InTable(count, attended.Count, values[i, k], i, k);
            }
        }
    }

    private ReadOnlySpan<double> OnModelScale(ReadOnlySpan<double> values) =>
        model.Transformation == Transform.Log ? Array.ConvertAll(values.ToArray(), Math.Log) : values;

    private sealed class Bands(double level, int subjects, int numbers)
    {
        private readonly double quantile = -Normal.InvCDF(0, 1, (1 - level) / 2);
        private readonly Matrix errors = new(subjects, numbers);
        private readonly Matrix lower = new(subjects, numbers);
        private readonly Matrix upper = new(subjects, numbers);

        public bool AreFinite =>
            Array.TrueForAll(errors.Data, double.IsFinite) && Array.TrueForAll(upper.Data, double.IsFinite);

        public PredictionBands Result =>
            new() { Level = level, StandardErrors = errors.View, Lower = lower.View, Upper = upper.View };

        public void Fill(
            int subject,
            PredictionRule rule,
            ReadOnlySpan<double> times,
            ReadOnlySpan<double> values,
            ReadOnlySpan<double> prediction)
        {
            rule.StandardErrors(times, values, errors.Row(subject));
            prediction.CopyTo(lower.Row(subject));
            prediction.CopyTo(upper.Row(subject));
            rule.MoveToLimit(times, errors.Row(subject), -quantile, lower.Row(subject));
            rule.MoveToLimit(times, errors.Row(subject), quantile, upper.Row(subject));
        }
    }
}
