using OptDes.Numerics;

namespace OptDes.Estimation;

/// <summary>
/// Candidates are averaged rather than picked, so that a small change in the data makes a small change in the fit.
/// </summary>
internal static class ModelAveraging
{
    /// <summary>Weights that sum to 1, in proportion to exp(−deviance / 2).</summary>
    public static double[] Weights(double[] deviances)
    {
        double least = deviances.Min();
        double[] weights = [.. deviances.Select(deviance => deviance == least ? 1 : Math.Exp((least - deviance) / 2))];
        Vectors.Scale(weights, 1 / weights.Sum());
        return weights;
    }
}
