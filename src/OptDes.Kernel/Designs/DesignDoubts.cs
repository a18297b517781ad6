namespace OptDes;

/// <summary>Warns of designs that the pilot does not really support.</summary>
internal static class DesignDoubts
{
    /// <summary>Sparse subjects never span quite the whole domain, and a little extrapolation does no harm.</summary>
    private const double Leeway = 1.2;

    public static Design Voice(Design design, Job job)
    {
        (Plan plan, Model model) = (design.Plan, design.Plan.Model);
        if (!plan.Factor.Varies) job.Warn("In this model the target does not vary between subjects, so every design has an R² of 0.");
        if (model.Summary is not { } pilot || pilot.LongestLag * Leeway >= model.Span) return design;

        double[] times = [.. design.Schedule.Order()];
        double lag = times[^1] - times[0];
        foreach (PlainTarget target in plan.Target.Parts().Select(part => part.Target).Where(target => target is not (ResponseTarget or ResponseCurveTarget)))
        {
            double[] relevance = target.Relevance(model);
            foreach (double time in model.Times.Where((_, i) => relevance[i] > 0)) lag = Math.Max(lag, Math.Abs(time - times[Grids.Nearest(times, time)]));
        }
        if (lag > Leeway * pilot.LongestLag)
        {
            job.Warn($"The design rests on extrapolation: it relies on the covariance of times {model.Labels.ShowDistance(lag, "G4")} apart, "
                + $"but no subject of the pilot was followed for longer than {model.Labels.ShowDistance(pilot.LongestLag, "G4")}.");
        }
        return design;
    }
}
