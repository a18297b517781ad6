namespace OptDes.Pilots;

/// <summary>
/// Rows that repeat a subject, a time and a value. Taken as replicates, they say that there is no noise at all, and
/// outweigh every other measurement.
/// </summary>
internal static class CopiedRows
{
    // Rounded replicates tie half as often as they differ by one step, and twice as often if the step is twice the
    // spread of their difference. A difference within 1.5 of the least counts as one step. Judgements.
    private const double TiesPerNearTie = 3;
    private const double OneStep = 1.5;

    /// <summary>The pilot with each such row once, unless rounding or a detection limit can explain the ties.</summary>
    public static Pilot Remove(Pilot pilot, Job job)
    {
        Visits visits = pilot.Visits;
        if (visits.Cells == visits.Count) return pilot;
        var differences = ReplicateDifferences(visits).ToDictionary();
        double[] untied = [.. differences.Values.Where(difference => difference > 0)];
        int ties = differences.Count - untied.Length;
        double least = untied.DefaultIfEmpty().Min();
        double[] limits = DetectionLimits(visits);
        int atLimits = differences.Count(pair => pair.Value == 0 && limits.Contains(visits.Values[pair.Key]));
        if (ties - atLimits <= TiesPerNearTie * untied.Count(difference => difference < OneStep * least)) return pilot;

        job.Warn($"{ties} of the {visits.Count} measurements repeat another's {pilot.Labels.Id}, {pilot.Labels.Time} "
            + $"and {pilot.Labels.Value} exactly. The fit takes them for copies and counts each once, since as "
            + "replicates they would hide the noise.");
        Visits kept = visits.WhereRow(row => !differences.TryGetValue(row, out double difference) || difference > 0);
        return CanonicalOrder.Apply(pilot with { Visits = kept }, job);
    }

    /// <summary>The least and the greatest value, if more measurements have it than one copy would give.</summary>
    private static double[] DetectionLimits(Visits visits) => Array.FindAll(
        [visits.Values.Min(), visits.Values.Max()], limit => visits.Values.Count(value => value == limit) > 2);

    /// <summary>For each replicate, how far it is from the one before. They are in order of their values.</summary>
    private static IEnumerable<(int Row, double Difference)> ReplicateDifferences(Visits visits)
    {
        for (int i = 0; i < visits.Subjects; i++)
        {
            for (int row = visits.Offsets[i] + 1; row < visits.Offsets[i + 1]; row++)
            {
                if (visits.Times[row] == visits.Times[row - 1])
                    yield return (row, Math.Abs(visits.Values[row] - visits.Values[row - 1]));
            }
        }
    }
}
