using OptDes.Numerics;

namespace OptDes.Estimation;

/// <summary>
/// A regression on a constant and on covariates that each have an <see cref="EffectPrior"/>. As in expectation
/// propagation, each covariate in turn is averaged over its candidates while normal priors stand for the others'.
/// </summary>
internal sealed class ShrunkRegression
{
    /// <summary>Uncorrelated covariates need two, to learn from each other how common an effect is.</summary>
    private const int Sweeps = 3;

    private readonly CovariateColumns columns;
    private readonly EffectPrior prior;
    private readonly int[] starts;
    private readonly Job job;
    private readonly NormalPrior[] sites;
    private readonly EffectAverage?[] averages;

    /// <param name="equations">With a block of coefficients for the constant, and then one for each column.</param>
    /// <param name="columns">The columns.</param>
    /// <param name="constant">The constant's prior.</param>
    /// <param name="prior">That of each covariate.</param>
    /// <param name="job">Cancellation.</param>
    public ShrunkRegression(
        NormalEquations equations, CovariateColumns columns, NormalPrior constant, EffectPrior prior, Job job)
    {
        this.columns = columns;
        this.prior = prior;
        this.job = job;
        starts = [.. columns.Starts.Distinct()];
        sites = [.. Enumerable.Repeat(prior.Start(job), columns.Count)];
        averages = new EffectAverage?[starts.Length - 1];
        NormalEquations ofColumns = equations.WithoutFirst(constant, job);
        int sweeps = columns.Count > 1 ? Sweeps : columns.Count;
        for (int sweep = 0; sweep < sweeps; sweep++) Update(ofColumns, 0, averages.Length);

        int block = constant.Mean.Length;
        (double[] mean, Matrix error) = equations.Posterior(NormalPrior.Joint([constant, .. sites]), job);
        Constant = mean[..block];
        Effects = Matrix.FromRows(mean.AsSpan(block), columns.Count, block);
        double[] unshrunk = [.. averages.SelectMany(average => average!.Unshrunk).SelectMany(own => own)];
        Unshrunk = Matrix.FromRows(unshrunk, columns.Count, block);
        DegreesOfFreedom = averages.Sum(average => average!.DegreesOfFreedom);
        ErrorCovariance = MeanOverSubjects(error, columns.Moments, block);
    }

    public double[] Constant { get; }

    /// <summary>The posterior means, with a row per column.</summary>
    public Matrix Effects { get; }

    /// <summary>The same if it is granted that each covariate has a large effect.</summary>
    public Matrix Unshrunk { get; }

    public double DegreesOfFreedom { get; }

    /// <summary>The posterior covariance of the sum of a subject's effects, on average over subjects.</summary>
    public Matrix ErrorCovariance { get; }

    /// <summary>The constant plus a subject's effects.</summary>
    public double[] FittedAt(ReadOnlySpan<double> columns)
    {
        double[] fitted = Effects.TransposeTimes(columns);
        Vectors.AddScaled(fitted, 1, Constant);
        return fitted;
    }

    /// <summary>
    /// Halving makes a sweep cost a few solutions of the whole system, however many covariates there are.
    /// </summary>
    private void Update(NormalEquations equations, int first, int end)
    {
        if (end - first > 1)
        {
            int middle = (first + end) / 2;
            Update(equations.WithoutLast(Joint(starts[middle], starts[end]), job), first, middle);
            Update(equations.WithoutFirst(Joint(starts[first], starts[middle]), job), middle, end);
            return;
        }

        NormalEquations[] own = [.. EachColumn(equations, starts[first], starts[end])];
        EffectAverage average = prior.Average(own, PriorPresence(first), job);
        averages[first] = average;
        average.Sites.CopyTo(sites, starts[first]);
    }

    /// <summary>
    /// The mean of a beta distribution, given the others: many useless covariates tell against each other.
    /// </summary>
    private double PriorPresence(int covariate)
    {
        int count = averages.Length - (columns.EndsWithClasses ? 1 : 0);
        if (covariate == count) return 1;
        double others = averages.Take(count).Where((_, k) => k != covariate)
            .Sum(average => average?.Presence ?? 1 / (1 + prior.OddsAgainst));
        return (1 + others) / (count + prior.OddsAgainst);
    }

    private IEnumerable<NormalEquations> EachColumn(NormalEquations equations, int first, int end)
    {
        if (end - first == 1) return [equations];
        int middle = (first + end) / 2;
        return EachColumn(equations.WithoutLast(Joint(middle, end), job), first, middle)
            .Concat(EachColumn(equations.WithoutFirst(Joint(first, middle), job), middle, end));
    }

    private NormalPrior Joint(int first, int end) => NormalPrior.Joint(sites.AsSpan(first..end));

    private Matrix MeanOverSubjects(Matrix error, Matrix moments, int block)
    {
        var covariance = new Matrix(block, block);
        Matrix directions = Cholesky.Pivoted(moments, moments.Rows, job);
        for (int d = 0; d < directions.Rows; d++)
        {
            var along = new Matrix(error.Rows, block);
            for (int row = 0; row < error.Rows; row++)
            {
                for (int j = 0; j < moments.Rows; j++)
                    Vectors.AddScaled(along.Row(row), directions[d, j], error.Row(row)[((1 + j) * block)..]);
            }
            covariance.Add(1, Products.Gram(along, job));
        }
        return covariance;
    }
}
