namespace OptDes;

/// <summary>
/// Takes each subject's basis coefficients and response as one Gaussian vector, and fits its distribution and the noise
/// by penalised likelihood at the subjects' exact times. docs/likelihood.md describes the method.
/// </summary>
internal static class LikelihoodEstimator
{
    private const int FoldCount = 4;
    private const int MostTuningSubjects = 2000;
    private const double TuningWork = 1e7;
    private const int MostIterations = 500;

    /// <summary>The gain in deviance below which a fit has converged.</summary>
    private const double Tolerance = 0.01;

    public static Estimate Fit(EstimationProblem problem, Job job)
    {
        job.Report("fitting the prior", 0);
        problem = Rounding.Apply(problem);
        var basis = CurveBasis.For(problem.Visits, job);
        ReducedPilot pilot = ReducedPilot.Of(problem.Visits, basis, job), sample = TuningSample(pilot, problem.Seed);

        // The tuning is the prior family's parameters, then the two weights. A refit starts from the former and keeps the latter.
        (Priors priors, Unknowns fitted, double[] parameters) = PriorFit.Run(sample, basis, new NoiseScale(problem.NoiseVariance, basis.IsComplete), problem.Tuning?[..^2], job);
        Firmness firmness = problem.Tuning is [.., double leading, double trailing] ? new Firmness(leading, trailing)
            : new Shrinkage(sample, new Folds(problem.Visits, FoldCount, problem.Seed), priors, fitted, job).Choose();
        priors = priors with { Covariance = priors.Covariance with { Firmness = firmness } };

        // A rough fit tells how smooth the mean and the regression are. The last fit moves everything together.
        job.Report("maximising the likelihood");
        (fitted, Minimum rough) = new PopulationFit(pilot, priors, fitted, job).Run(pilot.Tolerance(10 * Tolerance), MostIterations);
        (Matrix meanPenalty, double[] mean) = MeanPrior.Choose(pilot, basis, priors.PopulationAt(fitted), MeanPrior.Likeness, job);
        (priors, fitted) = (priors with { MeanPenalty = meanPenalty }, fitted with { Mean = mean });
        ReducedPilot joint = pilot;
        if (problem.Responses is { } responses)
        {
            fitted = fitted with { Regression = ResponsePrior.Fit(pilot, responses, basis, priors.PopulationAt(fitted), job) };
            joint = pilot.WithResponses(responses);
        }
        (fitted, Minimum last) = new PopulationFit(joint, priors, fitted, job).Run(pilot.Tolerance(Tolerance), MostIterations);
        int iterations = rough.Iterations + last.Iterations;
        if (!last.Converged) job.Warn($"The likelihood had not converged after {iterations} iterations. Compare the design with that of method 'smooth'.");

        return OnGrid(problem, pilot, basis, priors.PopulationAt(fitted with { Regression = null }), fitted.Regression, job) with
        {
            Tuning = [.. parameters, firmness.Leading, firmness.Trailing],
            Details = new Fields
            {
                ["converged"] = last.Converged,
                ["iterations"] = iterations,
                ["basis_size"] = basis.Size,
                ["prior_weights"] = new[] { firmness.Leading, firmness.Trailing },
            },
        };
    }

    /// <summary>A random part of a large pilot. The prior describes the population, so a part serves to choose it.</summary>
    private static ReducedPilot TuningSample(ReducedPilot pilot, long seed)
    {
        int wanted = (int)Math.Clamp(pilot.Subjects * TuningWork / pilot.Work, Shrinkage.FewestSubjects, MostTuningSubjects);
        if (wanted >= pilot.Subjects) return pilot;
        int[] ranks = new RandomStream(seed, 0).Permutation(pilot.Subjects);
        return pilot.Where(i => ranks[i] < wanted);
    }

    private static Estimate OnGrid(EstimationProblem problem, ReducedPilot pilot, CurveBasis basis, Population curve, Regression? regression, Job job)
    {
        var components = new PrincipalScores(pilot, basis, curve, job);
        var estimate = new Estimate(basis.Curve(curve.Mean, problem.Grid), basis.Curves(components.Loadings, problem.Grid), curve.Noise);
        if (problem.Visits.IsDense && !basis.IsComplete) estimate = FineDetail.Add(estimate, problem, pilot, basis, curve, components, job);
        if (problem.NoiseVariance is { } known) estimate = estimate with { NoiseVariance = known, ExtraRidge = Math.Max(0, estimate.NoiseVariance - known) };
        if (regression is null) return estimate;

        // The response is these effects of the components plus independent noise, so the joint covariance cannot be indefinite.
        double[] effects = components.Loadings.Times(regression.Slopes);
        double variance = Vectors.SquaredNorm(effects) + regression.Residual;
        return estimate with { Response = new ScalarResponse(estimate.Factor.TransposeTimes(effects), regression.Intercept, variance) };
    }
}
