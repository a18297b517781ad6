namespace OptDes.Trials;

/// <summary>How to read a plan that is sound, but may not be what it seems.</summary>
internal static class TrialNotes
{
    /// <summary>Adjusting for the baseline is worth a word if it leaves less than this share of the variance.</summary>
    private const double MostAdjustedShare = 0.95;

    /// <summary>
    /// A baseline with less than this share of the last visit's variance is that of a change: always 0.
    /// </summary>
    private const double LeastBaselineVariance = 0.01;

    /// <param name="problem">The trial.</param>
    /// <param name="search">Null if the times were given.</param>
    /// <param name="visits">The plan's.</param>
    public static string? Of(TrialProblem problem, TrialSearch? search, TrialSites visits)
    {
        string?[] notes = [search is null ? null : OnTimes(problem, search, visits), OnBaseline(problem, visits)];
        return notes.Any(note => note is not null) ? string.Join(' ', notes.OfType<string>()) : null;
    }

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
        if (count < 2 || !problem.Model.Domain.IsBaseline(visits.Times[0])) return null;
        if (visits.Covariance[0, 0] < LeastBaselineVariance * visits.Covariance[count - 1, count - 1]) return null;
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
