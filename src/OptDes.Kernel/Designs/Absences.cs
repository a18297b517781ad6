using OptDes.Numerics;
using OptDes.Search;

namespace OptDes.Designs;

/// <summary>Who is not there to be measured. Neither cause depends on a subject's curve.</summary>
/// <param name="Grid">Some increasing times; the first and the last stand for all beyond them.</param>
/// <param name="Retention">The share still in the study at each; null if all stay.</param>
/// <param name="Attendance">The chance that someone who is still in the study comes to a visit.</param>
internal sealed record Absences(double[] Grid, double[]? Retention, double Attendance)
{
    public bool AreNone => Retention is null && Attendance == 1;

    public static Absences Of(Model model, DesignOptions options, Job job)
    {
        if (options.Retention is not { } given)
            return new Absences(model.Times, options.PilotRetention ? OfPilot(model, job) : null, options.Attendance);
        var absences = new Absences([.. options.RetentionGrid ?? model.Times], [.. given], options.Attendance);
        if (absences.RetentionAt(model.Times[0]) > 0) return absences;
        throw new InputException("retention is 0 at all the model's times, so nobody would be measured.");
    }

    public double RetentionAt(double time) => Retention is null ? 1 : Grids.Locate(Grid, time).Of(Retention);

    /// <summary>At increasing times. It never rises, not even by rounding.</summary>
    public double[] RetentionAt(IEnumerable<double> times)
    {
        double[] shares = [.. times.Select(RetentionAt)];
        for (int k = 0; k < shares.Length; k++) shares[k] = Math.Min(shares[k], k == 0 ? 1 : shares[k - 1]);
        return shares;
    }

    /// <summary>When the retention falls below a share; infinite if it never does.</summary>
    public double TimeOf(double share)
    {
        int below = Array.FindIndex(Retention ?? [], staying => staying < share);
        if (below <= 0) return double.PositiveInfinity;
        double fraction = (Retention![below - 1] - share) / (Retention[below - 1] - Retention[below]);
        return Grid[below - 1] + fraction * (Grid[below] - Grid[below - 1]);
    }

    /// <summary>The visits that someone who stays may come to, and the chance of each choice.</summary>
    public IEnumerable<VisitPattern> Patterns(int visits) =>
        MissedVisits.Patterns(visits, Attendance).Where(pattern => pattern.Attended.Length > 0);

    private static double[] OfPilot(Model model, Job job)
    {
        if (model.Coverage is not { } coverage)
        {
            string lack = model.PilotSummary is null ? "was made from its parts" : "is from a file without it";
            throw new InputException($"retention = 'pilot' needs the pilot's follow-up, but this model {lack}. "
                + "Fit the model from the data, or give the share still attending at each time of the grid.");
        }
        if (coverage.Retention is { } retention) return retention;
        job.Warn("retention = 'pilot' changes nothing: the pilot's visits do not show that anybody left. "
            + "If people will leave the next study, give the share still attending at each time.");
        return Vectors.Filled(model.GridSize, 1);
    }
}
