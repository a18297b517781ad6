using OptDes.Models;
using OptDes.Pilots;

namespace OptDes.Estimation;

/// <summary>Finds a pilot's gaps and retention, for a model on any grid.</summary>
internal static class PilotCoverage
{
    public static Coverage Of(Pilot pilot, ModelGrid grid, Job job)
    {
        bool isOwn = grid.Kind is GridKind.Nominal or GridKind.Shared or GridKind.Refined;
        Visits visits = pilot.Visits;
        double[] seen = visits.FindDistinctTimes(job);
        Period[] gaps = grid.Kind == GridKind.Shared
            ? PilotGaps.AmongSharedTimes(visits, job)
            : PilotGaps.Find(visits, grid.Times, job);
        double[]? retention = visits.IsComplete
            ? null
            : PilotRetention.Estimate(visits, KeptTimes(pilot, isOwn ? grid : null, job), grid.Times, job);
        return new Coverage(grid.Kind, new Period(seen[0], seen[^1]), gaps, retention);
    }

    /// <summary>For a model that was stored with its pilot, by a release that knew no other kinds of grid.</summary>
    public static Coverage OfStored(FitSource source, double[] grid)
    {
        GridKind chosen = grid.SequenceEqual(source.Pilot.Visits.DistinctTimes) ? GridKind.Shared : GridKind.Even;
        return Of(source.Pilot, new ModelGrid(grid, source.Options.Grid is null ? chosen : GridKind.Given), new Job());
    }

    /// <summary>The times that the subjects have in common, whatever the model's; null if there are none.</summary>
    private static double[]? KeptTimes(Pilot pilot, ModelGrid? known, Job job)
    {
        ModelGrid? protocol = known ?? ModelGrid.OfProtocol(pilot, job);
        if (protocol?.Kind == GridKind.Nominal) return protocol.Times;
        if (protocol?.Kind != GridKind.Shared) return null;
        return PilotGaps.WithoutStrayTimes(pilot.Visits, job) is [_, _, ..] kept ? kept : protocol.Times;
    }
}
