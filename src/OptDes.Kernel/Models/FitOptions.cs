namespace OptDes;

/// <summary>How to estimate a model from a pilot.</summary>
public sealed record FitOptions
{
    /// <summary>"sample", "smooth", "likelihood" or "auto".</summary>
    public string Method { get; init; } = "auto";

    /// <summary>The model's times. By default the pilot's own where subjects share them, else 51 even ones.</summary>
    public double[]? Grid { get; init; }

    /// <summary>A number of even times, in place of <see cref="Grid"/>.</summary>
    public int? GridSize { get; init; }

    /// <summary>For "smooth": one bandwidth, or those of the mean, the covariance and the cross-covariance. By default cross-validated.</summary>
    public double[]? Bandwidth { get; init; }

    /// <summary>The variance of the measurement noise, if it is known.</summary>
    public double? NoiseVariance { get; init; }

    /// <summary>Takes the noise variance from second differences along the raw curves, as fdapace does.</summary>
    public bool NoiseFromDifferences { get; init; }

    /// <summary>Keeps at most this many principal components.</summary>
    public int? Components { get; init; }

    /// <summary>Keeps the fewest principal components that explain this share of the variance.</summary>
    public double? VarianceShare { get; init; }

    /// <summary>Seeds the cross-validation folds.</summary>
    public long Seed { get; init; }
}

/// <summary>What a model was fitted from, so that it can be fitted again. Method is the estimator that ran.</summary>
internal sealed record FitSource(Pilot Pilot, FitOptions Options, string Method, double[] Tuning);
