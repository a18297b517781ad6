using OptDes.Models;
using OptDes.Numerics;
using OptDes.Pilots;

namespace OptDes.Estimation;

/// <summary>Finds a pilot's gaps and retention, for a model on any grid.</summary>
internal static class PilotCoverage
{
    public static Coverage Of(Pilot pilot, ModelGrid grid, Job job)
    {
        Visits visits = pilot.Visits;
        double[] seen = visits.FindDistinctTimes(job);
        var pilotGaps = new PilotGaps(visits, job);
        Period[] gaps = grid.Kind == GridKind.Shared ? pilotGaps.AmongSharedTimes() : pilotGaps.Find(grid.Times);
        double[]? retention = visits.IsComplete
            ? null
            : PilotRetention.Estimate(visits, KeptTimes(pilot, grid, pilotGaps, job), grid.Times, job);
        bool hasProtocol = grid.Kind is GridKind.Shared or GridKind.Nominal;
        if (pilot.UnfollowedSubjects > 0 && (hasProtocol || retention is not null))
        {
            double followed = pilot.Subjects / (double)(pilot.Subjects + pilot.UnfollowedSubjects);
            retention = Vectors.Tabulate(grid.Times.Length, j => followed * (retention?[j] ?? 1));
        }
        return new Coverage(grid.Kind, new Period(seen[0], seen[^1]), gaps, retention);
    }

    /// <summary>For a model that was stored with its pilot, by a release that knew no other kinds of grid.</summary>
    public static Coverage OfStored(FitSource source, double[] grid)
    {
        GridKind chosen = grid.SequenceEqual(source.Pilot.Visits.DistinctTimes) ? GridKind.Shared : GridKind.Even;
        GridKind kind = source.Options.Grid is null ? chosen : GridKind.Given;
        return Of(source.Pilot, new ModelGrid(grid, kind) { FollowsPilot = kind == GridKind.Shared }, new Job());
    }

    /// <summary>The times that the subjects have in common, whatever the model's; null if there are none.</summary>
    private static double[]? KeptTimes(Pilot pilot, ModelGrid grid, PilotGaps gaps, Job job)
    {
        ModelGrid? protocol = grid.FollowsPilot ? grid : ModelGrid.OfProtocol(pilot, job);
        if (protocol?.Kind == GridKind.Nominal) return protocol.Times;
        if (protocol?.Kind != GridKind.Shared) return null;
        return gaps.WithoutStrayTimes() is [_, _, ..] kept ? kept : protocol.Times;
    }
}
