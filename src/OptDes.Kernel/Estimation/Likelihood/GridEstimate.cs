using OptDes.Numerics;

namespace OptDes.Estimation;

/// <summary>A fit of the basis coefficients, carried to the problem's grid.</summary>
internal static class GridEstimate
{
    /// <summary>The first rows of its factor are those of the components, and any others are unresolved.</summary>
    public static Estimate Of(
        EstimationProblem problem, PenalisedFit fit, CurveBasis basis, PrincipalScores components, Job job)
    {
        NodeVariance atNodes = fit.Priors.NodeVariance;
        Place[] places = Grids.Locate(basis.Nodes, problem.Grid);
        double[] noise = Grids.Interpolate(atNodes.Noise, places);
        double[] unresolved = Grids.Interpolate(atNodes.Unresolved, places);
        double[] mean = basis.Curve(fit.Parameters.Mean, problem.Grid);
        var estimate = new Estimate(mean, basis.Curves(components.Loadings, problem.Grid), noise.Average())
        {
            NoiseByTime = atNodes.Noise.Max() > atNodes.Noise.Min() ? noise : null,
        };
        if (FineDetail.AppliesTo(problem.Visits, basis))
            estimate = FineDetail.Add(estimate, problem, fit.Pilot, basis, fit.Parameters.Mean, components, job);
        if (unresolved.Max() > 0)
            estimate = estimate with { Factor = estimate.Factor.Above(ShortRange.Factor(unresolved, places)) };
        if (problem.NoiseVariance is { } known)
        {
            double excess = Math.Max(0, estimate.NoiseVariance - known);
            estimate = estimate with { NoiseVariance = known, ExtraRidge = excess };
        }
        if (fit.Parameters.Regression is not { } regression) return estimate;

        // The response is the components' effects plus independent noise, so the joint covariance cannot be indefinite.
        double[] effects = components.Loadings.Times(regression.Slopes);
        double[] cross = estimate.Factor.Block(effects.Length, mean.Length).TransposeTimes(effects);
        double variance = Vectors.SquaredNorm(effects) + regression.ResidualVariance;
        return estimate with { Response = new ScalarResponse(cross, regression.Intercept, variance) };
    }
}
