namespace OptDes;

/// <summary>The distribution of a subject's coefficients, N(m, Σ), and the variance σ² of the noise on each measurement.</summary>
internal sealed record Population(double[] Mean, Matrix Covariance, double Noise)
{
    /// <summary>
    /// The variance δ of further noise that the measurements are imagined to carry. The deviance is averaged over that noise, so it
    /// adds no bias; it keeps times at which hardly anyone varies from outweighing all the others.
    /// </summary>
    public double Blur { get; init; }
}

/// <summary>Minus twice the log-likelihood of a population, up to a constant, and its derivatives.</summary>
internal sealed class Deviance
{
    private const int BatchesAtOnce = 128;

    private Deviance(int size, bool withInformation) =>
        (MeanSlope, CovarianceSlope, Information) = (new double[size], new Matrix(size, size), withInformation ? new Matrix(size, size) : null);

    /// <summary>Infinite if the population is impossible.</summary>
    public double Value { get; private set; }

    public double[] MeanSlope { get; }
    public Matrix CovarianceSlope { get; }

    /// <summary>The derivative by σ².</summary>
    public double NoiseSlope { get; set; }

    /// <summary>H = Σ BᵀV⁻¹B, the information on the mean; null unless asked for.</summary>
    public Matrix? Information { get; }

    /// <summary>The expected second derivative by σ², which comes with <see cref="Information"/>.</summary>
    public double NoiseCurvature { get; set; }

    public static Deviance Of(ReducedPilot pilot, Population population, Job job, bool withInformation = false)
    {
        Deviance? total = null;
        foreach (Range[] batches in pilot.Batches.Chunk(BatchesAtOnce))
        {
            foreach (Deviance part in Workers.Map(job, batches.Length, b => Sum(pilot, batches[b], population, withInformation)))
                total = total?.Add(part) ?? part;
        }
        total!.CovarianceSlope.Symmetrise();
        total.Information?.Symmetrise();
        return total;
    }

    private static Deviance Sum(ReducedPilot pilot, Range batch, Population population, bool withInformation)
    {
        var sums = new Deviance(pilot.Size, withInformation);
        using var solver = new CohortSolver(pilot, population);
        double noiseSquares = 0, noiseCount = 0;
        foreach (Cohort cohort in pilot.Cohorts.AsSpan(batch))
        {
            if (!solver.Solve(cohort))
            {
                sums.Value = double.PositiveInfinity;
                break;
            }
            for (int i = 0; i < cohort.Subjects.Length; i++)
            {
                sums.Value += solver.LogDeterminant + solver.Distance(i);
                noiseSquares += cohort.NoiseSquares[i];
                noiseCount += cohort.NoiseCount;
            }
            solver.AddSlopes(sums);
        }
        double noise = population.Noise + population.Blur, excess = (noiseSquares + noiseCount * population.Blur) / noise;
        sums.Value += noiseCount * Math.Log(noise) + excess;
        sums.NoiseSlope += (noiseCount - excess) / noise;
        sums.NoiseCurvature += noiseCount / (noise * noise);
        return sums;
    }

    private Deviance Add(Deviance other)
    {
        Value += other.Value;
        NoiseSlope += other.NoiseSlope;
        NoiseCurvature += other.NoiseCurvature;
        Vectors.AddScaled(MeanSlope, 1, other.MeanSlope);
        CovarianceSlope.Add(1, other.CovarianceSlope);
        Information?.Add(1, other.Information!);
        return this;
    }
}
