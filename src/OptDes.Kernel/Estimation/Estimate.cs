namespace OptDes;

/// <summary>What an estimator is asked. Values and responses have mean 0 and variance about 1, and times lie in about [0, 1].</summary>
/// <param name="Visits">At least two subjects, one of them seen twice.</param>
/// <param name="Responses">One per subject, NaN where missing; or null.</param>
/// <param name="Grid">The times at which estimates are wanted. They may reach a little beyond the visits, or cover only some.</param>
/// <param name="Seed">For cross-validation folds.</param>
internal sealed record EstimationProblem(Visits Visits, double[]? Responses, double[] Grid, long Seed)
{
    /// <summary>The noise variance, if the user knows it.</summary>
    public double? NoiseVariance { get; init; }

    /// <summary>For "sample": keeps the part of the cross-covariance that goes with the noise, as fdapace does.</summary>
    public bool RawCrossCovariance { get; init; }

    /// <summary>The <see cref="Estimate.Tuning"/> of a fit to similar data, to be used again instead of choosing afresh.</summary>
    public double[]? Tuning { get; init; }
}

/// <summary>What an estimator gives, on the grid and in the units of the problem.</summary>
/// <param name="Mean">μ.</param>
/// <param name="Factor">Φ, with a row per component and a column per grid time: the covariance is Γ = ΦᵀΦ.</param>
/// <param name="NoiseVariance">σ².</param>
internal sealed record Estimate(double[] Mean, Matrix Factor, double NoiseVariance)
{
    public ScalarResponse? Response { get; init; }

    /// <summary>σ² at each time of the grid, in place of <see cref="NoiseVariance"/>, if it differs by time.</summary>
    public double[]? NoiseByTime { get; init; }

    /// <summary>What the default ridge adds to the noise variance, to guard against the error in Γ.</summary>
    public double ExtraRidge { get; init; }

    /// <summary>What it adds beyond that for the scalar response, to guard against the error in C.</summary>
    public double ExtraResponseRidge { get; init; }

    /// <summary>What the estimator chose from the data, in a form that only it reads.</summary>
    public double[] Tuning { get; init; } = [];

    /// <summary>What the user may want to know of the fit. Nothing here may carry units.</summary>
    public Fields Details { get; init; } = new();
}
