using OptDes.Pilots;
using OptDes.Runtime;

namespace OptDes.Trials;

/// <summary>
/// What a trial's analysis tests. Each is a linear model X for the difference between the arms at the visits, whose
/// last coefficient is the one tested.
/// </summary>
internal abstract class Estimand
{
    private static readonly Estimand[] All = [new ShapeEstimand(), new FinalEstimand(), new SlopeEstimand()];

    public abstract string Name { get; }

    public virtual int FewestVisits => 1;

    /// <summary>Whether X is the effect itself, so that the information is of trace form.</summary>
    public virtual bool IsOfTraceForm => false;

    /// <summary>Whether a subject who misses nothing is told as much by the last visit as by them all.</summary>
    public virtual bool RestsOnLastVisit => false;

    /// <summary>The same if the arms are known to be equal at the first visit, where that is usual.</summary>
    public virtual Estimand? AdjustedForBaseline => null;

    public static Estimand Named(string name)
    {
        Require.OneOf(name, "estimand", Array.ConvertAll(All, estimand => estimand.Name));
        return Array.Find(All, estimand => estimand.Name == name)!;
    }

    /// <summary>The columns of X.</summary>
    public abstract int Coefficients(int visits);

    /// <summary>Writes a visit's row of X over zeros.</summary>
    /// <param name="row">Its entries.</param>
    /// <param name="visit">Its place in the schedule.</param>
    /// <param name="time">Its time, from the first candidate's.</param>
    /// <param name="effect">δ at that time.</param>
    public abstract void WriteRow(Span<double> row, int visit, double time, double effect);

    /// <summary>The effect that one number stands for.</summary>
    public abstract Effect EffectOf(double number, Model model);

    /// <summary>Of the allowed times, those without which the estimand would be another.</summary>
    public virtual double[] DueTimes(double[] allowed, Effect effect) => [];

    /// <summary>Whether the times would change what is estimated, if they were chosen for its size.</summary>
    public virtual bool DependsOnTimes(double[] allowed, Effect effect) => false;

    /// <summary>Whether they cannot change it at all, so that the most precise schedule is the best.</summary>
    public virtual bool IsSameAtAnyTimes(double[] allowed, Effect effect) => true;

    /// <summary>What is to be detected and how, for the protocol.</summary>
    public abstract string Describe(TrialWords words, double[] times, double[] effect, double difference);
}

/// <summary>θ, where the arms differ by θ·δ(t).</summary>
internal sealed class ShapeEstimand : Estimand
{
    public override string Name => "shape";
    public override bool IsOfTraceForm => true;

    public override int Coefficients(int visits) => 1;

    public override void WriteRow(Span<double> row, int visit, double time, double effect) => row[0] = effect;

    public override Effect EffectOf(double number, Model model) => throw new InputException(
        "The estimand 'shape' needs the effect at each time, not one number. One number is the difference at the "
        + "last visit for estimand = 'final', and that of the slopes for estimand = 'slope'.");

    public override string Describe(TrialWords words, double[] times, double[] effect, double difference) =>
        $"a difference between the arms of {TrialWords.Numbers(effect)} in {words.Value} at "
        + $"{(times.Length == 1 ? "that visit" : "those visits")}, by generalised least squares with a free mean at "
        + "each visit and one coefficient for a difference of that shape";
}

/// <summary>The difference at the last visit, by a mixed model for repeated measures.</summary>
internal class FinalEstimand : Estimand
{
    public override string Name => "final";
    public override bool RestsOnLastVisit => true;
    public override Estimand AdjustedForBaseline => new Constrained();

    public override int Coefficients(int visits) => visits;

    public override void WriteRow(Span<double> row, int visit, double time, double effect) => row[visit] = 1;

    public override Effect EffectOf(double number, Model model) =>
        new([model.Times[0], model.Times[^1]], [number, number]);

    public override double[] DueTimes(double[] allowed, Effect effect) => [allowed[^1]];

    public override string Describe(TrialWords words, double[] times, double[] effect, double difference) =>
        $"a difference between the arms of {TrialWords.Number(difference)} in {words.Value}{words.Ratio(difference)} "
        + (times.Length == 1
            ? "at that visit, by a comparison of the two means"
            : "at the last visit, by a mixed model for repeated measures with a free mean for each arm at each visit");

    /// <summary>Without a difference at the first visit. In large trials that is analysis of covariance.</summary>
    private sealed class Constrained : FinalEstimand
    {
        public override int Coefficients(int visits) => visits - 1;

        public override void WriteRow(Span<double> row, int visit, double time, double effect)
        {
            if (visit > 0) row[visit - 1] = 1;
        }
    }
}

/// <summary>The difference between the slopes of two straight lines, with free intercepts.</summary>
internal sealed class SlopeEstimand : Estimand
{
    public override string Name => "slope";
    public override int FewestVisits => 2;

    public override int Coefficients(int visits) => 2;

    public override void WriteRow(Span<double> row, int visit, double time, double effect)
    {
        row[0] = 1;
        row[1] = time;
    }

    public override Effect EffectOf(double number, Model model)
    {
        if (model.Labels.Kind is not (TimeType.Number or TimeType.Date))
        {
            throw new InputException("With durations or date-times, one number for effect could be a slope per "
                + "second, hour or day. Give the effect at each time.");
        }

        // A visit may lie outside the grid, but not a whole span away.
        double start = model.Times[0];
        double[] times = [start - model.Span, start, start + 2 * model.Span];
        return new Effect(times, Array.ConvertAll(times, time => number * (time - start)));
    }

    public override double[] DueTimes(double[] allowed, Effect effect) =>
        DependsOnTimes(allowed, effect) ? [allowed[0], allowed[^1]] : [];

    public override bool DependsOnTimes(double[] allowed, Effect effect) => !effect.IsStraight(allowed);

    public override bool IsSameAtAnyTimes(double[] allowed, Effect effect) => effect.IsExactlyStraight(allowed);

    public override string Describe(TrialWords words, double[] times, double[] effect, double difference) =>
        $"a difference {words.Rate(difference, times[^1] - times[0])} between the arms' slopes of {words.Value}, "
        + "by generalised least squares with an intercept and a slope for each arm";
}
