namespace OptDes;

/// <summary>
/// Takes each subject's basis coefficients and response as one Gaussian vector, and fits its distribution and the noise
/// by penalised likelihood at the subjects' exact times. docs/likelihood.md describes the method.
/// </summary>
internal static class LikelihoodEstimator
{
    private const int FoldCount = 5;
    private const int MostTuningSubjects = 2000;
    private const double TuningWork = 1e7;
    private const int MostIterations = 500;

    public static Estimate Fit(EstimationProblem problem, Job job)
    {
        job.Report("fitting the prior");
        var basis = CurveBasis.For(problem.Visits, job);
        var family = new PriorFamily(basis);
        var noise = new NoiseScale(problem.NoiseVariance);
        ReducedPilot pilot = ReducedPilot.Of(problem.Visits, basis, job), sample = TuningSample(pilot, problem.Seed);

        // The tuning is the prior's parameters, the noise and ν.
        double[] parameters = problem.Tuning?[..^1] ?? PriorFit.Start, mean = new double[basis.Size];
        Matrix meanPenalty = null!;
        for (int round = problem.Tuning is null ? 2 : 1; round >= 0; round--)
        {
            (meanPenalty, mean) = MeanPrior.Choose(sample, basis, new Population(mean, family.At(parameters).Covariance, noise.Variance(parameters[^1])), job);
            if (round > 0) parameters = new PriorFit(sample, family, mean, noise, job).From(parameters);
        }
        double weight = problem.Tuning?[^1] ?? (
            Shrinkage.Choose(sample, new Folds(problem.Visits, FoldCount, problem.Seed), family, parameters, mean, meanPenalty, noise, job));

        job.Report("maximising the likelihood");
        var prior = new PopulationPrior(family.At(parameters).Covariance, weight, meanPenalty);
        double tolerance = 1e-5 * Math.Max(pilot.Measurements, 100);
        Population PopulationOf(Unknowns unknowns) => new(unknowns.Mean, unknowns.Covariance, noise.Variance(unknowns.LogNoise));
        (Unknowns fitted, Minimum minimum) = new PopulationFit(sample, prior, noise, new Unknowns(mean, prior.Covariance, parameters[^1]), job).Run(tolerance * sample.Subjects / pilot.Subjects, MostIterations);
        (meanPenalty, mean) = MeanPrior.Choose(pilot, basis, PopulationOf(fitted), job);
        (prior, fitted) = (prior with { MeanPenalty = meanPenalty }, fitted with { Mean = mean });
        int iterations = minimum.Iterations;
        if (problem.Responses is { } responses)
        {
            fitted = fitted with { Regression = ResponsePrior.Fit(pilot, responses, basis, PopulationOf(fitted), job) };
            pilot = pilot.WithResponses(responses);
        }
        (fitted, minimum) = new PopulationFit(pilot, prior, noise, fitted, job).Run(tolerance, MostIterations);
        iterations += minimum.Iterations;
        if (!minimum.Converged) job.Warn($"The likelihood had not converged after {iterations} iterations. Compare the design with that of method 'smooth'.");

        return OnGrid(fitted, basis, problem.Grid, problem.NoiseVariance ?? noise.Variance(fitted.LogNoise)) with
        {
            Tuning = [.. parameters, weight],
            Details = new Fields { ["converged"] = minimum.Converged, ["iterations"] = iterations, ["basis_size"] = basis.Size, ["prior_weight"] = weight },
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

    private static Estimate OnGrid(Unknowns fitted, CurveBasis basis, double[] grid, double noiseVariance)
    {
        var estimate = new Estimate(basis.Curve(fitted.Mean, grid), basis.Curves(Cholesky.Factor(fitted.Covariance).Transposed(), grid), noiseVariance);
        if (fitted.Regression is not { } regression) return estimate;
        double[] cross = fitted.Covariance.Times(regression.Slopes);
        return estimate with { Response = new ScalarResponse(basis.Curve(cross, grid), regression.Intercept, Vectors.Dot(cross, regression.Slopes) + regression.Residual) };
    }
}
