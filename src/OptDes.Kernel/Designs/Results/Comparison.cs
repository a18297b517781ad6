namespace OptDes;

/// <summary>A design beside the schedules that one might use without it.</summary>
public sealed record Comparison
{
    internal Comparison()
    {
    }

    /// <summary>"design", "even" and "random" (the median of the draws), then the user's schedules.</summary>
    public required IReadOnlyList<ComparedSchedule> Schedules { get; init; }
}

/// <summary>A row of a <see cref="Comparison"/>.</summary>
public sealed record ComparedSchedule
{
    internal ComparedSchedule()
    {
    }

    /// <summary>What the row is called.</summary>
    public required string Name { get; init; }

    /// <summary>Its times and R².</summary>
    public required Design Design { get; init; }

    /// <summary>Its R² over that of the design that it is compared with.</summary>
    public required double Efficiency { get; init; }

    /// <summary>
    /// Its root mean squared error over that design's; for a blend, of the parts in their own scales.
    /// </summary>
    public required double ErrorRatio { get; init; }
}
