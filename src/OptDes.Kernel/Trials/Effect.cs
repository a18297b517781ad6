using OptDes.Numerics;
using OptDes.Runtime;

namespace OptDes.Trials;

/// <summary>δ(t): the treated arm's mean less the control arm's.</summary>
/// <param name="Grid">Some increasing times. Straight lines join them, and the ends stand for all beyond.</param>
/// <param name="Values">The difference at each.</param>
internal sealed record Effect(double[] Grid, double[] Values)
{
    /// <summary>A line is straight if it leaves its chord by less than this share of its range. A judgement.</summary>
    private const double MostBend = 0.01;
    private const double Rounding = 1e-9;

    /// <summary>Whether it was given as one number, which says nothing of the difference at each visit.</summary>
    public bool IsOneNumber { get; private init; }

    /// <summary>Null unless it was estimated.</summary>
    public PilotDifference? OfPilot { get; private init; }

    public static Effect Of(Model model, TrialOptions options, Estimand estimand)
    {
        if (options.EffectCovariate is { } covariate)
        {
            if ((options.Effect ?? options.EffectGrid) is not null)
                throw new InputException("Give the effect as numbers or as a covariate's name, not both.");
            var difference = PilotDifference.Of(model, covariate, options.Arms);
            return new Effect(model.Times, difference.Values) { OfPilot = difference };
        }
        if (options.Arms is not null) throw new InputException("arms applies only if effect names a covariate.");
        double[] values = options.Effect ?? throw new InputException(
            "A trial needs effect: the difference between the arms that it is to detect, at each time.");
        Require.Finite(values, "effect");
        if (values.Length > 0 && Array.TrueForAll(values, value => value == 0))
            throw new InputException("effect is 0 at every time, so no number of subjects could detect it.");
        if (values is [double number] && options.EffectGrid is null)
            return estimand.EffectOf(number, model) with { IsOneNumber = true };
        if (options.EffectGrid is { } grid) CheckGrid(grid);
        string per = options.EffectGrid is null ? "time of the grid" : "time of effect_grid";
        Require.Length(values.Length, (options.EffectGrid ?? model.Times).Length, "effect", per);
        return new Effect([.. options.EffectGrid ?? model.Times], [.. values]);
    }

    public double At(double time) => Grids.Locate(Grid, time).Of(Values);

    /// <summary>Over some increasing times.</summary>
    public bool IsStraight(double[] times) => IsStraight(times, MostBend);

    /// <summary>The same but for rounding alone, as a proof needs.</summary>
    public bool IsExactlyStraight(double[] times) => IsStraight(times, Rounding);

    private bool IsStraight(double[] times, double mostBend)
    {
        if (times.Length < 3) return true;
        double[] values = Array.ConvertAll(times, At);
        double slope = (values[^1] - values[0]) / (times[^1] - times[0]);
        double bend = times.Zip(values, (time, value) => Math.Abs(value - values[0] - slope * (time - times[0]))).Max();
        return bend <= mostBend * (values.Max() - values.Min());
    }

    /// <summary>A host's function comes at the grid's times and more, so the limit on a grid does not apply.</summary>
    private static void CheckGrid(double[] grid)
    {
        Require.Finite(grid, "effect_grid");
        if (grid.Length < 2 || grid.Zip(grid.Skip(1)).Any(pair => pair.First >= pair.Second))
            throw new InputException("effect_grid needs at least two times, in increasing order.");
    }
}
