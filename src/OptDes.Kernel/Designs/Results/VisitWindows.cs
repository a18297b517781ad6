namespace OptDes;

/// <summary>An interval around each design time, such that every schedule inside them is nearly as good.</summary>
public sealed record VisitWindows
{
    internal VisitWindows()
    {
    }

    /// <summary>The design's times, in its own order.</summary>
    public required double[] Times { get; init; }

    /// <summary>The earliest time for each.</summary>
    public required double[] Lower { get; init; }

    /// <summary>The latest time for each.</summary>
    public required double[] Upper { get; init; }

    /// <summary>The share of the design's R² that was to be kept.</summary>
    public required double Share { get; init; }

    /// <summary>No schedule inside the windows has a lower R².</summary>
    public required double LeastR2 { get; init; }

    /// <summary>The same demand as <see cref="Share"/>: the share by which the design's error may grow.</summary>
    public required double Error { get; init; }

    /// <summary>No schedule inside the windows has a larger error; null for a blend.</summary>
    public required double? MostRmse { get; init; }
}
