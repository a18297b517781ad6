using OptDes.Numerics;

namespace OptDes.Estimation;

/// <summary>What the data say of one covariate, averaged over the candidates of an <see cref="EffectPrior"/>.</summary>
/// <param name="Sites">For each column, a normal prior under which the posterior mean is that average.</param>
/// <param name="Unshrunk">
/// For each column, the posterior mean if effects may be as large as the variation between subjects.
/// </param>
/// <param name="Presence">The probability that there is an effect.</param>
/// <param name="DegreesOfFreedom">The mean trace of the hat matrix.</param>
internal sealed record EffectAverage(
    NormalPrior[] Sites, double[][] Unshrunk, double Presence, double DegreesOfFreedom);

/// <summary>
/// A spike and a slab: a covariate has no effect at all, or its columns' effects are independent and normal, with one
/// of several shapes of covariance times a variance τ.
/// </summary>
/// <param name="shapes">Factors of covariances whose variance is 1 on average; the working one first.</param>
/// <param name="left">The variance that the covariates leave, as far as is known.</param>
/// <param name="whole">That with their effects.</param>
internal sealed class EffectPrior(Matrix[] shapes, double left, double whole)
{
    // τ runs from a share of the variance that the covariates leave to a multiple of the whole. Its logarithm's prior
    // is flat up to the former variance, and then falls. Judgements; benchmarks/covariates.py measures what follows.
    private const double LeastShare = 0.02;
    private const double MostMultiple = 20;
    private const double LogStep = 0.5;
    private const double DevianceRate = 1;

    /// <summary>Those against an effect, before any covariate has been looked at.</summary>
    public double OddsAgainst { get; init; } = 2;

    /// <summary>What stands for a column until the data have been asked.</summary>
    public NormalPrior Start(Job job) =>
        new(new double[shapes[0].Columns], Mixture(Vectors.Filled(shapes.Length, left / shapes.Length), job));

    /// <param name="columns">The equations of each of a covariate's columns, with all else integrated out.</param>
    /// <param name="presence">The prior probability of an effect.</param>
    /// <param name="job">Cancellation.</param>
    public EffectAverage Average(NormalEquations[] columns, double presence, Job job)
    {
        RidgePath[] PathsOf(NormalEquations own) => Array.ConvertAll(shapes, shape => new RidgePath(own, shape, job));
        RidgePath[][] paths = Array.ConvertAll(columns, PathsOf);
        Candidate[] slab =
        [
            .. Enumerable.Range(0, shapes.Length).SelectMany(
                shape => Candidates(shape, Array.ConvertAll(paths, own => own[shape]))),
        ];
        double spike = 2 * Math.Log(presence / (1 - presence));
        double[] weights = ModelAveraging.Weights([.. slab.Select(candidate => candidate.Deviance), spike]);
        double[] MeanOf(RidgePath[] own)
        {
            double[] mean = new double[shapes[0].Columns];
            foreach ((int c, (int shape, double variance, _)) in slab.Index())
                Vectors.AddScaled(mean, weights[c], own[shape].Mean(variance));
            return mean;
        }

        double[] meanVariances = new double[shapes.Length];
        double freedom = 0;
        foreach ((int c, (int shape, double variance, _)) in slab.Index())
        {
            meanVariances[shape] += weights[c] * variance;
            freedom += weights[c] * paths.Sum(own => own[shape].DegreesOfFreedom(variance));
        }
        Matrix factor = Mixture(meanVariances, job);

        // The first shape is that of the differences between subjects, so with it next to nothing is shrunk but noise.
        double[] wide = [meanVariances[0] + left, .. meanVariances[1..]];
        var vague = new NormalPrior(new double[factor.Columns], Mixture(wide, job));
        return new EffectAverage(
            [.. columns.Zip(paths, (equations, own) => Site(equations, factor, MeanOf(own)))],
            Array.ConvertAll(columns, equations => equations.Posterior(vague, job).Mean),
            1 - weights[^1],
            freedom);
    }

    /// <summary>The prior of covariance C that has the posterior mean m: its own is m − C(s − Hm).</summary>
    private static NormalPrior Site(NormalEquations equations, Matrix factor, double[] posteriorMean)
    {
        double[] pull = factor.TransposeTimes(factor.Times(equations.ScoreAt(posteriorMean)));
        return new NormalPrior([.. posteriorMean.Zip(pull, (mean, part) => mean - part)], factor);
    }

    private IEnumerable<Candidate> Candidates(int shape, RidgePath[] paths)
    {
        int steps = (int)(Math.Log(MostMultiple * Math.Max(whole / left, 1) / LeastShare) / LogStep);
        double[] variances = Vectors.Tabulate(steps + 1, step => LeastShare * left * Math.Exp(step * LogStep));
        double[] priors = ModelAveraging.Weights(
            Array.ConvertAll(variances, variance => DevianceRate * Math.Max(0, Math.Log(variance / left))));
        return variances.Zip(priors, (variance, prior) => new Candidate(
            shape,
            variance,
            paths.Sum(path => path.Deviance(variance)) - 2 * Math.Log(prior / shapes.Length)));
    }

    private Matrix Mixture(double[] weights, Job job)
    {
        Matrix stacked = shapes.Zip(weights, (shape, weight) => shape.Copy().Scale(Math.Sqrt(weight)))
            .Aggregate((upper, lower) => upper.Above(lower));
        return Cholesky.Pivoted(Products.Gram(stacked, job), stacked.Columns, job);
    }

    /// <summary>A shape and a τ, with the deviance of their posterior probability.</summary>
    private sealed record Candidate(int Shape, double Variance, double Deviance);

    /// <summary>The fits of one column under one shape, for every τ.</summary>
    private sealed class RidgePath
    {
        private readonly double[] informations;
        private readonly double[] scores;
        private readonly Matrix directions;

        public RidgePath(NormalEquations equations, Matrix shape, Job job)
        {
            Matrix information = Products.Multiply(Products.Multiply(shape, equations.Information), shape.Transposed());
            Spectrum spectrum = Spectrum.Of(information.Symmetrise(), job).Above(0);
            informations = spectrum.Values;
            directions = Products.Multiply(spectrum.Directions, shape);
            scores = directions.Times(equations.Score);
        }

        /// <summary>Relative to that of no effect.</summary>
        public double Deviance(double variance) => informations
            .Zip(scores, (h, s) => Math.Log(1 + variance * h) - s * s * variance / (1 + variance * h)).Sum();

        public double DegreesOfFreedom(double variance) => informations.Sum(h => variance * h / (1 + variance * h));

        public double[] Mean(double variance) =>
            directions.TransposeTimes([.. informations.Zip(scores, (h, s) => s * variance / (1 + variance * h))]);
    }
}
