namespace OptDes;

/// <summary>Chooses ν, the weight of the prior covariance, by the likelihood of subjects who were held out.</summary>
internal static class Shrinkage
{
    /// <summary>Tuning never uses fewer subjects than this, if the pilot has them.</summary>
    public const int FewestSubjects = 200;

    private const int MostIterations = 25;

    /// <summary>The held-out subjects are scored by a t distribution, so that one outlier cannot decide.</summary>
    private static readonly double Freedom = 8;

    private static readonly double[] Weights = [256, 64, 16, 4, 1, 0.25];

    public static double Choose(ReducedPilot pilot, Folds folds, PriorFamily family, double[] parameters, double[] mean, Matrix meanPenalty, NoiseScale noise, Job job)
    {
        if (folds.Count < 3) return Weights[2];
        double[][] scores = Workers.Map(job, folds.Count, fold =>
        {
            ReducedPilot training = pilot.Where(i => folds.Of(i) != fold), heldOut = pilot.Where(i => folds.Of(i) == fold);
            if (training.Subjects == 0 || heldOut.Subjects == 0) return new double[Weights.Length];
            double[] own = new PriorFit(training, family, mean, noise, job).From(parameters);
            Matrix prior = family.At(own).Covariance;
            var fitted = new Unknowns(mean, prior, own[^1]);
            return Vectors.Tabulate(Weights.Length, k =>
            {
                fitted = new PopulationFit(training, new PopulationPrior(prior, Weights[k], meanPenalty), noise, fitted, job)
                    .Run(0.1 * Math.Max(1, training.Measurements / 1000.0), MostIterations).Unknowns;
                return Score(heldOut, new Population(fitted.Mean, fitted.Covariance, noise.Variance(fitted.LogNoise)));
            });
        }, "choosing the shrinkage");
        double[] totals = Vectors.Tabulate(Weights.Length, k => scores.Sum(score => score[k]) / 2);
        return Math.Exp(Vectors.Dot(Averaging.Weights(totals), [.. Weights.Select(weight => Math.Log(weight))]));
    }

    private static double Score(ReducedPilot heldOut, Population population)
    {
        using var solver = new CohortSolver(heldOut, population);
        double sum = 0;
        foreach (Cohort cohort in heldOut.Cohorts)
        {
            if (!solver.Solve(cohort)) return double.PositiveInfinity;
            for (int i = 0; i < cohort.Subjects.Length; i++)
                sum += solver.LogDeterminant + (Freedom + cohort.Rows.Length) * Math.Log(1 + Math.Max(0, solver.Distance(i)) / Freedom);
        }
        return sum;
    }
}
