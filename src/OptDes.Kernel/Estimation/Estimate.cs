using OptDes.Models;
using OptDes.Numerics;

namespace OptDes.Estimation;

/// <summary>What an estimator gives, on the grid and in the standard units of the problem.</summary>
/// <param name="Mean">μ.</param>
/// <param name="Factor">Φ, with a row per component and a column per grid time: the covariance is Γ = ΦᵀΦ.</param>
/// <param name="NoiseVariance">σ².</param>
internal sealed record Estimate(double[] Mean, Matrix Factor, double NoiseVariance)
{
    public ScalarResponse? Response { get; init; }

    /// <summary>Whether the response is consistent only with Γ plus the noise.</summary>
    public bool ResponseNeedsNoise { get; init; }

    /// <summary>σ² at each time of the grid, in place of <see cref="NoiseVariance"/>, if it differs by time.</summary>
    public double[]? NoiseByTime { get; init; }

    /// <summary>What the default ridge adds to the noise variance, to guard against the error in Γ.</summary>
    public double ExtraRidge { get; init; }

    /// <summary>What it adds beyond that for the scalar response, to guard against the error in C.</summary>
    public double ExtraResponseRidge { get; init; }

    /// <summary>Null unless the problem needs it and the estimator can tell it.</summary>
    public Uncertainty? Uncertainty { get; init; }

    public Tuning? Tuning { get; init; }

    /// <summary>In the user's units, unlike all else.</summary>
    public FitDetails? Details { get; init; }
}
