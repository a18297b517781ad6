namespace OptDes;

/// <summary>Which times count, and how much.</summary>
internal sealed record Emphasis(Period? Window, double[]? Weight)
{
    /// <summary>Quadrature weights on the model's grid.</summary>
    public double[] Weights(Model model, bool signed = false)
    {
        Period window = Window ?? new Period(double.NegativeInfinity, double.PositiveInfinity);
        window.Check("The target's window", model.Labels);
        model.RequireCovered([.. new[] { window.From, window.To }.Where(double.IsFinite)], "The target's window");
        double[] weights = Window is null ? Grids.TrapezoidWeights(model.Times) : Grids.WindowWeights(model.Times, window.From, window.To);
        if (Weight is not null)
        {
            Require.Length(Weight.Length, model.Size, "The target's weight", "time of the grid");
            if (signed) Require.Finite(Weight, "The target's weight");
            else Require.NonNegative(Weight, "The target's weight");
            for (int i = 0; i < weights.Length; i++) weights[i] *= Weight[i];
        }
        return Array.Exists(weights, weight => weight != 0) ? weights
            : throw new InputException("The target's window and weight leave no time that counts. For a single time, use the value at that time as the target.");
    }

    public double[] Relevance(Model model) => [.. Weights(model, signed: true).Zip(Grids.TrapezoidWeights(model.Times), (weight, width) => Math.Abs(weight) / width)];

    public string Describe(string name, Labels labels) => $"{(Weight is null ? "" : "weighted ")}{name}{(Window is { } window ? " " + window.Show(labels) : "")}";
}

internal sealed class TrajectoryTarget(Emphasis emphasis) : PlainTarget
{
    public override Outcome OutcomeIn(Model model) => new(model.Gamma, model.MeanValues, model.Gamma.Diagonal(), emphasis.Weights(model), model.Times);

    public override double[] Relevance(Model model) => emphasis.Relevance(model);

    internal override string Describe(Labels labels) => emphasis.Describe("trajectory", labels);
}

internal sealed class IntegralTarget(Emphasis emphasis) : PlainTarget
{
    public override Outcome OutcomeIn(Model model) => Outcome.Linear(model, emphasis.Weights(model, signed: true));

    public override double[] Relevance(Model model) => emphasis.Relevance(model);

    internal override string Describe(Labels labels) => emphasis.Describe("integral", labels);
}

internal sealed class ValueTarget(double time) : PlainTarget
{
    public override Outcome OutcomeIn(Model model)
    {
        model.RequireCovered([time], "The target's time");
        (int index, double share) = Grids.Locate(model.Times, time);
        return Outcome.Linear(model, Vectors.Tabulate(model.Size, i => i == index ? 1 - share : i == index + 1 ? share : 0));
    }

    public override double[] Relevance(Model model)
    {
        double reach = model.Reach(time);
        return [.. model.Times.Select(other => Math.Abs(other - time) <= reach ? 1.0 : 0)];
    }

    internal override string Describe(Labels labels) => $"value at {labels.Show(time)}";
}

/// <summary>The slope at a grid time is that of the parabola through it and its neighbours; at the ends, of the line.</summary>
internal sealed class DerivativeTarget(Emphasis emphasis) : PlainTarget
{
    public override Outcome OutcomeIn(Model model)
    {
        int size = model.Size;
        var cross = new Matrix(size, size);
        double[] mean = new double[size], variance = new double[size];
        for (int i = 0; i < size; i++)
        {
            int first = Math.Max(0, i - 1);
            double[] stencil = Stencil(model.Times, i);
            for (int k = 0; k < stencil.Length; k++) Vectors.AddScaled(cross.Row(i), stencil[k], model.Gamma.Row(first + k));
            mean[i] = Vectors.Dot(stencil, model.MeanValues.AsSpan(first));
            variance[i] = Vectors.Dot(stencil, cross.Row(i)[first..]);

            // Level curves have no slope; what is left here is rounding.
            if (variance[i] > 1e-14 * Vectors.SquaredNorm(stencil) * model.Gamma[i, i]) continue;
            variance[i] = 0;
            cross.Row(i).Clear();
        }
        return new Outcome(cross, mean, variance, emphasis.Weights(model), model.Times);
    }

    public override double[] Relevance(Model model) => emphasis.Relevance(model);

    internal override string Describe(Labels labels) => emphasis.Describe("derivative", labels);

    private static double[] Stencil(double[] grid, int i)
    {
        double before = i > 0 ? grid[i] - grid[i - 1] : 0, after = i + 1 < grid.Length ? grid[i + 1] - grid[i] : 0, both = before + after;
        return before == 0 || after == 0 ? [-1 / both, 1 / both] : [-after / (before * both), (after - before) / (before * after), before / (after * both)];
    }
}
