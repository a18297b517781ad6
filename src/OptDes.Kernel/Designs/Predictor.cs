using CommunityToolkit.HighPerformance;
using MathNet.Numerics.Distributions;

namespace OptDes;

/// <summary>Best linear predictions, with a row per subject.</summary>
internal sealed record Prediction(Matrix Values, Matrix? StandardErrors, double[]? Grid)
{
    public Fields ToFields(double level, Job job)
    {
        object Shaped(Matrix table)
        {
            job.Checkpoint();
            return Grid is null ? table.Column(0) : table;
        }
        var fields = new Fields { ["values"] = Shaped(Values), ["grid"] = Grid };
        if (StandardErrors is null) return fields;
        double quantile = -Normal.InvCDF(0, 1, (1 - level) / 2);
        fields["standard_errors"] = Shaped(StandardErrors);
        fields["lower"] = Shaped(Values.Copy().Add(-quantile, StandardErrors));
        fields["upper"] = Shaped(Values.Copy().Add(quantile, StandardErrors));
        fields["level"] = level;
        return fields;
    }
}

/// <summary>Predicts an outcome from measurements U at times t: its mean + K(t) A(t)⁻¹ (U − μ(t)).</summary>
internal sealed class Predictor(Instrument instrument, Outcome outcome, Job job)
{
    private double[]? times;
    private double[] mean = [];
    private Matrix weights = new(0, 0);
    private double[] standardErrors = [];

    public Outcome Outcome => outcome;

    public static Predictor For(Plan plan, string type, Job job)
    {
        Require.OneOf(type, "type", "trajectory", "response", "response_curve", "target");
        bool curveIsTheResponse = plan.Target is ResponseCurveTarget || (plan.Model.Response is null && plan.Model.ResponseCurve is not null);
        Target target = type switch
        {
            "trajectory" => Target.Trajectory(),
            "response" => curveIsTheResponse ? Target.ResponseCurve : Target.Response,
            "response_curve" => Target.ResponseCurve,
            _ => plan.Target,
        };
        return target is PlainTarget plain ? new Predictor(plan.Instrument, plain.OutcomeIn(plan.Instrument.Model), job)
            : throw new InputException("A blend cannot be predicted as one quantity. Predict each of its targets in turn.");
    }

    /// <summary>One subject. The work for its times is kept for the next.</summary>
    public void Predict(ReadOnlySpan<double> at, ReadOnlySpan<double> values, Span<double> prediction)
    {
        if (times is null || !at.SequenceEqual(times)) Prepare(at);
        outcome.Mean.CopyTo(prediction);
        for (int k = 0; k < values.Length; k++) Vectors.AddScaled(prediction, values[k] - mean[k], weights.Row(k));
    }

    /// <summary>Subjects due at the same times; NaN marks a missed visit.</summary>
    public Prediction Predict(ReadOnlySpan<double> at, ReadOnlySpan2D<double> values, bool bands)
    {
        Require.Length(values.Width, at.Length, "Each row of values", "time of the design");
        int[] offsets = new int[values.Height + 1];
        List<double> seenTimes = [], seenValues = [];
        for (int i = 0; i < values.Height; i++)
        {
            for (int k = 0; k < at.Length; k++)
            {
                double value = values[i, k];
                if (double.IsNaN(value)) continue;
                if (Math.Abs(value) > Require.LargestMagnitude)
                    throw new InputException($"values is {(double.IsInfinity(value) ? "infinite" : "beyond the limit of 1e60")} in row {i + 1}, column {k + 1}. Correct it, or mark it as missing.");
                seenTimes.Add(at[k]);
                seenValues.Add(value);
            }
            offsets[i + 1] = seenValues.Count;
        }
        return Predict(new Visits(offsets, [.. seenTimes], [.. seenValues]), bands);
    }

    public Prediction Predict(Visits visits, bool bands)
    {
        var values = new Matrix(visits.Subjects, outcome.Mean.Length);
        Matrix? errors = bands ? new Matrix(values.Rows, values.Columns) : null;
        for (int i = 0; i < visits.Subjects; i++)
        {
            if (i % 64 == 0) job.Checkpoint();
            Predict(visits.TimesOf(i), visits.ValuesOf(i), values.Row(i));
            if (errors is not null) standardErrors.CopyTo(errors.Row(i));
        }
        if (!Array.TrueForAll(values.Data, double.IsFinite)) throw new InputException("The measurements are far too large for this model. Check their units.");
        return new Prediction(values, errors, outcome.Grid);
    }

    private void Prepare(ReadOnlySpan<double> at)
    {
        Require.Between(at.Length, 0, Limits.GridPoints, "The number of measurements of one subject");
        Place[] places = Grids.Locate(instrument.Model.Times, at);
        Matrix lower = Cholesky.Factor(instrument.Covariance(places), job);
        Matrix whitened = Cholesky.SolveLower(lower, Grids.InterpolateColumns(outcome.Cross, places).Transposed(), job);
        standardErrors = [.. outcome.Variance];
        for (int k = 0; k < places.Length; k++)
        {
            Span<double> row = whitened.Row(k);
            for (int j = 0; j < row.Length; j++) standardErrors[j] -= row[j] * row[j];
        }
        foreach (ref double error in standardErrors.AsSpan()) error = Math.Sqrt(Math.Max(0, error));
        (times, mean, weights) = (at.ToArray(), Grids.Interpolate(instrument.Model.MeanValues, places), Cholesky.SolveUpper(lower, whitened, job));
    }
}
