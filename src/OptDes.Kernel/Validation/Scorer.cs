using OptDes.Designs;
using OptDes.Models;
using OptDes.Numerics;
using OptDes.Prediction;

namespace OptDes.Validation;

/// <summary>Predicts test subjects from some of their visits, and adds up the errors.</summary>
internal sealed class Scorer(DesignProblem problem, Pilot test, Job job)
{
    private const int SubjectsPerCheckpoint = 64;

    private readonly Model model = problem.Model;
    private readonly Domain domain = problem.Model.Domain;
    private Predictor? curve;
    private Predictor? response;
    private Predictor? responseCurve;

    /// <summary>The last subject's times and their sites, since the next often has the same.</summary>
    private (double[] Times, Site[] Sites) located = ([], []);

    public ErrorSums Sums { get; } = new();

    /// <summary>How much each grid time counts in the curve's error; by default all alike.</summary>
    public double[]? Relevance { get; init; }

    /// <summary>
    /// Leaves the visits used for a prediction out of its error. Among few visits they would reward fitting noise.
    /// </summary>
    public bool LeaveOutUsed { get; init; }

    /// <summary>Scores a design on test data, in the order of their input.</summary>
    public static Score Score(Design design, Pilot test, Job job)
    {
        Model model = design.Problem.Model;
        model.RequireSameKindOfTime(test);
        model.Transformation.RequireForNewData(test);
        test = CovariateMatching.ForScoring(model, test, job);
        int outside = test.Visits.Count - test.Visits.Times.Count(model.Domain.Covers);
        if (outside > 0)
        {
            job.Warn($"{outside} of the {test.Visits.Count} test measurements lie outside the model's domain, "
                + "and were left out of the score.");
        }
        int[] subjects = [.. Enumerable.Range(0, test.Subjects).OrderBy(i => test.InputPositions[i])];
        ErrorSums sums = new Scorer(design.Problem, test, job).AddEach(subjects, design.Schedule);
        FormulaTrial.Pair[] pairs = FormulaTrial.Run(design.Problem, design.Schedule, test, subjects, job);
        Score score = sums.ToScore(test.Subjects, model, job);
        return score with { Agreement = FormulaTrial.Summarise(pairs, design.Problem) };
    }

    /// <summary>Scores every subject that has visits near the times.</summary>
    public ErrorSums AddAll(double[] times) => AddEach(Enumerable.Range(0, test.Subjects), times);

    /// <summary>Scores one subject from its measurements at some of its own times.</summary>
    public void Add(int subject, double[] used)
    {
        double[] measured = Array.ConvertAll(used, time => test.Visits.MeanAt(subject, time));
        Sums.AddSubject();
        AddCurve(subject, used, measured);
        AddResponse(subject, used, measured);
        AddResponseCurve(subject, used, measured);
    }

    /// <summary>Over a subject's visits, each with a weight; null if none has any.</summary>
    private static CurveError? ErrorOf(ReadOnlySpan<double> values, double[] predicted, double[] weights)
    {
        double errors = 0;
        double sizes = 0;
        double total = 0;
        for (int j = 0; j < values.Length; j++)
        {
            double error = values[j] - predicted[j];
            errors += weights[j] * error * error;
            sizes += weights[j] * values[j] * values[j];
            total += weights[j];
        }
        return total > 0 ? new CurveError(Math.Sqrt(errors / total), Math.Sqrt(sizes / total)) : null;
    }

    /// <summary>1 for each time within a grid, and 0 for the others.</summary>
    private static double[] Within(double[] grid, ReadOnlySpan<double> times)
    {
        double[] weights = new double[times.Length];
        for (int j = 0; j < times.Length; j++) weights[j] = Grids.Covers(grid, times[j]) ? 1 : 0;
        return weights;
    }

    private ErrorSums AddEach(IEnumerable<int> subjects, double[] times)
    {
        foreach (int subject in subjects)
        {
            if (subject % SubjectsPerCheckpoint == 0) job.Checkpoint();
            if (Matching.Nearest(model, test.Visits.TimesOf(subject), times) is { } used) Add(subject, used);
        }
        return Sums;
    }

    private void AddCurve(int subject, double[] used, double[] measured)
    {
        ReadOnlySpan<double> times = test.Visits.TimesOf(subject);
        if (!times.SequenceEqual(located.Times)) located = (times.ToArray(), model.Process.SitesAt(times));
        double[] weights = Array.ConvertAll(located.Times, time => domain.Covers(time) ? 1.0 : 0);
        for (int j = 0; j < weights.Length; j++)
        {
            if (Relevance is not null) weights[j] *= located.Sites[j].Place.Of(Relevance);
            if (LeaveOutUsed && used.Contains(times[j])) weights[j] = 0;
        }
        curve ??= problem.PredictorOf(Target.Trajectory(), job);
        Transform transform = model.Transformation;
        double[] recovered = curve.Predict(used, measured, test.CovariatesOf(subject));
        double[] prediction = Array.ConvertAll(recovered, value => transform.Apply(value));
        double PredictedAt(Site site) => transform.Undo(site.Place.Of(prediction) + model.Process.MeanShiftAt(site));
        if (ErrorOf(test.Visits.ValuesOf(subject), Array.ConvertAll(located.Sites, PredictedAt), weights) is { } error)
            Sums.AddCurve(error);
    }

    private void AddResponse(int subject, double[] used, double[] measured)
    {
        double truth = test.Responses?[subject] ?? double.NaN;
        if (model.Response is null || double.IsNaN(truth)) return;
        response ??= problem.PredictorOf(Target.Response, job);
        Sums.AddResponse(truth, response.Predict(used, measured, test.CovariatesOf(subject))[0]);
    }

    private void AddResponseCurve(int subject, double[] used, double[] measured)
    {
        if (model.ResponseCurve is not { Times: double[] grid } || test.ResponseCurve is not { } visits) return;
        responseCurve ??= problem.PredictorOf(Target.ResponseCurve, job);
        double[] prediction = responseCurve.Predict(used, measured, test.CovariatesOf(subject));
        ReadOnlySpan<double> times = visits.TimesOf(subject);
        double[] predicted = Grids.Interpolate(prediction, Grids.Locate(grid, times));
        if (ErrorOf(visits.ValuesOf(subject), predicted, Within(grid, times)) is { } error)
            Sums.AddResponseCurve(error);
    }
}
