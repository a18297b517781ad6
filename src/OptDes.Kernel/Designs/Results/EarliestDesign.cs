namespace OptDes;

/// <summary>How soon a study can end (Ji &amp; Müller 2017, Supplement A.8).</summary>
public sealed record EarliestDesign
{
    internal EarliestDesign()
    {
    }

    /// <summary>The ends that were tried, increasing.</summary>
    public required double[] Ends { get; init; }

    /// <summary>For each end, the best R² of the designs that are over by then.</summary>
    public required double[] R2 { get; init; }

    /// <summary>The error that goes with each; null for a blend.</summary>
    public IReadOnlyList<double>? Rmse =>
        Design.Rmse is null ? null : [.. R2.Select(Design.Problem.Factor.RmseAt).OfType<double>()];

    /// <summary>The share of the best R² that may be given up.</summary>
    public required double Alpha { get; init; }

    /// <summary>The first end that gives up no more.</summary>
    public required double End { get; init; }

    /// <summary>The best design that is over by <see cref="End"/>.</summary>
    public required Design Design { get; init; }
}
