using OptDes.Numerics;

namespace OptDes.Prediction;

/// <summary>
/// What an <see cref="Outcome"/> of a model of the logarithm stands for. If measurements explain a share ρ of the
/// covariances of the logarithms, they explain Σ size · (exp(ρ · exponent) − 1) of the variance on the original scale.
/// </summary>
/// <param name="Terms">Those of that sum, for the weighted mean over the outcome's numbers.</param>
/// <param name="Parts">For numbers of either sign, what they are the difference of; null for positive ones.</param>
internal sealed record OriginalScale((double Size, double Exponent)[] Terms, Lazy<SignedParts>? Parts)
{
    public double Variance { get; } = ExplainedBy(Terms, 1);

    /// <summary>The R² on the original scale. It rises from 0 to 1 as the share does.</summary>
    public double R2At(double share) =>
        share is > 0 and < 1 && Variance > 0 ? Math.Clamp(ExplainedBy(Terms, share) / Variance, 0, 1) : share;

    private static double ExplainedBy((double Size, double Exponent)[] terms, double share) =>
        terms.Sum(term => term.Size * Exponentials.ExpM1(share * term.Exponent));
}

/// <summary>Numbers P − N as log P, log N and log(P / N).</summary>
internal sealed record SignedParts(Outcome Positive, Outcome Negative, Outcome Ratio);
