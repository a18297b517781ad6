namespace OptDes;

/// <summary>The noise variance as a free parameter x: σ² = floor + eˣ. A variance that the user knows raises the floor.</summary>
/// <param name="Known">The user's value, if any.</param>
/// <param name="BasisIsComplete">If not, what the basis cannot express comes on top of a known variance.</param>
internal readonly record struct NoiseScale(double? Known, bool BasisIsComplete)
{
    /// <summary>Keeps every V invertible when there is no noise.</summary>
    public const double Floor = 1e-8;

    public const double Start = -3;

    /// <summary>Of a weak prior on x, which leans to noise where the data cannot tell it from signal.</summary>
    private const double Precision = 1.0 / 9;

    public double Variance(double x) => Math.Max(Known ?? 0, Floor) + Rate(x);

    public static double Penalty(double x) => Precision * x * x;

    /// <summary>The derivative by x of the deviance plus the penalty.</summary>
    public double Slope(double x, Deviance deviance) => Rate(x) * deviance.NoiseSlope + 2 * Precision * x;

    public double Curvature(double x, Deviance deviance) =>
        Rate(x) * Rate(x) * deviance.NoiseCurvature + 2 * Precision + Math.Abs(Slope(x, deviance)) / 2;

    private double Rate(double x) => Known is not null && BasisIsComplete ? 0 : Math.Exp(x);
}
