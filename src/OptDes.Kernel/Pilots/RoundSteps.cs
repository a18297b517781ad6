namespace OptDes.Pilots;

/// <summary>The distances between times that people call round.</summary>
internal static class RoundSteps
{
    private const double Minute = 60;
    private const double Hour = 60 * Minute;
    private const double Day = 24 * Hour;

    private static readonly double[] Days = [1, 2, 7, 14, 28, 91, 182, 364];

    private static readonly double[] Seconds =
    [
        1, 2, 5, 10, 15, 30,
        Minute, 2 * Minute, 5 * Minute, 10 * Minute, 15 * Minute, 30 * Minute,
        Hour, 2 * Hour, 3 * Hour, 6 * Hour, 12 * Hour,
        .. Days.Select(days => days * Day),
    ];

    /// <summary>The least round step that is no shorter than a positive distance.</summary>
    public static double AtLeast(double distance, TimeType kind) => kind switch
    {
        TimeType.Date => OnLadder(Days, distance),
        TimeType.Datetime or TimeType.Duration when distance > 1 => OnLadder(Seconds, distance),
        _ => Decimal(distance),
    };

    private static double OnLadder(double[] ladder, double distance) =>
        distance <= ladder[^1] ? ladder.First(step => step >= distance) : ladder[^1] * Decimal(distance / ladder[^1]);

    /// <summary>1, 2 or 5 times a power of ten.</summary>
    private static double Decimal(double distance)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(distance)));
        double mantissa = distance / power;
        return power * (mantissa <= 1 ? 1 : mantissa <= 2 ? 2 : mantissa <= 5 ? 5 : 10);
    }
}
