using OptDes.Numerics;
using OptDes.Pilots;
using OptDes.Runtime;

namespace OptDes.Estimation;

/// <summary>Whether a pilot has enough in it to fit a model.</summary>
internal static class PilotChecks
{
    // Below these a pilot is called thin. Judgements, not tuned. Visits are counted within one part of the domain,
    // either side of a time.
    private const int FewSubjects = 10;
    private const int FewPairs = 50;
    private const int FewVisits = 3;
    private const int DomainParts = 20;

    /// <summary>The ends of a thin stretch are rounded to about this share of such a part.</summary>
    private const double ShownPrecision = 0.02;

    // Both follow from the precision of a double: fourth powers of smaller spreads underflow, and a smaller relative
    // spread is rounding error.
    private const double LeastSpread = 1e-60;
    private const double LeastRelativeSpread = 1e-15;

    public static void RequireEnough(Pilot pilot)
    {
        Visits visits = pilot.Visits;
        Labels labels = pilot.Labels;
        if (visits.Count == 0) throw new InputException($"Every value of '{labels.Value}' is missing.");
        if (visits.Subjects < 2)
        {
            throw new InputException("The pilot has only one subject, and a covariance needs at least two. "
                + $"Check that '{labels.Id}' tells the subjects apart.");
        }
        if (visits.Cells == visits.Subjects)
        {
            throw new InputException(
                "No subject is seen twice, at different times, so nothing says how times go together. "
                + $"Check that '{labels.Id}' names subjects rather than rows.");
        }
        if (visits.DistinctTimes[^1] - visits.DistinctTimes[0] < LeastSpread)
            throw new InputException($"'{labels.Time}' spans less than 1e-60. Rescale it.");
        RequireVaries(visits.Values, $"'{labels.Value}'");
        if (AreAllAlike(visits))
        {
            throw new InputException($"'{labels.Value}' never varies between subjects: "
                + "all have the same curve, so there is nothing to measure.");
        }

        if (pilot.Responses is null) return;
        string response = $"The response '{labels.Response}'";
        double[] known = Array.FindAll(pilot.Responses, double.IsFinite);
        if (known.Length < 2)
            throw new InputException($"{response} is known for {known.Length} subjects, and needs at least two.");
        RequireVaries(known, response);
    }

    public static void WarnIfThin(Pilot pilot, double[] grid, Job job)
    {
        if (Shortage(pilot) is { } shortage)
            job.Warn($"{shortage}: the data are thin, so treat the design and its R² as rough.");
        else
            WarnOfEmptyStretch(pilot, grid, job);
    }

    /// <summary>What the pilot has too few of, in words; or null.</summary>
    private static string? Shortage(Pilot pilot)
    {
        Visits visits = pilot.Visits;
        if (visits.Subjects < FewSubjects) return $"The pilot has only {visits.Subjects} subjects";
        IEnumerable<int> counts = Enumerable.Range(0, visits.Subjects).Select(visits.CountOf);
        int repeated = counts.Count(count => count > 1);
        if (repeated < FewSubjects) return $"Only {repeated} subjects were seen more than once";
        long pairs = counts.Sum(count => (long)count * (count - 1) / 2);
        if (pairs < FewPairs && !visits.IsDense) return $"The pilot has only {pairs} pairs of visits within subjects";
        int? responses = pilot.Responses?.Count(double.IsFinite);
        return responses < FewSubjects ? $"Only {responses} subjects have a response" : null;
    }

    private static void WarnOfEmptyStretch(Pilot pilot, double[] grid, Job job)
    {
        double radius = (grid[^1] - grid[0]) / DomainParts;
        double[] thin =
        [
            .. Enumerable.Range(0, DomainParts + 1)
                .Select(k => grid[k * (grid.Length - 1) / DomainParts])
                .Distinct()
                .SkipWhile(time => !HasFewVisits(pilot.Visits, time - radius, time + radius))
                .TakeWhile(time => HasFewVisits(pilot.Visits, time - radius, time + radius)),
        ];
        if (thin.Length == 0) return;
        double step = RoundSteps.AtLeast(ShownPrecision * radius, pilot.Labels.Kind);
        string Show(double time) => pilot.Labels.Show(step * Math.Round(time / step) + 0.0);
        string where = thin.Length == 1 ? $"near {Show(thin[0])}" : $"from {Show(thin[0])} to {Show(thin[^1])}";
        job.Warn($"The data are thin {where}: the pilot has hardly any visits there, "
            + "so the model rests on other times.");
    }

    private static bool HasFewVisits(Visits visits, double from, double to)
    {
        int distinct = Vectors.LowerBound(visits.DistinctTimes, to) - Vectors.LowerBound(visits.DistinctTimes, from);
        if (distinct >= FewVisits) return false;
        return visits.Times.Where(time => time >= from && time < to).Take(FewVisits).Count() < FewVisits;
    }

    private static bool AreAllAlike(Visits visits) => Enumerable.Range(1, visits.Subjects - 1).All(i =>
        visits.ValuesOf(i).SequenceEqual(visits.ValuesOf(0)) && visits.TimesOf(i).SequenceEqual(visits.TimesOf(0)));

    private static void RequireVaries(double[] numbers, string name)
    {
        double most = numbers.Max();
        double spread = most - numbers.Min();
        if (spread <= LeastRelativeSpread * Math.Abs(most))
            throw new InputException($"{name} never varies: it is {Require.Show(most)} throughout.");
        if (spread < LeastSpread) throw new InputException($"{name} varies by less than 1e-60. Rescale it.");
    }
}
