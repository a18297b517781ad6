using OptDes.Numerics;

namespace OptDes.Estimation;

/// <summary>
/// The response's slopes β and their penalty Λ, from its regression on each curve's principal scores.
/// </summary>
internal static class ResponsePrior
{
    /// <summary>Keeps a precision finite.</summary>
    private const double LeastLogPriorVariance = -18;

    public static (Regression Regression, ScoreFit Fit) Fit(
        ReducedPilot pilot, double[] responses, CurveBasis basis, Population population, Job job)
    {
        pilot = pilot.Where(i => !double.IsNaN(responses[i]));
        double[] y = [.. pilot.Cohorts.SelectMany(cohort => cohort.Subjects).Select(i => responses[i])];
        var components = new PrincipalScores(pilot, basis, population, job);
        ScoreFit fit = ScoreRegression.Fit(
            components.PosteriorMeans(), components.Variances, y, components.PosteriorVariances, job);
        double[] rootPrecisions = Array.ConvertAll(
            fit.LogPriorVariances, logarithm => Math.Exp(-Math.Max(logarithm, LeastLogPriorVariance) / 2));
        Matrix penalty = Products.Gram(components.Loadings.Copy().ScaleRows(rootPrecisions));
        return (new Regression(fit.Intercept, components.Slopes(fit.Effects), fit.ResidualVariance, penalty), fit);
    }
}
