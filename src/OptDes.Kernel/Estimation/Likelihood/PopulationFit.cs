namespace OptDes;

/// <summary>What a fit is shrunk towards.</summary>
/// <param name="Covariance">Ψ.</param>
/// <param name="Weight">ν, the number of subjects that Ψ counts for.</param>
/// <param name="MeanPenalty">P.</param>
internal sealed record PopulationPrior(Matrix Covariance, double Weight, Matrix MeanPenalty);

/// <summary>The response as α + βᵀ(θ − m) + e, for a subject with the coefficients θ.</summary>
/// <param name="Intercept">α.</param>
/// <param name="Slopes">β.</param>
/// <param name="Residual">var e.</param>
/// <param name="Penalty">The precision of the prior on β.</param>
internal sealed record Regression(double Intercept, double[] Slopes, double Residual, Matrix Penalty);

/// <summary>The unknowns of a fit.</summary>
internal sealed record Unknowns(double[] Mean, Matrix Covariance, double LogNoise, Regression? Regression = null);

/// <summary>
/// Minimises deviance + ν(log |Σ| + tr Σ⁻¹Ψ) + mᵀPm + βᵀΛβ over the mean, the covariance, the noise and the regression.
/// The inverse-Wishart term is infinite unless Σ is positive definite.
/// </summary>
internal sealed class PopulationFit(ReducedPilot pilot, PopulationPrior prior, NoiseScale noise, Unknowns start, Job job) : IObjective
{
    private readonly int size = start.Mean.Length;
    private readonly Matrix priorRoot = Cholesky.Factor(prior.Covariance);

    public (Unknowns Unknowns, Minimum Minimum) Run(double tolerance, int mostIterations)
    {
        Minimum minimum = Minimiser.Run(this, Pack(start), tolerance, mostIterations, job);
        return (Unpack(minimum.Point), minimum);
    }

    public double Evaluate(double[] point, double[] gradient)
    {
        Unknowns at = Unpack(point);
        if (!(Math.Abs(at.LogNoise) < 40) || Cholesky.TryFactor(at.Covariance) is not { } lower) return double.PositiveInfinity;
        Deviance deviance = Deviance.Of(pilot, Joint(at), job);

        // With LLᵀ = Σ and W = L⁻¹ΨL⁻ᵀ, the inverse-Wishart term has the gradient νL⁻ᵀ(I − W)L⁻¹.
        Matrix inverse = Cholesky.Inverse(lower), whitened = Products.Multiply(inverse, priorRoot);
        Matrix bySigma = Products.Gram(inverse).Add(-1, Products.Gram(Products.TransposeMultiply(whitened, inverse))).Scale(prior.Weight);
        bySigma.Add(1, deviance.CovarianceSlope.Block(size, size));
        double[] byMean = deviance.MeanSlope[..size], pull = prior.MeanPenalty.Times(at.Mean);
        Vectors.AddScaled(byMean, 2, pull);
        double value = deviance.Value + Vectors.Dot(pull, at.Mean) + NoiseScale.Penalty(at.LogNoise)
            + prior.Weight * (Cholesky.LogDeterminant(lower) + Vectors.SquaredNorm(whitened.Data));

        Regression? byRegression = null;
        if (at.Regression is { Slopes: var beta } regression)
        {
            // The joint covariance holds Σβ and βᵀΣβ + var e.
            double byVariance = deviance.CovarianceSlope[size, size];
            double[] byCross = deviance.CovarianceSlope.Row(size)[..size].ToArray(), bySlopes = regression.Penalty.Times(beta);
            value += Vectors.Dot(bySlopes, beta);
            bySigma.AddOuter(1, beta, byCross);
            Vectors.AddScaled(byCross, byVariance, beta);
            bySigma.AddOuter(1, byCross, beta).Symmetrise();
            Vectors.AddScaled(bySlopes, 1, at.Covariance.Times(byCross));
            Vectors.Scale(bySlopes, 2);
            byRegression = regression with { Intercept = deviance.MeanSlope[size], Slopes = bySlopes };
        }
        Pack(new Unknowns(byMean, bySigma, noise.Slope(at.LogNoise, deviance), byRegression)).CopyTo(gradient, 0);
        return value;
    }

