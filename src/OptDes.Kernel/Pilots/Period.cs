namespace OptDes;

/// <summary>A closed interval of time. Either end may be infinite.</summary>
/// <param name="From">Its start.</param>
/// <param name="To">Its end.</param>
public readonly record struct Period(double From, double To)
{
    internal bool Contains(double time, double tolerance) => time >= From - tolerance && time <= To + tolerance;

    /// <summary>The shortest period that holds both.</summary>
    internal Period With(Period other) => new(Math.Min(From, other.From), Math.Max(To, other.To));

    /// <summary>The part that both share; it runs backwards if there is none.</summary>
    internal Period Within(Period other) => new(Math.Max(From, other.From), Math.Min(To, other.To));

    internal void Check(string name, Labels labels)
    {
        if (From <= To) return;
        throw new InputException($"{name} must run from an earlier time to a later one, "
            + $"not from {labels.Show(From)} to {labels.Show(To)}.");
    }

    internal string Show(Labels labels)
    {
        if (From == To) return $"at {labels.Show(From)}";
        if (double.IsInfinity(To)) return $"from {labels.Show(From)} on";
        if (double.IsInfinity(From)) return $"up to {labels.Show(To)}";
        return $"from {labels.Show(From)} to {labels.Show(To)}";
    }
}
