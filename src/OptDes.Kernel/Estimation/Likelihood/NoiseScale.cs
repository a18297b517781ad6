namespace OptDes;

/// <summary>The noise variance as a free parameter x: σ² = floor + eˣ, or the value that the user gave.</summary>
internal readonly record struct NoiseScale(double? Known)
{
    /// <summary>Keeps every V invertible when there is no noise.</summary>
    public const double Floor = 1e-8;

    public const double Start = -3;

    /// <summary>Of a weak prior on x, which settles σ² where the data cannot.</summary>
    private const double Precision = 1.0 / 9;

    public double Variance(double x) => Known is { } known ? Math.Max(known, Floor) : Floor + Math.Exp(x);

    public static double Penalty(double x) => Precision * (x - Start) * (x - Start);

    /// <summary>The derivative by x of the deviance plus the penalty.</summary>
    public double Slope(double x, Deviance deviance) => Share(x) * deviance.NoiseSlope + 2 * Precision * (x - Start);

    public double Curvature(double x, Deviance deviance) =>
        Share(x) * Share(x) * deviance.NoiseCurvature + 2 * Precision + Math.Abs(Slope(x, deviance)) / 2;

    private double Share(double x) => Known is null ? Math.Exp(x) / Variance(x) : 0;
}
