using OptDes.Runtime;

namespace OptDes;

/// <summary>
/// How a design's formula agrees with each test subject's own value of a target that is one number. A relative error
/// is (estimate − reference) / reference. Where a figure is null, <see cref="Note"/> says why.
/// </summary>
public sealed record Agreement
{
    /// <summary>An error that is a limit but for rounding is within it.</summary>
    private const double Rounding = 1e-12;

    internal Agreement()
    {
    }

    /// <summary>What the formula predicts.</summary>
    public required Quantity Quantity { get; init; }

    /// <summary>Each compared subject's response, or the area or value of their own measurements.</summary>
    public required IReadOnlyList<double> Reference { get; init; }

    /// <summary>What the formula gives for each.</summary>
    public required IReadOnlyList<double> Estimate { get; init; }

    /// <summary>Those of the subjects whose reference is not 0.</summary>
    public IReadOnlyList<double>? RelativeErrors { get; init; }

    /// <summary>Their mean.</summary>
    public double? RelativeBias => RelativeErrors?.Average();

    /// <summary>Their root mean square.</summary>
    public double? RelativeRmse => RelativeErrors is { } errors ? Math.Sqrt(errors.Average(e => e * e)) : null;

    /// <summary>Bland and Altman's 95% limits of agreement for estimate − reference: lower, mean and upper.</summary>
    public IReadOnlyList<double>? Limits { get; init; }

    /// <summary>The same for the relative errors.</summary>
    public IReadOnlyList<double>? RelativeLimits { get; init; }

    /// <summary>Who was left out and why, and why a figure is absent; null if there is nothing to say.</summary>
    public string? Note { get; init; }

    /// <summary>The share of the relative errors that are no larger than a limit.</summary>
    /// <param name="limit">0.15 for 15%.</param>
    public double? Within(double limit)
    {
        Require.NonNegative([limit], "limit");
        return RelativeErrors?.Average(error => Math.Abs(error) <= limit + Rounding ? 1.0 : 0);
    }
}
