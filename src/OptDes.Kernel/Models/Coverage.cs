using OptDes.Pilots;

namespace OptDes.Models;

/// <summary>
/// When a pilot's subjects were seen, as far as a design must know it. It says nothing of any one of them.
/// </summary>
/// <param name="GridKind">Where the model's times come from.</param>
/// <param name="Range">From the first visit to the last.</param>
/// <param name="Gaps">The open stretches with next to no visits.</param>
/// <param name="Retention">
/// The share still in the study at each time of the grid; null if nobody is seen to leave.
/// </param>
internal sealed record Coverage(GridKind GridKind, Period Range, Period[] Gaps, double[]? Retention)
{
    public static Coverage Of(Visits visits, double[] grid, GridKind kind, Job job)
    {
        double[] seen = visits.FindDistinctTimes(job);
        Period[] gaps = kind == GridKind.Shared
            ? PilotGaps.AmongSharedTimes(visits, job)
            : PilotGaps.Find(visits, kind == GridKind.Nominal ? grid : [], job);
        return new Coverage(kind, new Period(seen[0], seen[^1]), gaps, PilotRetention.Estimate(visits, grid, job));
    }

    /// <summary>For a model that was stored with its pilot, by a release that knew no other kinds of grid.</summary>
    public static Coverage OfStored(FitSource source, double[] grid)
    {
        Visits visits = source.Pilot.Visits;
        GridKind chosen = grid.SequenceEqual(visits.DistinctTimes) ? GridKind.Shared : GridKind.Even;
        return Of(visits, grid, source.Options.Grid is null ? chosen : GridKind.Given, new Job());
    }
}
