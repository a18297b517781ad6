namespace OptDes.Search;

/// <summary>
/// The tolerances of the search. No benchmark set them: they follow from double precision and from the promise that no
/// design beats a proven one by more than 1e-10. Their safety factors are judgements, which the tests hold to a solver
/// that tries every design.
/// </summary>
internal static class Tolerances
{
    /// <summary>2⁻⁵², the spacing of doubles at 1.</summary>
    public const double Epsilon = 1.0 / (1L << 52);

    /// <summary>
    /// 2⁻³⁴, about 6e-11: designs are ranked by R² rounded to a multiple of this. It is the largest power of two under
    /// the promise, and far above rounding error, so that designs equal in theory tie.
    /// </summary>
    public const double Tie = 1.0 / (1L << 34);

    /// <summary>The general exchange takes a move only if it gains more than this.</summary>
    public const double LeastGain = 1e-10;

    /// <summary>The rounding error allowed for each point of a design, on the scale of unit variances.</summary>
    public const double MarginPerPoint = 8 * Epsilon;

    /// <summary>The enumeration divides by no less. Raising a retention to this loses no design.</summary>
    public const double LeastRetention = Epsilon * Epsilon;

    /// <summary>How many rounding margins the bound takes off the independent noise.</summary>
    public const double NoiseMargins = 8;

    /// <summary>Sites are equivalent if they differ only by rounding, or too little to move R² by a tie.</summary>
    public static double Equivalence(SearchSpace space) =>
        Math.Max(space.Margin, Tie * space.LeastRidge / (4 * space.Points));
}
