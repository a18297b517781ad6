namespace OptDes;

/// <summary>How the penalised likelihood was maximised. docs/likelihood.md describes the method.</summary>
public sealed record LikelihoodDetails : FitDetails
{
    internal LikelihoodDetails()
    {
    }

    /// <summary>Whether the last maximisation converged.</summary>
    public required bool Converged { get; init; }

    /// <summary>The iterations on the whole pilot.</summary>
    public required long Iterations { get; init; }

    /// <summary>The number of functions that curves are made of.</summary>
    public required long BasisSize { get; init; }

    /// <summary>How many subjects the prior covariance counts for in its leading principal components.</summary>
    public required double LeadingPriorWeight { get; init; }

    /// <summary>The same in its trailing ones.</summary>
    public required double TrailingPriorWeight { get; init; }

    /// <summary>
    /// Minus twice the Gaussian log-likelihood of the pilot's measurements at the fit, in their own units. It has the
    /// constant in 2π, and neither the penalties nor the response. Null for a model that was stored without it, or
    /// whose fit warned that it has none.
    /// </summary>
    public double? Deviance { get; init; }

    /// <summary>
    /// The two ends of a 95% posterior interval for the noise variance, averaged over time. It is wide where the pilot
    /// cannot tell noise from quick variation. Null if the noise was given, or the model was stored without it.
    /// </summary>
    public (double Lower, double Upper)? NoiseInterval { get; init; }
}
