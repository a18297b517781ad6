namespace OptDes;

/// <summary>Finds the member of the prior family, and the noise, that suit a pilot best. The noise is the last parameter.</summary>
internal sealed class PriorFit(ReducedPilot pilot, PriorFamily family, double[] mean, NoiseScale noise, Job job) : IObjective
{
    private const int MostIterations = 60;

    public static double[] Start => [.. PriorFamily.Start, NoiseScale.Start];

    public double[] From(double[] start) => Minimiser.Run(this, start, 0.05 * Math.Max(1, pilot.Measurements / 1000.0), MostIterations, job).Point;

    public double Evaluate(double[] point, double[] gradient)
    {
        if (Array.Exists(point, parameter => !(Math.Abs(parameter) < 40))) return double.PositiveInfinity;
        PriorFamily.Member prior = family.At(point);
        Deviance deviance = Deviance.Of(pilot, new Population(mean, prior.Covariance, noise.Variance(point[^1])), job);
        prior.Chain(deviance.CovarianceSlope).CopyTo(gradient, 0);
        gradient[^1] = noise.Slope(point[^1], deviance);
        return deviance.Value + PriorFamily.Penalty(point, gradient) + NoiseScale.Penalty(point[^1]);
    }

    /// <summary>The Fisher information, as if every subject had the average information H/n.</summary>
    public Func<double[], double[]> Preconditioner(double[] point)
    {
        const double Step = 1e-5;
        Matrix prior = family.At(point).Covariance;
        Deviance deviance = Deviance.Of(pilot, new Population(mean, prior, noise.Variance(point[^1])), job, withInformation: true);
        var effects = new Matrix[PriorFamily.Count];
        var curvature = new Matrix(point.Length, point.Length);
        for (int a = 0; a < effects.Length; a++)
        {
            double[] moved = [.. point];
            moved[a] += Step;
            effects[a] = Products.Multiply(deviance.Information!, family.At(moved).Covariance.Add(-1, prior).Scale(1 / Step));
            Matrix transposed = effects[a].Transposed();
            for (int b = 0; b <= a; b++) curvature[a, b] = Vectors.Dot(transposed.Data, effects[b].Data) / pilot.Subjects;
            curvature[a, a] += PriorFamily.Curvature(a) + 2;
        }
        curvature[effects.Length, effects.Length] = noise.Curvature(point[^1], deviance);
        Matrix lower = Cholesky.Factor(curvature);
        return gradient => Cholesky.Solve(lower, gradient);
    }
}
