using OptDes.Models;
using OptDes.Pilots;

namespace OptDes.Estimation;

/// <summary>
/// What an estimator is asked. Values and responses have mean 0 and variance about 1, and times lie in about [0, 1].
/// </summary>
/// <param name="Visits">At least two subjects, one of them seen twice.</param>
/// <param name="Responses">One per subject, NaN where missing; or null.</param>
/// <param name="Grid">The times to estimate at. They may reach a little beyond the visits, or cover only some.</param>
/// <param name="Seed">For cross-validation folds.</param>
internal sealed record EstimationProblem(Visits Visits, double[]? Responses, double[] Grid, long Seed)
{
    /// <summary>Whether the grid is a protocol's nominal times, so that every visit belongs to one of them.</summary>
    public bool IsNominal { get; init; }

    /// <summary>False for a refit, whose figures are not reported.</summary>
    public bool NeedsUncertainty { get; init; }

    /// <summary>The noise variance, if it is not to be estimated.</summary>
    public double? NoiseVariance { get; init; }

    /// <summary>Whether the user asked for the noise of dense curves to be treated as fdapace treats it.</summary>
    public bool NoiseFromDifferences { get; init; }

    /// <summary>The user's bandwidths, if any.</summary>
    public double[]? Bandwidths { get; init; }

    /// <summary>That of a fit to similar data, to be used again instead of choosing afresh.</summary>
    public Tuning? Tuning { get; init; }

    /// <summary>The user's units of time. They serve <see cref="Estimate.Details"/> alone.</summary>
    public Units TimeUnits { get; init; } = Units.Standard;

    /// <summary>The user's units of measurement. They serve <see cref="Estimate.Details"/> alone.</summary>
    public Units ValueUnits { get; init; } = Units.Standard;
}
