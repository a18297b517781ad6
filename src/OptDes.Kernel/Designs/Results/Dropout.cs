namespace OptDes;

/// <summary>What to expect of a design when people leave the study.</summary>
public sealed record Dropout
{
    internal Dropout()
    {
    }

    /// <summary>Where the retention comes from: "pilot" or "given".</summary>
    public required string Source { get; init; }

    /// <summary>Whether the design's own R² counts it. If not, it is the pilot's, and no option asked for it.</summary>
    public required bool Counted { get; init; }

    /// <summary>The share still in the study at each time of the model's grid.</summary>
    public required IReadOnlyList<double> Curve { get; init; }

    /// <summary>The same at each time of the design.</summary>
    public required IReadOnlyList<double> Retention { get; init; }

    /// <summary>The R² to expect.</summary>
    public required double R2 { get; init; }

    /// <summary>The error to expect; null for a blend.</summary>
    public required double? Rmse { get; init; }
}
