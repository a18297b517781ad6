using OptDes.Pilots;

namespace OptDes.Trials;

/// <summary>How to read a plan that is sound, but may not be what it seems.</summary>
internal static class TrialNotes
{
    /// <summary>Adjusting for the baseline is worth a word if it leaves less than this share of the variance.</summary>
    private const double MostAdjustedShare = 0.95;

    /// <param name="problem">The trial.</param>
    /// <param name="search">Null if the times were given.</param>
    /// <param name="visits">The plan's.</param>
    public static string? Of(TrialProblem problem, TrialSearch? search, TrialSites visits)
    {
        string?[] notes = [search is null ? null : OnTimes(problem, search, visits), OnBaseline(problem, visits)];
        return notes.Any(note => note is not null) ? string.Join(' ', notes.OfType<string>()) : null;
    }

    /// <summary>Whether a visit is no later than randomisation: at 0, or on a calendar at the model's start.</summary>
    public static bool IsBaseline(Model model, double time) =>
        time <= (model.Labels.Kind is TimeType.Number or TimeType.Duration ? 0 : model.Times[0]) + model.TimeTolerance;

    private static string? OnTimes(TrialProblem problem, TrialSearch search, TrialSites visits)
    {
        if (search.AllTie && visits.Times.Length > search.Allowed.Included.Length)
            return "Without dropout or missed visits only the last visit counts, so the others are spaced evenly.";
        return problem.Estimand.DependsOnTimes(search.Allowed.Times, problem.Effect)
            ? "The visits span the whole trial, and are placed to make the slope precise, not to make it steep."
            : null;
    }

    private static string? OnBaseline(TrialProblem problem, TrialSites visits)
    {
        int count = visits.Times.Length;
        if (count < 2 || !IsBaseline(problem.Model, visits.Times[0])) return null;
        if (problem.Estimand.AdjustedForBaseline is not { } adjusted) return null;
        Estimate plain = problem.EstimateFrom(visits);
        Estimate better = plain with { Precision = new LeastSquares(adjusted, visits, count).Precision(visits.All) };
        if (plain.Precision > MostAdjustedShare * better.Precision) return null;
        Arms arms = problem.Size.Whole(better.Information);
        string gain = problem.Size.Given is null
            ? $"need {TrialWords.Count(arms.Total)} subjects"
            : $"have {TrialWords.WholePercent(problem.Size.Power(better.Information, arms))} power";
        return $"The analysis is not adjusted for the baseline visit. One that is would {gain}.";
    }
}