    /// <summary>
    /// The curvature in Σ is taken as Q ⊗ Q, with Q = √ν Σ⁻¹ + (√(n + ν) − √ν) H/n. That is exact both where the data say
    /// nothing and where they say everything. EM takes the latter everywhere, which is why it crawls on sparse pilots.
    /// </summary>
    public Func<double[], double[]> Preconditioner(double[] point)
    {
        Unknowns at = Unpack(point);
        Deviance deviance = Deviance.Of(pilot, Joint(at), job, withInformation: true);
        Matrix information = CurveInformation(deviance.Information!, at.Regression);
        double n = pilot.Subjects, rootWeight = Math.Sqrt(prior.Weight), noiseCurvature = noise.Curvature(at.LogNoise, deviance);
        Matrix inverse = Invert(Invert(at.Covariance).Scale(rootWeight).Add((Math.Sqrt(n + prior.Weight) - rootWeight) / n, information));
        Matrix meanRoot = Cholesky.Factor(information.Copy().Add(1, prior.MeanPenalty).Scale(2));
        double responseCurvature = at.Regression is null ? 0 : 2 * deviance.Information![size, size];
        Matrix? slopesRoot = at.Regression is null ? null : Cholesky.Factor(
            Products.Multiply(at.Covariance, Products.Multiply(information, at.Covariance)).Scale(responseCurvature / n).Add(2, at.Regression.Penalty));
        return gradient =>
        {
            Unknowns slope = Unpack(gradient);
            return Pack(new Unknowns(
                Cholesky.Solve(meanRoot, slope.Mean),
                Products.Multiply(inverse, Products.Multiply(slope.Covariance, inverse)).Symmetrise(),
                slope.LogNoise / noiseCurvature,
                slope.Regression is { } by ? by with { Intercept = by.Intercept / responseCurvature, Slopes = Cholesky.Solve(slopesRoot!, by.Slopes) } : null));
        };
    }

    private static Matrix Invert(Matrix positive) => Products.Gram(Cholesky.Inverse(Cholesky.Factor(positive)));

    private static double[] Pack(Unknowns unknowns) => unknowns.Regression is { } regression
        ? [.. unknowns.Covariance.Data, .. unknowns.Mean, unknowns.LogNoise, regression.Intercept, .. regression.Slopes]
        : [.. unknowns.Covariance.Data, .. unknowns.Mean, unknowns.LogNoise];

    private Unknowns Unpack(double[] point)
    {
        var covariance = new Matrix(size, size);
        point.AsSpan(0, covariance.Data.Length).CopyTo(covariance.Data);
        ReadOnlySpan<double> rest = point.AsSpan(covariance.Data.Length);
        Regression? regression = start.Regression is null ? null : start.Regression with { Intercept = rest[size + 1], Slopes = [.. rest[(size + 2)..]] };
        return new Unknowns([.. rest[..size]], covariance, rest[size], regression);
    }

    /// <summary>The information on the curve's coefficients, of which the response is one more measurement.</summary>
    private Matrix CurveInformation(Matrix joint, Regression? regression)
    {
        if (regression is null) return joint;
        Matrix map = Matrix.Tabulate(size + 1, size, (j, k) => j == size ? regression.Slopes[k] : j == k ? 1 : 0);
        return Products.TransposeMultiply(map, Products.Multiply(joint, map));
    }

    private Population Joint(Unknowns at)
    {
        if (at.Regression is not { } regression) return new Population(at.Mean, at.Covariance, noise.Variance(at.LogNoise));
        double[] cross = at.Covariance.Times(regression.Slopes);
        var joint = new Matrix(size + 1, size + 1);
        for (int j = 0; j < size; j++)
        {
            at.Covariance.Row(j).CopyTo(joint.Row(j));
            joint[j, size] = joint[size, j] = cross[j];
        }
        joint[size, size] = Vectors.Dot(cross, regression.Slopes) + regression.Residual;
        return new Population([.. at.Mean, regression.Intercept], joint, noise.Variance(at.LogNoise));
    }
}
