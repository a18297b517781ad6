using OptDes.Models;
using OptDes.Numerics;
using OptDes.Pilots;
using OptDes.Runtime;

namespace OptDes.Designs;

/// <summary>The times that a design may choose from, before its other constraints.</summary>
internal static class CandidateTimes
{
    /// <summary>A round step may be this much shorter than the grid's, so that 0.21 gives 0.2 and not 0.5.</summary>
    private const double StepSlack = 0.9;

    /// <summary>The least round step above this share of a distance is no longer than that distance.</summary>
    private const double FineSlack = 0.4;

    /// <summary>As a share of the span: no coarser than 51 even times.</summary>
    private const double FineStep = FineSlack / 50;

    /// <summary>Keeps the multiples of a round step within the limit on times.</summary>
    private const double FinestStep = 1.01 / Limits.GridPoints;

    /// <summary>Steps that differ by this share are equal, and a multiple may miss a whole number by it.</summary>
    private const double Rounding = 1e-6;

    /// <summary>Rounded to these, 3 × 0.1 is 0.3.</summary>
    private const int ExactDigits = 15;

    // In seconds. Every time zone is whole quarters of an hour from UTC.
    private const double Hour = 3600;
    private const double Quarter = Hour / 4;

    /// <summary>In no order, and perhaps with repeats.</summary>
    public static IEnumerable<double> Of(Model model, DesignOptions options)
    {
        if (options.Candidates is { } named)
            return options.Step is { } only ? named.Where(time => IsMultiple(model, time, only)) : named;
        double[] times = Unnamed(model, options);
        Domain domain = model.Domain;
        return options.LeavesPilotTimes ? times : times.Where(time => domain.GapAt(time) is null);
    }

    /// <summary>Whether the grid has times that people keep: a protocol's, the user's own, or short numbers.</summary>
    public static bool IsGridRound(Model model) => model.GridKind switch
    {
        GridKind.Shared or GridKind.Nominal => true,
        GridKind.Given => !IsEven(model) || model.Times.All(double.IsInteger) || HasShortTimes(model),
        GridKind.Even => HasShortTimes(model),
        _ => false,
    };

    private static double[] Unnamed(Model model, DesignOptions options)
    {
        double[] grid = model.Times;
        Period whole = model.Domain.NearGrid;
        if (options.Step is { } step) return Multiples(model, step, options.Window?.Within(whole) ?? whole);
        if (options.LeavesPilotTimes && model.GridKind == GridKind.Nominal)
            return [.. grid, .. Multiples(model, RoundStep(model, FineStep * model.Span), whole)];
        if (!options.RoundStep || IsGridRound(model)) return grid;
        double slack = options.LeavesPilotTimes ? FineSlack : StepSlack;
        if (model.GridKind != GridKind.Refined)
            return Multiples(model, RoundStep(model, slack * MeanStep(model)), whole);
        double Outer(double end) => end == grid[0] ? whole.From : end == grid[^1] ? whole.To : end;
        double[] Between(double from, double to) =>
            Multiples(model, RoundStep(model, slack * (to - from)), new Period(Outer(from), Outer(to)));
        return [.. grid.Zip(grid.Skip(1), Between).SelectMany(times => times)];
    }

    private static double RoundStep(Model model, double least) =>
        RoundSteps.AtLeast(Math.Max(least, FinestStep * model.Span), model.Labels.Kind);

    private static double MeanStep(Model model) => model.Span / (model.GridSize - 1);

    private static bool IsEven(Model model) =>
        model.Times.Zip(model.Times.Skip(1), (from, to) => to - from)
            .All(step => Math.Abs(step / MeanStep(model) - 1) < Rounding);

    /// <summary>Whether they are numbers with no digit beyond the second of the step, as 0.25 and 0.5 are.</summary>
    private static bool HasShortTimes(Model model)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(MeanStep(model)) + Rounding) - 1);
        return model.Labels.Kind == TimeType.Number && model.Times.All(time => IsMultiple(model, time, unit));
    }

    /// <summary>A calendar has no zero that means anything, so its steps count from the start of the grid.</summary>
    private static double Origin(Model model, double step)
    {
        double start = model.Times[0];
        double unit = Math.Min(step, Hour);
        bool IsKept() => start % Quarter == 0 || model.Times.Contains(start + step);
        return model.Labels.Kind switch
        {
            TimeType.Date => Math.Ceiling(start),
            TimeType.Datetime => IsKept() ? start : unit * Math.Ceiling(start / unit),
            _ => 0,
        };
    }

    private static bool IsMultiple(Model model, double time, double step)
    {
        double steps = (time - Origin(model, step)) / step;
        return Math.Abs(steps - Math.Round(steps)) <= Math.Max(Rounding, model.TimeTolerance / step);
    }

    private static double[] Multiples(Model model, double step, Period period)
    {
        double origin = Origin(model, step);
        double first = Math.Ceiling((period.From - model.TimeTolerance - origin) / step);
        double count = Math.Floor((period.To + model.TimeTolerance - origin) / step) - first + 1;
        if (!(count <= Limits.GridPoints))
        {
            throw new InputException($"step = {model.Labels.ShowDistance(step)} gives more than {Limits.GridPoints} "
                + "times. Take a longer step, or a shorter window.");
        }
        return Vectors.Tabulate(
            (int)Math.Max(0, count), k => Digits.Significant(origin + (first + k) * step, ExactDigits));
    }
}
