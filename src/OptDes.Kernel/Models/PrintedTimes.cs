using OptDes.Numerics;
using OptDes.Pilots;

namespace OptDes.Models;

/// <summary>The digits of a time that a model's grid warrants. The bindings print at least as many.</summary>
internal static class PrintedTimes
{
    private const int ShortDigits = 4;
    private const double UnitsPerStep = 10;
    private const double UnitsPerSpan = 200;

    /// <summary>No printed time is further than this from the time that it stands for.</summary>
    public static double MostError(Model model, double time) =>
        Math.Min(2 * Grids.HalfStep(model.Times, time) / UnitsPerStep, model.Span / UnitsPerSpan) / 2;

    /// <summary>For messages. A number that is short already stays as it is.</summary>
    public static double Round(Model model, double time)
    {
        bool isShort = Math.Abs(Digits.Significant(time, ShortDigits) - time) <= model.TimeTolerance;
        if (isShort || model.Labels.Kind != TimeType.Number) return time;
        double unit = Math.Pow(10, Math.Floor(Math.Log10(2 * MostError(model, time))));
        return unit * Math.Round(time / unit) + 0.0;
    }
}
