using CommunityToolkit.HighPerformance;
using OptDes.Validation;

namespace OptDes;

/// <summary>How far a design and its R² depend on who happened to be in the pilot.</summary>
public sealed record BootstrapResult
{
    internal BootstrapResult()
    {
    }

    /// <summary>The design from the whole pilot.</summary>
    public required Design Design { get; init; }

    /// <summary>The design that is best on average over the replicates.</summary>
    public required Design Bagged { get; init; }

    /// <summary>A row for each replicate, with its design.</summary>
    public required ReadOnlyMemory2D<double> Times { get; init; }

    /// <summary>The allowed times.</summary>
    public required double[] Candidates { get; init; }

    /// <summary>The share of the replicates that chose each.</summary>
    public required double[] Frequency { get; init; }

    /// <summary>The design's R², corrected for optimism.</summary>
    public required double R2 { get; init; }

    /// <summary>The lower end of its interval.</summary>
    public required double R2Lower { get; init; }

    /// <summary>The upper end of its interval.</summary>
    public required double R2Upper { get; init; }

    /// <summary>The design's error, corrected for optimism; null for a blend.</summary>
    public double? Rmse => Design.Problem.Factor.RmseAt(R2);

    /// <summary>The lower end of its interval.</summary>
    public double? RmseLower => Design.Problem.Factor.RmseAt(R2Upper);

    /// <summary>The upper end of its interval.</summary>
    public double? RmseUpper => Design.Problem.Factor.RmseAt(R2Lower);

    /// <summary>The level of the intervals.</summary>
    public required double Level { get; init; }
}

/// <summary>Some of a bootstrap's replicates, to be combined with the others.</summary>
public sealed class BootstrapPart
{
    internal BootstrapPart(IEnumerable<Replicate> replicates) => Replicates = [.. replicates];

    internal IReadOnlyList<Replicate> Replicates { get; }
}
