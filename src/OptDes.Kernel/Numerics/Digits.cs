using System.Globalization;

namespace OptDes.Numerics;

/// <summary>Numbers as people write them.</summary>
internal static class Digits
{
    /// <summary>The number that is read back from so many significant digits. A zero has no sign.</summary>
    public static double Significant(double number, int digits) =>
        double.Parse(number.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) + 0.0;
}
