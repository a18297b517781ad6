using OptDes.Estimation;
using OptDes.Numerics;

namespace OptDes.Tests;

/// <summary>Pilots whose visits follow a known protocol, or none.</summary>
internal static class Schedules
{
    /// <summary>Each subject has its own times, and its own level about a mean curve.</summary>
    public static Pilot Draw(
        int subjects,
        Func<RandomStream, IEnumerable<double>> times,
        long seed = 0,
        string kind = "number",
        Func<double, double>? mean = null)
    {
        var random = new RandomStream(seed, 0);
        List<(int Subject, double Time, double Value)> rows = [];
        for (int i = 0; i < subjects; i++)
        {
            double level = random.Gaussian();
            foreach (double time in times(random).ToArray())
                rows.Add((i, time, (mean?.Invoke(time) ?? 0) + level + 0.3 * random.Gaussian()));
        }
        return Pilot.FromRows(
            [.. rows.Select(row => row.Subject)],
            [.. rows.Select(row => row.Time)],
            [.. rows.Select(row => row.Value)],
            labels: new Labels { TimeKind = kind });
    }

    public static ModelGrid GridOf(Pilot pilot) => ModelGrid.Choose(pilot, new FitOptions(), new Job());

    /// <summary>Normal errors after the first visit, whose deviation is a share of the nearest step.</summary>
    public static IEnumerable<double> Jittered(double[] protocol, double share, RandomStream random) =>
        protocol.Select((time, k) =>
        {
            double step = protocol.Where(other => other != time).Min(other => Math.Abs(other - time));
            return k == 0 ? time : time + share * step * random.Gaussian();
        });

    public static IEnumerable<double> Anywhere(int count, double span, RandomStream random) =>
        Vectors.Tabulate(count, _ => span * random.Uniform());
}
