using OptDes.Numerics;
using OptDes.Runtime;

namespace OptDes.Estimation;

/// <summary>
/// Hamiltonian Monte Carlo from the mode of a density in proportion to exp(−objective / 2), in coordinates in which its
/// curvature there is about the same in every direction (Neal 2011, "MCMC using Hamiltonian dynamics").
/// </summary>
internal sealed class HamiltonianSampler
{
    // Judgements, not tuned. The steps of a move, and their first length in standard deviations; that length then
    // adapts, ever more slowly, towards the share of moves to accept.
    private const int LeapfrogSteps = 10;
    private const double FirstStep = 0.2;
    private const double WantedAcceptance = 0.7;
    private const double Adaptation = 1.2;

    /// <summary>A move whose energy has grown by this much has diverged.</summary>
    private const double Divergence = 200;

    // In units of the prior: the finite difference for the curvature, and what is added to the curvature, because
    // a direction that is flat at the mode may end at a wall.
    private const double Difference = 1e-3;
    private const double Damping = 1;

    private readonly double[] mode;
    private readonly Job job;

    /// <summary>A row for each direction, about as long as the density's standard deviation along it.</summary>
    private readonly Matrix axes;

    /// <param name="objective">Minus twice the logarithm of the density.</param>
    /// <param name="mode">Its minimum.</param>
    /// <param name="priorDeviations">Those of the first coordinates. The others stay as they are.</param>
    /// <param name="job">Threads and cancellation.</param>
    public HamiltonianSampler(IObjective objective, double[] mode, double[] priorDeviations, Job job)
    {
        this.mode = mode;
        this.job = job;
        int free = priorDeviations.Length;
        Spectrum curvature = Spectrum.Of(Curvature(objective, priorDeviations), job);
        double[] lengths = Array.ConvertAll(curvature.Values, value => 1 / Math.Sqrt(Math.Max(value, 1) + Damping));
        Matrix scaled = curvature.Directions.ScaleColumns(priorDeviations).ScaleRows(lengths);
        axes = Matrix.Tabulate(free, mode.Length, (k, j) => j < free ? scaled[k, j] : 0);
    }

    /// <summary>An endless chain.</summary>
    /// <param name="objectiveAt">The objective for the next move, which may hang on other draws.</param>
    /// <param name="random">The chain's own.</param>
    public IEnumerable<double[]> Draws(Func<double[], RandomStream, IObjective> objectiveAt, RandomStream random)
    {
        double[] point = mode;
        double step = FirstStep;
        for (int move = 1; ; move++)
        {
            // Moves of one length could come full circle.
            double length = step * (0.5 + random.Uniform());
            (double[] proposal, double acceptance) = Propose(objectiveAt(point, random), point, length, random);
            if (random.Uniform() < acceptance) point = proposal;
            step *= Math.Exp(Adaptation * (acceptance - WantedAcceptance) / Math.Sqrt(move));
            yield return point;
        }
    }

    private (double[] Point, double Acceptance) Propose(
        IObjective objective, double[] from, double step, RandomStream random)
    {
        double[] point = [.. from];
        double[] gradient = new double[point.Length];
        double[] momentum = Vectors.Tabulate(axes.Rows, _ => random.Gaussian());
        double value = objective.Evaluate(point, gradient);

        // Twice the energy, as the objective is twice the potential.
        double before = value + Vectors.SquaredNorm(momentum);
        for (int taken = 0; taken < LeapfrogSteps && value < before + Divergence; taken++)
        {
            job.Checkpoint();
            Vectors.AddScaled(momentum, -step / 4, axes.Times(gradient));
            Vectors.AddScaled(point, step, axes.TransposeTimes(momentum));
            value = objective.Evaluate(point, gradient);
            Vectors.AddScaled(momentum, -step / 4, axes.Times(gradient));
        }
        double ratio = Math.Exp((before - value - Vectors.SquaredNorm(momentum)) / 2);
        return (point, double.IsNaN(ratio) ? 0 : Math.Min(1, ratio));
    }

    /// <summary>Half the objective's Hessian at the mode, in units of the prior, under which it would be I.</summary>
    private Matrix Curvature(IObjective objective, double[] deviations)
    {
        double[] GradientAfterMoving(int coordinate)
        {
            double[] point = [.. mode];
            double[] gradient = new double[mode.Length];
            if (coordinate < deviations.Length) point[coordinate] += Difference * deviations[coordinate];
            objective.Evaluate(point, gradient);
            return gradient;
        }

        // The last is that at the mode.
        double[][] gradients = Workers.Map(job, deviations.Length + 1, GradientAfterMoving);
        double Entry(int a, int b) => (gradients[a][b] - gradients[^1][b]) * deviations[b] / (2 * Difference);
        return Matrix.Tabulate(deviations.Length, deviations.Length, Entry).Symmetrise();
    }
}
