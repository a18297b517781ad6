namespace OptDes;

/// <summary>A closed interval of time. Either end may be infinite.</summary>
/// <param name="From">Its start.</param>
/// <param name="To">Its end.</param>
public readonly record struct Period(double From, double To)
{
    internal bool Contains(double time, double tolerance) => time >= From - tolerance && time <= To + tolerance;

    internal void Check(string name, Labels labels)
    {
        if (!(From <= To)) throw new InputException($"{name} must run from an earlier time to a later one, not from {labels.Show(From)} to {labels.Show(To)}.");
    }

    internal string Show(Labels labels) =>
        From == To ? $"at {labels.Show(From)}"
        : double.IsInfinity(To) ? $"from {labels.Show(From)} on"
        : double.IsInfinity(From) ? $"up to {labels.Show(To)}"
        : $"from {labels.Show(From)} to {labels.Show(To)}";
}

/// <summary>What a design's measurements should predict.</summary>
public abstract class Target
{
    private protected Target()
    {
    }

    /// <summary>The scalar response.</summary>
    public static Target Response { get; } = new ResponseTarget();

    /// <summary>The functional response.</summary>
    public static Target ResponseCurve { get; } = new ResponseCurveTarget();

    /// <summary>The subject's curve.</summary>
    /// <param name="window">The part of the domain that counts; all of it by default.</param>
    /// <param name="weight">How much each time of the grid counts.</param>
    public static Target Trajectory(Period? window = null, double[]? weight = null) => new TrajectoryTarget(new Emphasis(window, weight));

    /// <summary>The curve's slope.</summary>
    /// <param name="window">The part of the domain that counts; all of it by default.</param>
    /// <param name="weight">How much each time of the grid counts.</param>
    public static Target Derivative(Period? window = null, double[]? weight = null) => new DerivativeTarget(new Emphasis(window, weight));

    /// <summary>∫ w(t) X(t) dt: the area under the curve.</summary>
    /// <param name="window">The range of the integral; the whole domain by default.</param>
    /// <param name="weight">w on the grid, of either sign; 1 by default.</param>
    public static Target Integral(Period? window = null, double[]? weight = null) => new IntegralTarget(new Emphasis(window, weight));

    /// <summary>The curve's value at one time.</summary>
    /// <param name="time">That time.</param>
    public static Target ValueAt(double time) => new ValueTarget(time);

    /// <summary>Several targets, scored by the weighted mean of their R².</summary>
    /// <param name="parts">The targets and their weights.</param>
    public static Target Blend(params (Target Target, double Weight)[] parts) => new BlendTarget([.. parts]);

    internal static Target DefaultFor(Model model) => model.Response is not null ? Response : model.ResponseCurve is not null ? ResponseCurve : Trajectory();

    internal abstract string Describe(Labels labels);

    /// <summary>The plain targets in this one, with shares that sum to 1.</summary>
    internal abstract IEnumerable<(PlainTarget Target, double Share)> Parts();
}

/// <summary>A target that is no blend.</summary>
internal abstract class PlainTarget : Target
{
    public abstract Outcome OutcomeIn(Model model);

    /// <summary>How much the curve at each time of the grid matters to this target, per unit of time.</summary>
    public virtual double[] Relevance(Model model) => Vectors.Filled(model.Size, 1);

    internal override IEnumerable<(PlainTarget Target, double Share)> Parts() => [(this, 1)];
}

internal sealed class BlendTarget((Target Target, double Weight)[] parts) : Target
{
    internal override string Describe(Labels labels) =>
        string.Join(" + ", Parts().Select(part => FormattableString.Invariant($"{part.Share:G3} x {part.Target.Describe(labels)}")));

    internal override IEnumerable<(PlainTarget Target, double Share)> Parts()
    {
        Require.NonNegative([.. parts.Select(part => part.Weight)], "A blend's weight");
        double total = parts.Sum(part => part.Weight);
        if (!(total > 0)) throw new InputException("A blend needs at least one target with a positive weight.");
        return parts.Where(part => part.Weight > 0).SelectMany(part => part.Target.Parts().Select(inner => (inner.Target, inner.Share * part.Weight / total)));
    }
}
