namespace OptDes;

/// <summary>Finds the member of the prior family, and the noise, that suit a pilot best. The noise is the last parameter.</summary>
internal sealed class PriorFit : IObjective
{
    private const int MostIterations = 60;
    private const double Tolerance = 0.05;
    private const double BlurShare = 0.1;

    /// <summary>Ψ is held back once it implies this many times the variance that was observed.</summary>
    private const double MostVariance = 1.5;

    private readonly ReducedPilot pilot;
    private readonly PriorFamily family;
    private readonly Population given;
    private readonly NoiseScale noise;
    private readonly Job job;

    /// <summary>BᵀB per measurement: its inner product with Ψ is the variance that Ψ implies for an average measurement.</summary>
    private readonly Matrix meanGram;

    private readonly double observedVariance;

    /// <summary>Keeps the mean and the blur of the given population.</summary>
    public PriorFit(ReducedPilot pilot, PriorFamily family, Population given, NoiseScale noise, Job job)
    {
        (this.pilot, this.family, this.given, this.noise, this.job) = (pilot, family, given, noise, job);
        Deviance plain = Deviance.Of(pilot, new Population(given.Mean, new Matrix(pilot.Size, pilot.Size), 1), job, withInformation: true);
        (meanGram, observedVariance) = (plain.Information!.Scale(1.0 / pilot.Measurements), plain.Value / pilot.Measurements + NoiseScale.Floor);
    }

    /// <summary>Fits the mean and the family in turn, from the parameters of an earlier fit if there are any.</summary>
    public static (Priors Priors, Unknowns Start, double[] Parameters) Run(ReducedPilot pilot, CurveBasis basis, NoiseScale noise, double[]? earlier, Job job)
    {
        var family = new PriorFamily(basis);
        double[] parameters = earlier ?? [.. PriorFamily.Start, NoiseScale.Start], mean = new double[basis.Size];
        for (int round = earlier is null ? 0 : 1; ; round++)
        {
            var population = new Population(mean, family.At(parameters).Covariance, noise.Variance(parameters[^1]));
            if (round > 0) population = population with { Blur = Blur(pilot, population, job) };
            (Matrix meanPenalty, mean) = MeanPrior.Choose(pilot, basis, population, likeness: 0, job);
            if (round == 2)
            {
                Matrix information = Deviance.Of(pilot, population, job, withInformation: true).Information!;
                var priors = new Priors(CovariancePrior.Around(population.Covariance, information, job), meanPenalty, population.Noise, population.Blur);
                return (priors, new Unknowns(mean, Matrix.Identity(basis.Size)), parameters);
            }
            var fit = new PriorFit(pilot, family, population with { Mean = mean }, noise, job);
            parameters = fit.PreferNoise(Minimiser.Run(fit, parameters, pilot.Tolerance(Tolerance), MostIterations, job));
        }
    }

    public double Evaluate(double[] point, double[] gradient)
    {
        if (Array.Exists(point, parameter => !(Math.Abs(parameter) < 40))) return double.PositiveInfinity;
        PriorFamily.Member prior = family.At(point);
        Deviance deviance = Deviance.Of(pilot, given with { Covariance = prior.Covariance, Noise = noise.Variance(point[^1]) }, job);

        // On smooth dense curves the many faint components decide the fit, and would accept any size for the few large ones.
        double implied = Vectors.Dot(meanGram.Data, prior.Covariance.Data), stiffness = 0.2 * pilot.Measurements;
        double excess = Math.Max(0, Math.Log(implied / (MostVariance * observedVariance)));
        prior.Chain(deviance.CovarianceSlope.Add(2 * stiffness * excess / implied, meanGram)).CopyTo(gradient, 0);
        gradient[^1] = noise.Slope(point[^1], deviance);
        return deviance.Value + stiffness * excess * excess + PriorFamily.Penalty(point, gradient) + NoiseScale.Penalty(point[^1]);
    }

    /// <summary>The Fisher information, as if every subject had the average information H/n.</summary>
    public Func<double[], double[]> Preconditioner(double[] point)
    {
        const double Step = 1e-5, Damping = 2;
        Matrix prior = family.At(point).Covariance;
        Deviance deviance = Deviance.Of(pilot, given with { Covariance = prior, Noise = noise.Variance(point[^1]) }, job, withInformation: true);
        var effects = new Matrix[PriorFamily.Count];
        var curvature = new Matrix(point.Length, point.Length);
        for (int a = 0; a < effects.Length; a++)
        {
            double[] moved = [.. point];
            moved[a] += Step;
            effects[a] = Products.Multiply(deviance.Information!, family.At(moved).Covariance.Add(-1, prior).Scale(1 / Step));
            Matrix transposed = effects[a].Transposed();
            for (int b = 0; b <= a; b++) curvature[a, b] = Vectors.Dot(transposed.Data, effects[b].Data) / pilot.Subjects;
            curvature[a, a] += PriorFamily.Curvature(a) + Damping;
        }
        curvature[effects.Length, effects.Length] = noise.Curvature(point[^1], deviance);
        return Minimiser.Inverse(curvature);
    }

    /// <summary>Turns the white part into noise if that is no worse. The valley between the two is too flat for the minimiser to follow.</summary>
    private double[] PreferNoise(Minimum found)
    {
        double[] plain = PriorFamily.WithoutWhite(found.Point);
        Matrix white = family.At(found.Point).Covariance.Add(-1, family.At(plain).Covariance);
        plain[^1] = Math.Log(Math.Exp(plain[^1]) + Math.Max(0, Vectors.Dot(meanGram.Data, white.Data)));
        return Evaluate(plain, new double[plain.Length]) <= found.Value ? plain : found.Point;
    }

    /// <summary>What lifts the least variance at any time to a share of the usual variance of a measurement given the others.</summary>
    private static double Blur(ReducedPilot pilot, Population population, Job job)
    {
        using var solver = new CohortSolver(pilot, population);
        double sum = 0;
        foreach (Cohort cohort in pilot.Cohorts)
        {
            job.Checkpoint();
            if (solver.Solve(cohort)) sum += cohort.Subjects.Length * solver.Surprise();
        }
        return Math.Max(0, BlurShare * sum / pilot.Measurements - population.Covariance.Diagonal().Min() - population.Noise);
    }
}
