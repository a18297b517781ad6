using OptDes.Models;
using OptDes.Numerics;

namespace OptDes.Prediction;

/// <summary>The error of a fitted model's predictions for new subjects, that of the fit included.</summary>
/// <param name="process">The predictive process.</param>
/// <param name="outcome">The numbers to predict, in it.</param>
/// <param name="inflation">A factor on the variance.</param>
internal sealed class PredictionError(CurveProcess process, Outcome outcome, double inflation)
{
    /// <summary>The same for a part of the outcome.</summary>
    public PredictionError Of(Func<Outcome, Outcome> part) => new(process, part(outcome), inflation);

    /// <summary>
    /// The mean squared error of each number, when it is predicted as its mean + Bᵀ(U − the means of U).
    /// </summary>
    public double[] Variances(Site[] sites, Matrix coefficients, double[] measurementMeans, double[] means, Job job)
    {
        double[] shifts = Vectors.Tabulate(sites.Length, k => process.MeanAt(sites[k]) - measurementMeans[k]);
        double[] bias = coefficients.TransposeTimes(shifts);
        double[] variances = Vectors.Tabulate(
            outcome.Count, j => outcome.Variance[j] + Math.Pow(means[j] + bias[j] - outcome.Mean[j], 2));

        // Each gains the diagonal of Bᵀ(AB − 2K).
        Matrix products = Products.Multiply(process.MeasurementCovariance(sites, job), coefficients, job);
        products.Add(-2, outcome.CovarianceAt(sites));
        for (int k = 0; k < sites.Length; k++)
        {
            for (int j = 0; j < variances.Length; j++) variances[j] += coefficients[k, j] * products[k, j];
        }
        return Array.ConvertAll(variances, variance => inflation * Math.Max(0, variance));
    }
}
