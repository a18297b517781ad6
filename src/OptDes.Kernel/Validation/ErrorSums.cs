using MathNet.Numerics.Statistics;
using OptDes.Numerics;
using OptDes.Targets;

namespace OptDes.Validation;

/// <summary>The root mean squares of one subject's errors and of its values.</summary>
internal readonly record struct CurveError(double Error, double Size);

/// <summary>Adds up the errors of test subjects.</summary>
internal sealed class ErrorSums
{
    private readonly List<double> observed = [];
    private readonly List<double> predicted = [];
    private double curveErrors;
    private double curveSizes;
    private double responseCurveErrors;
    private int subjects;
    private int curves;
    private int responseCurves;

    /// <summary>An error that rests on no subject is NaN.</summary>
    public PredictionErrors Means => new(
        new Loss(curveErrors / curves, curves),
        new Loss(RootMeanSquare([.. observed.Zip(predicted, (truth, guess) => truth - guess)]), observed.Count),
        new Loss(responseCurveErrors / responseCurves, responseCurves));

    public static ErrorSums Total(IEnumerable<ErrorSums> parts)
    {
        var total = new ErrorSums();
        foreach (ErrorSums part in parts)
        {
            total.observed.AddRange(part.observed);
            total.predicted.AddRange(part.predicted);
            total.curveErrors += part.curveErrors;
            total.curveSizes += part.curveSizes;
            total.responseCurveErrors += part.responseCurveErrors;
            total.subjects += part.subjects;
            total.curves += part.curves;
            total.responseCurves += part.responseCurves;
        }
        return total;
    }

    public void AddSubject() => subjects++;

    public void AddCurve(CurveError curve)
    {
        curveErrors += curve.Error;
        curveSizes += curve.Size;
        curves++;
    }

    public void AddResponseCurve(CurveError curve)
    {
        responseCurveErrors += curve.Error;
        responseCurves++;
    }

    public void AddResponse(double truth, double prediction)
    {
        observed.Add(truth);
        predicted.Add(prediction);
    }

    /// <param name="tested">The subjects that there were, scored or not.</param>
    /// <param name="model">The model that predicted them.</param>
    /// <param name="job">Warnings.</param>
    public Score ToScore(int tested, Model model, Job job)
    {
        if (curves == 0)
        {
            throw new InputException(
                "No subject could be scored: none has a visit within a tenth of the domain of each design time.");
        }
        if (2 * subjects < tested)
        {
            job.Warn($"Only {subjects} of {tested} subjects have a visit near each design time; "
                + "the score rests on those.");
        }
        PredictionErrors means = Means;
        var score = new Score
        {
            Subjects = subjects,
            Are = means.Trajectory.Error,
            RelativeAre = curveSizes > 0 ? curveErrors / curveSizes : null,
            ResponseCurveAre = responseCurves > 0 ? means.ResponseCurve.Error : null,
        };
        if (observed.Count == 0) return score;
        double size = Math.Sqrt(Vectors.SquaredNorm([.. observed]) / observed.Count);
        return score with
        {
            Ape = means.Response.Error,
            RelativeApe = size > 0 ? means.Response.Error / size : null,
            Auc = model.Classes is null ? null : Auc(),
            Observed = [.. observed],
            Predicted = [.. predicted],
        };
    }

    /// <summary>Mann and Whitney's statistic, from the ranks of the probabilities; null without both classes.</summary>
    private double? Auc()
    {
        double second = observed.Sum();
        double first = observed.Count - second;
        if (first == 0 || second == 0) return null;
        double ranks = Vectors.Dot(predicted.Ranks(RankDefinition.Average), [.. observed]);
        return (ranks - second * (second + 1) / 2) / (first * second);
    }

    private static double RootMeanSquare(double[] errors) =>
        Math.Sqrt(errors.Sum(error => error * error) / errors.Length);
}
