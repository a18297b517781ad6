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

    /// <summary>Seeds the cross-validation folds.</summary>
    public long Seed { get; init; }
}
