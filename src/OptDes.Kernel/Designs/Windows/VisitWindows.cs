namespace OptDes;

/// <summary>
/// An interval around each design time such that every schedule inside them keeps a share of the design's R².
/// Each side first gets the same allowance of loss, as much as can be proven; then sides grow one at a time.
/// </summary>
internal sealed class VisitWindows
{
    private const int Bisections = 9;
    private const int MostPointsToGrow = 12;
    private static readonly double[] Growth = [1.1, 1.3, 2];

    private readonly Plan plan;
    private readonly double[] times;
    private readonly WindowGuarantee guarantee;

    /// <summary>For side 2k (earlier) and 2k + 1 (later) of visit k: how far it may go, and the loss on the way.</summary>
    private readonly (double[] Distances, double[] Losses)[] profiles;

    private VisitWindows(Plan plan, double[] times, Job job)
    {
        (this.plan, this.times, guarantee) = (plan, times, new WindowGuarantee(plan, job));
        var predictor = new FixedPredictor(plan, times, job);
        profiles = [.. Enumerable.Range(0, 2 * times.Length).Select(side =>
        {
            double time = times[side / 2], limit = Limit(side);
            double[] path = side % 2 == 0 ? [.. guarantee.Lattice(limit, time).Reverse()] : guarantee.Lattice(time, limit);
            double[] changes = predictor.Changes(side / 2, Grids.Locate(plan.Model.Times, path));
            return (path.Select(point => Math.Abs(point - time)).ToArray(), changes.Select(change => -change).ToArray());
        })];
    }

    public static Fields Find(Design design, double share, Job job)
    {
        Require.Share(share, "share");
        Require.Between(design.Schedule.Length, 1, Limits.DesignPoints, "The number of times");
        double[] sorted = [.. design.Schedule.Order()];
        var windows = new VisitWindows(design.Plan, sorted, job);
        (double[] reach, double least) = windows.Widen(design.R2, share * design.R2, job);
        (double[] lower, double[] upper) = windows.Ends(reach);

        // Back to the order in which the times were given.
        int[] ranks = [.. Enumerable.Range(0, sorted.Length).OrderBy(k => design.Schedule[k]).Index().OrderBy(entry => entry.Item).Select(entry => entry.Index)];
        return new Fields
        {
            ["times"] = design.Schedule,
            ["lower"] = ranks.Select(rank => lower[rank]).ToArray(),
            ["upper"] = ranks.Select(rank => upper[rank]).ToArray(),
            ["share"] = share,
            ["least_r2"] = Math.Clamp(least, 0, design.R2),
        };
    }

    private (double[] Reach, double Least) Widen(double r2, double wanted, Job job)
    {
        double[] reach = new double[profiles.Length];
        double least = r2;
        bool Accept(double[] proposed)
        {
            (double[] lower, double[] upper) = Ends(proposed);
            if (guarantee.Prove(lower, upper, wanted) is not { } bound) return false;
            (reach, least) = (proposed, bound);
            return true;
        }
        if (Accept([.. profiles.Select(profile => profile.Distances[^1])])) return (reach, least);

        (double low, double high) = (Math.Log(0.01 / profiles.Length), Math.Log(30));
        for (int step = 0; step < Bisections; step++)
        {
            job.Report("visit windows", step / (2.0 * Bisections));
            double middle = (low + high) / 2, allowance = Math.Exp(middle) * (r2 - wanted);
            if (Accept([.. profiles.Select(profile => Reach(profile.Distances, profile.Losses, allowance))])) low = middle;
            else high = middle;
        }
        foreach (double growth in times.Length <= MostPointsToGrow ? Growth : [])
        {
            for (int side = 0; side < reach.Length; side++)
            {
                double[] proposed = [.. reach];
                proposed[side] = Math.Min(growth * reach[side], profiles[side].Distances[^1]);
                if (proposed[side] > reach[side]) Accept(proposed);
            }
        }
        return (reach, least);
    }

    private static double Reach(double[] distances, double[] losses, double allowance)
    {
        int beyond = Array.FindIndex(losses, loss => loss > allowance);
        if (beyond <= 0) return beyond == 0 ? 0 : distances[^1];
        return distances[beyond - 1] + (distances[beyond] - distances[beyond - 1]) * (allowance - losses[beyond - 1]) / (losses[beyond] - losses[beyond - 1]);
    }

    private (double[] Lower, double[] Upper) Ends(double[] reach)
    {
        bool wholeDays = plan.Model.Labels.TimeKind == "date";
        double Distance(int side) => wholeDays ? Math.Floor(reach[side] + 1e-9) : reach[side];
        return (Vectors.Tabulate(times.Length, k => Math.Max(Limit(2 * k), times[k] - Distance(2 * k))),
            Vectors.Tabulate(times.Length, k => Math.Min(Limit(2 * k + 1), times[k] + Distance(2 * k + 1))));
    }

    /// <summary>Windows stay in the domain and the allowed periods, and keep their order and min_gap. Included visits are fixed.</summary>
    private double Limit(int side)
    {
        (DesignOptions options, double[] grid) = (plan.Options, plan.Model.Times);
        double time = times[side / 2], tolerance = Grids.Tolerance(grid);
        if (options.Include.Any(included => Math.Abs(included - time) <= tolerance)) return time;

        // Mirrored for the earlier side, so that the limit is always the least of some later times.
        int sign = side % 2 == 0 ? -1 : 1, neighbour = side / 2 + sign;
        List<double> limits = [sign * (sign < 0 ? grid[0] : grid[^1])];
        if (neighbour >= 0 && neighbour < times.Length) limits.Add(sign * (time + times[neighbour]) / 2 - options.MinGap / 2);
        if (options.Window is { } window) limits.Add(sign * (sign < 0 ? window.From : window.To));
        foreach (double edge in options.Exclude.Where(period => sign * (sign < 0 ? period.From : period.To) >= sign * time).Select(period => sign * (sign < 0 ? period.To : period.From)))
            limits.Add(grid.Select(point => sign * point).Where(point => point < edge - tolerance).DefaultIfEmpty(sign * time).Max());
        return sign * Math.Max(sign * time, limits.Min());
    }
}
