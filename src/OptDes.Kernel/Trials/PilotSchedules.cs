using OptDes.Designs;
using OptDes.Numerics;

namespace OptDes.Trials;

/// <summary>
/// Schedules like those of a pilot's subjects, made from its counts, retention and longest follow-up. A model file has
/// these and not the visits themselves, and so gives the same range as the model that was saved.
/// </summary>
internal static class PilotSchedules
{
    private const int Count = 64;

    /// <summary>Each schedule, as places among some increasing times, and the subjects that it stands for.</summary>
    public static IEnumerable<(int[] Seen, double Subjects)> Of(Model model, double[] times)
    {
        PilotSummary pilot = model.PilotSummary!;
        double[] retention = new Absences(model.Times, model.Coverage?.Retention, 1).RetentionAt(times);
        var random = new RandomStream(0, 0);
        int[] Open(int subject)
        {
            // Those who enter at different times are followed for a part of the domain each.
            double start = times[0] + random.Uniform() * Math.Max(0, model.Span - pilot.LongestLag);
            int first = Grids.Nearest(times, start);
            int last = Grids.Nearest(times, start + pilot.LongestLag);
            return [.. Enumerable.Range(first, last - first + 1).Where(j => retention[j] * Count > subject + 0.5)];
        }
        int[][] open = [.. Enumerable.Range(0, Count).Select(Open)];
        double visits = (double)(pilot.Measurements - pilot.Replicates) / pilot.Subjects;
        double share = Math.Min(1, visits / open.Average(places => places.Length));
        int[] Seen(int[] places)
        {
            int count = (int)(share * places.Length + random.Uniform());
            return [.. random.Permutation(places.Length).Take(count).Order().Select(k => places[k])];
        }

        // One subject goes on the mean.
        return open.Select(Seen)
            .Where(seen => seen.Length > 0)
            .GroupBy(seen => string.Join(',', seen))
            .Select(alike => (alike.First(), alike.Count() * (pilot.Subjects - 1.0) / Count));
    }
}
