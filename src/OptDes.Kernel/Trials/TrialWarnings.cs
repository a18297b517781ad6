using OptDes.Designs;
using OptDes.Tables;
using static OptDes.Trials.TrialWords;

namespace OptDes.Trials;

/// <summary>Warns of trials whose figures do not mean what they seem to.</summary>
internal sealed class TrialWarnings(TrialProblem problem, TrialSites visits, TrialPlan plan, Job job)
{
    // Judgements, not tuned.
    private const double SmallArm = 30;
    private const double HugeTrial = 100_000;
    private const double FullRetention = 0.9;
    private const double LeastRetention = 0.5;

    /// <summary>Below this, the plans of benchmarks/trial_pilots.py often lack a quarter of their subjects.</summary>
    private const double LeastFreedom = 30;

    /// <summary>As a share of the largest effect at a visit.</summary>
    private const double NoEffect = 0.01;

    private readonly TrialWords words = new(problem.Model);

    public void Check()
    {
        CheckSize();
        CheckBaseline();
        CheckEndpoint();
        CheckBend();
        CheckRetention();
        DesignWarnings.CheckTimes(problem.Model, problem.Design, visits.Times, "The trial", job);
    }

    /// <param name="freedom">The subjects that the pilot is worth, for this trial's variance.</param>
    public void CheckPilot(double freedom)
    {
        if (freedom >= LeastFreedom) return;
        job.Warn($"For this trial's variance the pilot is worth only about {Count(freedom)} subjects. Plans from so "
            + "few are often too hopeful, the more so if a search chose the times. Allow for the cautious end of the "
            + "range, or estimate the variance again during the trial.");
    }

    /// <param name="margin">How far the interval of the pilot's own difference reaches, as a share of it.</param>
    public void CheckOwnEffect(double margin)
    {
        if (problem.Effect.OfPilot is not { } own) return;
        string interval = margin < 1
            ? $"runs from {WholePercent(1 - margin)} to {WholePercent(1 + margin)} of it"
            : "includes no difference at all";
        job.Warn($"The effect is the pilot's own estimate, {Words.Quote(own.Names[1])} less "
            + $"{Words.Quote(own.Names[0])} in {Words.Quote(own.Covariate)}, and such an estimate flatters: trials "
            + "follow pilots that looked good, and a search seeks out its errors. "
            + $"Its {Percent(problem.Options.Level)} interval {interval}. "
            + (problem.Estimand.IsOfTraceForm ? "The estimand 'shape' counts those errors as effect. " : "")
            + "Plan for the least difference that would matter.");
    }

    private void CheckSize()
    {
        (long control, long treated) = plan.Subjects;
        double seen = Math.Min(control, treated) * visits.Retention[^1] * visits.Attendance;
        if (seen < SmallArm)
        {
            job.Warn($"The arms are too small for normal quantiles, with about {Count(seen)} subjects of one at the "
                + "last visit. An analysis that must estimate the covariance may have less power: add a few subjects "
                + "to each arm, or simulate it.");
        }
        if (problem.Size.Given is null && control + treated > HugeTrial)
        {
            job.Warn($"The trial needs {Count(control + treated)} subjects. "
                + $"Check that effect is in the units of {words.Value}.");
        }
    }

    /// <summary>The other estimands leave the arms free to differ at the start, and so gain nothing by it.</summary>
    private void CheckBaseline()
    {
        if (!problem.Estimand.IsOfTraceForm || !problem.Model.Domain.IsBaseline(visits.Times[0])) return;
        if (Math.Abs(visits.Effect[0]) <= NoEffect * visits.Effect.Max(Math.Abs)) return;
        job.Warn($"The effect is {Number(visits.Effect[0])} at the first visit, {words.Time(visits.Times[0])}, and the "
            + "test counts on that. Arms that are randomised then cannot yet differ: "
            + (problem.Effect.OfPilot is null ? "let the effect start from 0." : "use the estimand 'final'."));
    }

    /// <summary>The end of a window reads as the end of the trial, but need not be a candidate.</summary>
    private void CheckEndpoint()
    {
        if (!problem.Estimand.RestsOnLastVisit || problem.Options.Times is not null) return;
        if (problem.Design.Window is not { To: var end } || !problem.Model.Domain.Covers(end)) return;
        if (end - visits.Times[^1] <= problem.Model.TimeTolerance) return;
        job.Warn($"The trial ends at {words.Time(visits.Times[^1])}, the last time allowed, though window runs to "
            + $"{words.Time(end)}. To end it then, add that time to include.");
    }

    private void CheckBend()
    {
        double[] times = visits.Times;
        double[] spanned = [.. problem.Effect.Grid.Where(time => time > times[0] && time < times[^1]).Union(times)];
        if (!problem.Estimand.DependsOnTimes([.. spanned.Order()], problem.Effect)) return;
        job.Warn("The effect is not a straight line, so its slope is that of the line which the analysis fits through "
            + "these visits, and would be another for other visits. The estimands 'shape' and 'final' suit it better.");
    }

    private void CheckRetention()
    {
        string last = words.Time(visits.Times[^1]);
        if (problem.Absences.Retention is not null)
        {
            if (visits.Retention[^1] >= LeastRetention) return;
            job.Warn($"Only {WholePercent(visits.Retention[^1])} of the subjects reach the last visit, at {last}, so "
                + "the result leans on their leaving at random."
                + (problem.Options.Times is null ? " To end the trial sooner, give window." : ""));
            return;
        }
        if (problem.Model.Coverage?.Retention is not { } ofPilot) return;
        double[] retention = (problem.Absences with { Retention = ofPilot }).RetentionAt(visits.Times);
        if (retention[^1] > FullRetention) return;
        double information = problem.EstimateFrom(visits with { Retention = retention }).Information;
        double power = problem.Size.Power(information, new Arms(plan.Subjects.Control, plan.Subjects.Treated));
        job.Warn($"The trial allows for no dropout, but only {WholePercent(retention[^1])} of the pilot reached "
            + $"{last}. With that dropout its power would be {WholePercent(power)}. "
            + "To plan for it, use retention = 'pilot'.");
    }
}
