using OptDes.Models;
using static OptDes.Estimation.LikelihoodConstants;

namespace OptDes.Estimation;

/// <summary>From the priors to what they give on the grid, once their weights are chosen.</summary>
internal sealed class LikelihoodSolver(
    EstimationProblem problem, ReducedPilot pilot, ReducedPilot sample, CurveBasis basis, PriorWeights weights, Job job)
{
    public (PenalisedFit Fit, Estimate Estimate) Estimate(FittedPriors priors)
    {
        PenalisedFit fit = Initial(priors);
        bool sharesNoise = false;
        if (problem.Responses is { } responses)
        {
            (Regression regression, ScoreFit onCurves) = ResponsePrior.Fit(pilot, responses, basis, fit.Curve, job);
            sharesNoise = SharedNoise.IsPossible(problem)
                && SharedNoise.Fit(problem, OnGrid(fit), job).Deviance < onCurves.Deviance - SharedNoiseGain;

            // A response that shares the noise would pass it off as variation of the curves.
            if (!sharesNoise) fit = fit.WithResponses(responses, regression);
        }
        fit = fit.Final(job);
        Estimate estimate = OnGrid(fit);
        if (!sharesNoise) return (fit, estimate);
        ScalarResponse response = SharedNoise.Fit(problem, estimate, job).Response;
        return (fit, estimate with { Response = response, ResponseNeedsNoise = true });
    }

    /// <param name="priors">Those of the posterior mean of Ψ and the noise.</param>
    /// <param name="sharesNoise">Whether the estimate's response does.</param>
    public Uncertainty Uncertainty(FittedPriors priors, bool sharesNoise)
    {
        PenalisedFit fit = Initial(priors);
        if (problem.Responses is { } responses && !sharesNoise)
            fit = fit.WithResponses(responses, ResponsePrior.Fit(pilot, responses, basis, fit.Curve, job).Regression);
        fit = fit.Final(job);
        var components = new PrincipalScores(pilot, basis, fit.Curve, job);
        Estimate estimate = GridEstimate.Of(problem, fit, basis, components, job);
        Uncertainty uncertainty = new LikelihoodUncertainty(fit, basis, components, job).Of(estimate, problem.Grid);
        if (!sharesNoise) return uncertainty;
        return uncertainty with { Response = SharedNoise.Uncertainty(problem, uncertainty, job) };
    }

    private PenalisedFit Initial(FittedPriors priors) =>
        PenalisedFit.Initial(pilot, sample, priors, weights, job).WithMeanPenalty(basis, job);

    private Estimate OnGrid(PenalisedFit fit) =>
        GridEstimate.Of(problem, fit, basis, new PrincipalScores(pilot, basis, fit.Curve, job), job);
}
