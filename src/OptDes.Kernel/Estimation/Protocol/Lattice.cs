using OptDes.Pilots;

namespace OptDes.Estimation;

/// <summary>A way to count time, as the steps whose multiples are round in it.</summary>
/// <param name="Steps">Increasing. Decimal steps serve below the least.</param>
/// <param name="Penalty">Minus the logarithm of its prior odds against decimal numbers.</param>
internal sealed record Lattice(double[] Steps, double Penalty)
{
    // In days.
    private const double Second = Minute / 60;
    private const double Minute = Hour / 60;
    private const double Hour = 1.0 / 24;
    private const double Week = 7;
    private const double Month = Year / 12;
    private const double Year = 365.25;

    // Judgements, not tuned: for units that go well together, and for those that do not, such as weeks in years.
    private const double Common = 1;
    private const double Rare = 6;

    /// <summary>A smaller part of the unit, such as a day in years, gives numbers that nobody calls round.</summary>
    private const double LeastFraction = 1.0 / 55;

    private static readonly double[] Mantissas = [1, 2, 2.5, 5];

    private static readonly double[] Clock =
    [
        Second, 5 * Second, 15 * Second, 30 * Second, Minute, 5 * Minute, 10 * Minute, 15 * Minute, 30 * Minute,
        Hour, 2 * Hour, 6 * Hour, 12 * Hour, 1, Week,
    ];

    private static readonly double[] Weeks = [1, Week, 2 * Week, 4 * Week, 13 * Week, 26 * Week, 52 * Week];
    private static readonly double[] Months = [1, Week, Month, 3 * Month, 6 * Month, Year];
    private static readonly double[] EvenMonths = [1, Week, 30, 90, 180, 360];

    /// <summary>Whether times are dates, whose months differ in length.</summary>
    private bool FollowsCalendar { get; init; }

    /// <summary>Those that a protocol may be written in. Plain numbers may have any of the usual units.</summary>
    public static Lattice[] For(TimeType kind) => kind switch
    {
        TimeType.Date =>
            [new([], 0), Of(Weeks, 1, 0), Of(EvenMonths, 1, 0), Of(Months, 1, 0) with { FollowsCalendar = true }],
        TimeType.Datetime or TimeType.Duration => [Of(Clock, Second, 0), .. Calendars(Second, 0), new([], Common)],
        _ =>
        [
            new([], 0),
            Of(Clock, Hour, Common), Of(Clock, Minute, Common), Of(Clock, Second, Common), Of(Clock, 1, Common),
            .. Calendars(1, Common),
            Of(Months[2..], Year, Common), Of(Months[2..], Month, Common), Of(Weeks, Week, Common),
            Of(Weeks, Year, Rare), Of(Weeks[1..], Month, Rare), Of(Months, Week, Rare),
        ],
    };

    /// <summary>The steps between two sizes, and at least the first that reaches the lesser.</summary>
    public double[] Between(double least, double most)
    {
        int lowest = (int)Math.Floor(Math.Log10(least));
        IEnumerable<double> decimals = Enumerable.Range(lowest, (int)Math.Log10(Math.Max(1, most / least)) + 2)
            .SelectMany(power => Mantissas.Select(mantissa => mantissa * Math.Pow(10, power)))
            .Where(step => Steps.Length == 0 || step < Steps[0] / 1.5);
        return [.. decimals.Concat(Steps).Where(step => step >= least).Where((step, k) => k == 0 || step <= most)];
    }

    /// <summary>The time at a multiple of one of the steps from an origin.</summary>
    public double After(double origin, double offset)
    {
        double months = offset / Month;
        if (!FollowsCalendar || !double.IsInteger(months) || Math.Abs(origin) + Math.Abs(offset) > Labels.CalendarDays)
            return origin + offset;
        return (DateTime.UnixEpoch.AddDays(origin).AddMonths((int)months) - DateTime.UnixEpoch).TotalDays;
    }

    private static Lattice[] Calendars(double unit, double penalty) =>
        [Of(Weeks, unit, penalty), Of(Months, unit, penalty), Of(EvenMonths, unit, penalty)];

    private static Lattice Of(double[] days, double unit, double penalty) =>
        new([.. days.Select(step => step / unit).Where(step => step > LeastFraction)], penalty);
}
