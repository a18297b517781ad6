using OptDes.Designs;
using OptDes.Numerics;
using OptDes.Runtime;

namespace OptDes.Trials;

/// <summary>From a trial's problem to its plan: a schedule, given or found, and all that is said of it.</summary>
internal sealed class TrialPlanner(TrialProblem problem, Job job)
{
    // The other numbers of visits that are shown beside a plan.
    public const int LargerSizesShown = 2;
    private const int SmallerSizesShown = 3;

    // The power curves run to this multiple of the plan's subjects, or of those that the usual power needs.
    private const double CurveReach = 2;
    private const double MostCurveReach = 10;
    private const int CurvePoints = 100;

    public Trial Run()
    {
        if (problem.Options.Times is { } given)
        {
            Judged own = JudgeAt(problem.Schedule(given), SearchStop.Given);
            return Report(own, [own], SearchStop.Given, search: null);
        }
        var search = new TrialSearch(problem, job);
        (List<Found> sizes, Found chosen, SearchStop stop) =
            problem.Options.P is { } p ? Around((int)p, search) : new CheapestStudy(problem, search, job).Run();
        Judged Judge(Found found) => JudgeAt(search.Allowed.TimesOf(found.Sites), found.Stop);
        Judged even = JudgeAt(search.Allowed.TimesOf(search.Even(chosen.Sites.Length)), SearchStop.Given);
        return Report(Judge(chosen), [.. sizes.Select(Judge)], stop, search) with { Even = even.Plan };
    }

    private static (List<Found> Sizes, Found Chosen, SearchStop Stop) Around(int p, TrialSearch search)
    {
        Found chosen = search.Best(p, Effort.Full);
        int fewest = Math.Max(search.FewestVisits, p - SmallerSizesShown);
        int most = Math.Min(Math.Min(search.Allowed.Capacity, Limits.DesignPoints), p + LargerSizesShown);
        IEnumerable<int> shown = Enumerable.Range(fewest, most - fewest + 1);
        return ([.. shown.Select(visits => visits == p ? chosen : search.Best(visits, null))], chosen, chosen.Stop);
    }

    private Judged JudgeAt(double[] times, SearchStop stop)
    {
        TrialSites visits = problem.SitesAt(times, job);
        Estimate estimate = problem.EstimateFrom(visits);
        double information = estimate.Information;
        bool isPossible = problem.Size.Needed(information).Total <= SampleSize.MostSubjects;
        if (!isPossible || double.IsInfinity(information)) return new Judged(visits, estimate, null);
        Arms arms = problem.Size.Whole(information);
        Arms unrounded = problem.Size.Unrounded(information);
        return new Judged(visits, estimate, new TrialPlan
        {
            Times = times,
            Subjects = ((long)arms.Control, (long)arms.Treated),
            UnroundedSubjects = (unrounded.Control, unrounded.Treated),
            Power = problem.Size.Power(information, arms),
            Cost = arms.Total * Costs.At(visits, problem.Options, problem.Model)?.Of(visits.All),
            Proven = stop == SearchStop.Proven,
        });
    }

    private Trial Report(Judged chosen, Judged[] sizes, SearchStop stop, TrialSearch? search)
    {
        (TrialSites visits, Estimate estimate, TrialPlan? possible) = chosen;
        TrialPlan plan = possible ?? throw Impossible(visits, estimate);
        var warnings = new TrialWarnings(problem, visits, plan, job);
        warnings.Check();
        sizes = Array.FindAll(sizes, size => size.Plan is not null);

        SampleSize size = problem.Size;
        double information = estimate.Information;
        Arms arms = size.Whole(information);
        double[] subjects = CurveSubjects(arms.Total, size.Needed(information).Total);
        double PowerAt(int row, int k) => size.Power(sizes[row].Estimate.Information, size.Sharing(subjects[k]));
        var trial = new Trial
        {
            Plan = plan,
            Even = null,
            Sizes = [.. sizes.Select(each => each.Plan!)],
            Estimand = problem.Estimand.Name,
            Alpha = problem.Options.Alpha,
            Effect = problem.Effect.IsOneNumber ? null : visits.Effect,
            Retention = visits.Retention,
            Covariance = visits.Covariance.View,
            Difference = estimate.Difference,
            StandardError = Math.Sqrt(arms.VarianceFactor / estimate.Precision),
            SubjectsRange = null,
            PowerRange = null,
            Level = problem.Options.Level,
            Protocol = Protocol.Of(problem, plan, visits, estimate.Difference),
            Note = TrialNotes.Of(problem, search, visits),
            CurveSubjects = subjects,
            PowerCurves = Matrix.Tabulate(sizes.Length, subjects.Length, PowerAt).View,
            Stop = stop,
        };
        double margin = problem.Effect.OfPilot?.RelativeMargin(problem, visits, job) ?? 0;
        warnings.CheckOwnEffect(margin);
        if (PilotInformation.Range(problem, visits, job) is not { } range) return trial;
        warnings.CheckPilot(range.Freedom);

        // The errors of the effect and of the covariance are independent, and both scale the statistic's mean.
        double least = Math.Max(0, 1 - double.Hypot(margin, 1 - Math.Sqrt(range.Lower)));
        double most = 1 + double.Hypot(margin, Math.Sqrt(range.Upper) - 1);
        return WithRanges(trial, arms, least * least * information, most * most * information);
    }

    /// <summary>From the least and the most information that a subject may really have.</summary>
    private Trial WithRanges(Trial trial, Arms arms, double least, double most)
    {
        SampleSize size = problem.Size;
        long Subjects(double information) => (long)Math.Min(size.Whole(information).Total, SampleSize.MostSubjects);
        return trial with
        {
            SubjectsRange = size.Given is null ? (Subjects(most), Subjects(least)) : null,
            PowerRange = (size.Power(least, arms), size.Power(most, arms)),
        };
    }

    private static double[] CurveSubjects(double planned, double needed)
    {
        double end = Math.Clamp(CurveReach * needed, CurveReach * planned, MostCurveReach * planned);
        return Grids.Even(end / CurvePoints, end, CurvePoints);
    }

    private InputException Impossible(TrialSites visits, Estimate estimate)
    {
        var words = new TrialWords(problem.Model);
        string times = words.Times(visits.Times);
        if (!double.IsFinite(estimate.Information))
            return new InputException("effect is out of all proportion to the model's variance.");
        if (estimate.Precision == 0 && visits.Retention[^1] == 0)
        {
            return new InputException("Nobody is still in the study at the last visit, "
                + $"{words.Time(visits.Times[^1])}. End the trial sooner, with window or times.");
        }
        return new InputException($"With visits at {times}, the effect leaves next to no difference for the estimand "
            + $"'{problem.Estimand.Name}': it would take over {TrialWords.Count(SampleSize.MostSubjects)} subjects. "
            + $"Check that effect is in the units of {words.Value}, and what it is at those times.");
    }

    /// <summary>A schedule and what it tells. It has no plan if no trial could be large enough.</summary>
    private sealed record Judged(TrialSites Visits, Estimate Estimate, TrialPlan? Plan);
}
