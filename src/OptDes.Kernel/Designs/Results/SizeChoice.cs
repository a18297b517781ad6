namespace OptDes;

/// <summary>How many measurements to take.</summary>
public sealed record SizeChoice
{
    internal SizeChoice()
    {
    }

    /// <summary>The best design of each size, the smallest first.</summary>
    public required IReadOnlyList<Design> Designs { get; init; }

    /// <summary>The R² of measuring at every allowed time.</summary>
    public required double FullR2 { get; init; }

    /// <summary>The error that goes with it; null for a blend.</summary>
    public double? FullRmse => Designs[0].Problem.Factor.RmseAt(FullR2);

    /// <summary>Null unless a cost was given, or an R² that can be reached.</summary>
    public required Design? Chosen { get; init; }
}
