using MathNet.Numerics.Statistics;
using OptDes.Numerics;
using OptDes.Runtime;

namespace OptDes.Estimation;

/// <summary>
/// The posterior of Ψ and the noise, with Σ = Ψ. A normal approximation would not serve: a term that the data rule out
/// is bounded on one side only, and noise and quick variation trade off along a curved ridge.
/// </summary>
internal sealed class PriorPosterior(ReducedPilot pilot, PriorModel model, Matrix meanPenalty, Job job)
{
    // The chains are the same on any number of threads. In the tuning studies (see LikelihoodConstants), ten times as
    // many moves changed the mean corrected R² of no process by more than its Monte Carlo error.
    private const int Chains = 2;
    private const int FewestMoves = 14;
    private const int DiscardedMoves = 2;

    // A pilot whose passes are cheap gets more, up to this work for one pass of each move.
    private const int MostMoves = 56;
    private const double MovesWork = 6e5;

    /// <summary>Lower streams of the same seed draw the subjects and the folds.</summary>
    private const long FirstStream = 1;

    private readonly PriorObjective objective = new(pilot, model, job);

    /// <summary>The posterior mean, and the standard deviation of the logarithm of the average noise.</summary>
    public (PriorMoments Average, double LogNoiseDeviation) Summarise(Hyperparameters mode, long seed)
    {
        double[] priorDeviations =
        [
            .. Enumerable.Range(0, PriorFamily.Count).Select(k => PriorFamily.HyperpriorOf(k).StandardDeviation),
            .. Enumerable.Range(0, model.Noise.FreeCount).Select(NoiseFamily.PriorDeviation),
        ];
        var sampler = new HamiltonianSampler(objective, mode.Pack(), priorDeviations, job);
        PriorMoments[] Chain(int number) =>
        [
            .. sampler.Draws(GivenADrawnMean, new RandomStream(seed, FirstStream + number))
                .Take((int)Math.Clamp(MovesWork / pilot.Work, FewestMoves, MostMoves))
                .Skip(DiscardedMoves)
                .Select(point => model.MomentsAt(Hyperparameters.Unpack(point))),
        ];
        PriorMoments[] draws = [.. Workers.Map(job, Chains, Chain).SelectMany(chain => chain)];
        return (Average(draws), draws.Select(draw => Math.Log(draw.NodeVariance.Noise.Average())).StandardDeviation());
    }

    /// <summary>
    /// Each Ψ counts by the reciprocal of its size. R² is a ratio, and a few large draws would otherwise decide it.
    /// </summary>
    private static PriorMoments Average(PriorMoments[] draws)
    {
        int size = draws[0].Covariance.Rows;
        double[] weights = Array.ConvertAll(draws, draw => 1 / draw.Covariance.Diagonal().Sum());
        Vectors.Scale(weights, 1 / weights.Sum());
        var average = new PriorMoments(new Matrix(size, size), new NodeVariance(new double[size], new double[size]));
        foreach ((PriorMoments draw, double weight) in draws.Zip(weights))
        {
            average.Covariance.Add(weight, draw.Covariance);
            Vectors.AddScaled(average.NodeVariance.Noise, 1.0 / draws.Length, draw.NodeVariance.Noise);
            Vectors.AddScaled(average.NodeVariance.Unresolved, 1.0 / draws.Length, draw.NodeVariance.Unresolved);
        }
        return average;
    }

    /// <summary>A Gibbs step. With the mean held at its estimate, the subjects would seem to vary too little.</summary>
    private IObjective GivenADrawnMean(double[] point, RandomStream random)
    {
        Population population = model.PopulationAt(Hyperparameters.Unpack(point));
        (Matrix information, double[] score) = MeanPrior.NormalEquations(pilot, population, job);
        Matrix lower = Cholesky.Factor(information.Add(1, meanPenalty));
        Vectors.AddScaled(score, 1, lower.Times(Vectors.Tabulate(score.Length, _ => random.Gaussian())));
        return objective.WithMean(Cholesky.Solve(lower, score));
    }
}
