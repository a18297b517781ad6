using OptDes.Numerics;

namespace OptDes.Estimation;

/// <summary>
/// Correlations between two curves' principal scores, of which most may be 0. Each is not 0 with the prior probability
/// π · size^γ, and the candidates for π and γ are averaged by their posterior probability.
/// </summary>
internal static class SparseCorrelations
{
    // Judgements, not tuned. The last is the prior variance of a correlation that is not 0.
    private static readonly double[] Probabilities = [0.5, 0.95];
    private static readonly double[] Exponents = [0, 0.25, 0.5, 1];
    private const double SlabVariance = 0.5;

    /// <param name="observed">Unbiased estimates.</param>
    /// <param name="errors">Their sampling variances, if they are 0.</param>
    /// <param name="sizes">The product of the two components' variances, each over that of its curve's first.</param>
    public static Matrix PosteriorMean(Matrix observed, Matrix errors, Matrix sizes)
    {
        (Matrix Mean, double Deviance) Under(double probability, double exponent)
        {
            var mean = new Matrix(observed.Rows, observed.Columns);
            double deviance = 0;
            for (int i = 0; i < mean.Rows; i++)
            {
                for (int j = 0; j < mean.Columns; j++)
                {
                    double prior = probability * Math.Pow(sizes[i, j], exponent);
                    double slab = DevianceOf(observed[i, j], errors[i, j] + SlabVariance, prior);
                    double spike = DevianceOf(observed[i, j], errors[i, j], 1 - prior);
                    double[] weights = ModelAveraging.Weights([slab, spike]);

                    // A correlation near 1 is estimated far better than one near 0.
                    double error = errors[i, j] * Math.Pow(1 - Math.Min(1, observed[i, j] * observed[i, j]), 2);
                    mean[i, j] = weights[0] * observed[i, j] * SlabVariance / (SlabVariance + error);
                    deviance += Math.Min(slab, spike) + 2 * Math.Log(weights.Max());
                }
            }
            return (mean, deviance);
        }

        (Matrix Mean, double Deviance)[] candidates =
            [.. from probability in Probabilities from exponent in Exponents select Under(probability, exponent)];
        double[] posterior = ModelAveraging.Weights([.. candidates.Select(candidate => candidate.Deviance)]);
        var average = new Matrix(observed.Rows, observed.Columns);
        for (int c = 0; c < posterior.Length; c++) average.Add(posterior[c], candidates[c].Mean);
        return average;
    }

    private static double DevianceOf(double estimate, double variance, double probability) =>
        Math.Log(variance) + estimate * estimate / variance - 2 * Math.Log(probability);
}
