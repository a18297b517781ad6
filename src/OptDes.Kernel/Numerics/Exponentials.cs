namespace OptDes.Numerics;

/// <summary>exp(x) − 1 and log(1 + x). .NET's own lose the digits of a small x.</summary>
internal static class Exponentials
{
    /// <summary>Below this, three terms of the series are exact to rounding.</summary>
    private const double Small = 1e-5;

    public static double ExpM1(double x) => Math.Abs(x) < Small ? x * (1 + x / 2 + x * x / 6) : Math.Exp(x) - 1;

    public static double Log1P(double x) => Math.Abs(x) < Small ? x * (1 - x / 2 + x * x / 3) : Math.Log(1 + x);
}
