namespace OptDes;

/// <summary>Quantities to be predicted from measurements of X.</summary>
/// <param name="Cross">Their covariances with X: a row per quantity, a column per time of the model.</param>
/// <param name="Mean">Their means.</param>
/// <param name="Variance">Their variances.</param>
/// <param name="Weights">How much the squared error of each counts.</param>
/// <param name="Grid">Their times, if they make a curve.</param>
internal sealed record Outcome(Matrix Cross, double[] Mean, double[] Variance, double[] Weights, double[]? Grid)
{
    public double TotalVariance => Vectors.Dot(Weights, Variance);

    public static Outcome Number(double[] cross, double mean, double variance) =>
        new(Matrix.FromRows(cross, 1, cross.Length), [mean], [Math.Max(0, variance)], [1], null);

    /// <summary>The number L·X.</summary>
    public static Outcome Linear(Model model, double[] coefficients)
    {
        double[] cross = model.Gamma.Times(coefficients);
        return Number(cross, Vectors.Dot(coefficients, model.MeanValues), Vectors.Dot(coefficients, cross));
    }
}
