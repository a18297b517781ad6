namespace OptDes;

/// <summary>Predicts test subjects from some of their visits, and notes the errors.</summary>
internal sealed class Scorer(Instrument instrument, Pilot test, Job job)
{
    private readonly Model model = instrument.Model;
    private Predictor? curve, response, responseCurve;
    private (double[] Times, Place[] Places) located = ([], []);

    public ScoreSheet Sheet { get; } = new();

    /// <summary>How much each grid time counts in the curve's error; by default all alike.</summary>
    public double[]? Relevance { get; init; }

    /// <summary>Leaves the visits used for a prediction out of its error. Among a few visits they would reward fitting the noise.</summary>
    public bool LeaveOutUsed { get; init; }

    /// <summary>Scores every subject that has visits near the times, in the pilot's own order or that of its input.</summary>
    public ScoreSheet AddAll(double[] times, bool inputOrder = false)
    {
        IEnumerable<int> subjects = Enumerable.Range(0, test.Subjects);
        foreach (int subject in inputOrder && test.InputPositions.Length > 0 ? subjects.OrderBy(i => test.InputPositions[i]) : subjects)
        {
            if (subject % 64 == 0) job.Checkpoint();
            if (Matching.Nearest(model, test.Visits.TimesOf(subject), times) is { } used) Add(subject, used);
        }
        return Sheet;
    }

    /// <summary>Scores one subject from its measurements at some of its own times. Replicates are averaged.</summary>
    public void Add(int subject, double[] used)
    {
        ReadOnlySpan<double> times = test.Visits.TimesOf(subject), values = test.Visits.ValuesOf(subject);
        double[] measured = new double[used.Length];
        for (int k = 0; k < used.Length; k++)
        {
            int first = Vectors.LowerBound(times, used[k]), end = first;
            for (; end < times.Length && times[end] == used[k]; end++) measured[k] += values[end];
            measured[k] /= end - first;
        }
        double[] Predict(ref Predictor? predictor, Target target)
        {
            predictor ??= new Predictor(instrument, ((PlainTarget)target).OutcomeIn(model), job);
            double[] prediction = new double[predictor.Outcome.Mean.Length];
            predictor.Predict(used, measured, prediction);
            return prediction;
        }

        Sheet.Subjects++;
        if (!times.SequenceEqual(located.Times)) located = (times.ToArray(), Grids.Locate(model.Times, times));
        if (CurveError(model.Times, Predict(ref curve, Target.Trajectory()), times, located.Places, values, Relevance, LeaveOutUsed ? used : []) is var (error, size))
            Sheet.AddCurve(error, size);
        if (model.Response is not null && test.Responses?[subject] is { } truth && !double.IsNaN(truth))
            Sheet.AddResponse(truth, Predict(ref response, Target.Response)[0]);
        if (model.ResponseCurve is { } second && test.ResponseCurve is { } visits
            && CurveError(second.Times, Predict(ref responseCurve, Target.ResponseCurve), visits.TimesOf(subject), Grids.Locate(second.Times, visits.TimesOf(subject)),
                visits.ValuesOf(subject), null, []) is var (secondError, _))
        {
            Sheet.AddResponseCurve(secondError);
        }
    }

    /// <summary>The root mean squares of the errors and of the values, over the visits within the grid; null if none counts.</summary>
    private static (double Error, double Size)? CurveError(double[] grid, double[] prediction, ReadOnlySpan<double> times, Place[] places,
        ReadOnlySpan<double> values, double[]? relevance, ReadOnlySpan<double> leftOut)
    {
        double errors = 0, sizes = 0, total = 0, tolerance = Grids.Tolerance(grid);
        for (int j = 0; j < times.Length; j++)
        {
            if (times[j] < grid[0] - tolerance || times[j] > grid[^1] + tolerance || leftOut.Contains(times[j])) continue;
            double weight = relevance is null ? 1 : places[j].Of(relevance), error = values[j] - places[j].Of(prediction);
            errors += weight * error * error;
            sizes += weight * values[j] * values[j];
            total += weight;
        }
        return total > 0 ? (Math.Sqrt(errors / total), Math.Sqrt(sizes / total)) : null;
    }
}
