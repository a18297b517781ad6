using OptDes.Designs;
using OptDes.Models;

namespace OptDes.Trials;

/// <summary>The times that a trial may have: a design's, but round, and with those that its estimand needs.</summary>
internal static class TrialTimes
{
    public static AllowedTimes Of(TrialProblem problem, Job job)
    {
        Model model = problem.Model;
        long visits = problem.Options.P ?? problem.Estimand.FewestVisits;
        problem.RequireEnough(visits);
        DesignOptions options = WithRoundTimes(model, problem.Design);
        AllowedTimes free = AllowedTimes.Of(model, options);
        if (visits > free.Capacity)
        {
            options = options with { LeavesPilotTimes = true };
            free = AllowedTimes.Of(model, options);
            job.Warn("The usual times leave no room for so many visits, so times between them were allowed.");
        }
        if (problem.Options.P is null) visits = Math.Max(visits, free.Included.Length);
        free.RequireRoomFor(visits, model, options);

        double[] due = problem.Estimand.DueTimes(free.Times, problem.Effect);
        double[] included = [.. free.TimesOf(free.Included).Union(due).Order()];
        if (problem.Options.P < included.Length)
        {
            throw new InputException($"The estimand '{problem.Estimand.Name}' needs a visit at "
                + $"{new TrialWords(model).Times(due)}. With include that makes {included.Length} visits, more than "
                + $"p = {visits}. Raise p, or end the trial sooner with window.");
        }
        AllowedTimes allowed = AllowedTimes.Of(free.Times, included, options, model.TimeTolerance);
        if (problem.Options.P is { } p) allowed.RequireRoomFor(p, model, options);
        return allowed;
    }

    /// <summary>No protocol names the times of a grid that OptDes made.</summary>
    private static DesignOptions WithRoundTimes(Model model, DesignOptions options)
    {
        bool isFree = options is { Candidates: null, Step: null };
        bool isMade = model.GridKind is GridKind.Even or GridKind.Refined;
        return isFree && isMade ? options with { RoundStep = true } : options;
    }
}
