using OptDes.Models;
using OptDes.Prediction;

namespace OptDes.Designs;

/// <summary>A design's predictor, written out.</summary>
internal static class Formulas
{
    /// <summary>The share of a prediction that the rounding of a printed formula may cost.</summary>
    private const double RoundingError = 1e-4;

    private const int FewestDigits = 5;
    private const int MostDigits = 17;

    public static Formula Of(Design design, Job job)
    {
        DesignProblem problem = design.Problem;
        if (!design.Target.IsNumber)
        {
            throw new InputException("A formula needs a target that is one number: an integral, the value at a time, "
                + $"or a response. This design's target is '{design.TargetDescription}'.");
        }
        Predictor predictor = problem.PredictorOf(design.Target, job);
        (double intercept, double[] coefficients) = predictor.Rule.FormulaAt(design.Schedule);
        Outcome outcome = predictor.Outcome;
        FormulaForm ofLogarithms = outcome.Original is null ? FormulaForm.LinearLog : FormulaForm.LogLog;

        // Terms that cancel need more digits. An error in a logarithm is a relative error already.
        CurveProcess process = problem.Process;
        double SizeAt(Site site) => Math.Abs(process.MeanAt(site)) + Math.Sqrt(process.MeasurementVarianceAt(site));
        double terms = Math.Abs(intercept)
            + process.SitesAt(design.Schedule).Zip(coefficients, (site, b) => Math.Abs(b) * SizeAt(site)).Sum();
        double size = outcome.Original is null ? Math.Abs(outcome.Mean[0]) + Math.Sqrt(outcome.Variance[0]) : 1;
        double digits = size > 0 ? 1 + Math.Log10(terms / (2 * RoundingError * size)) : 0;
        return new Formula
        {
            Quantity = outcome.Quantity,
            Form = problem.Model.Transformation == Transform.Log ? ofLogarithms : FormulaForm.Linear,
            Intercept = intercept,
            Coefficients = coefficients.AsReadOnly(),
            Digits = (int)Math.Clamp(Math.Round(digits), FewestDigits, MostDigits),
        };
    }
}
