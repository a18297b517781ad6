using OptDes.Numerics;

namespace OptDes.Estimation;

/// <summary>
/// A population's principal components, θ = m + loadingsᵀz with z standard normal, and the posterior of each subject's
/// scores z.
/// </summary>
internal sealed class PrincipalScores
{
    private readonly ReducedPilot pilot;
    private readonly Population population;
    private readonly Job job;
    private readonly Matrix lower;

    public PrincipalScores(ReducedPilot pilot, CurveBasis basis, Population population, Job job)
    {
        this.pilot = pilot;
        this.population = population;
        this.job = job;
        lower = Cholesky.Factor(population.Covariance);
        double[] rootWeights = basis.Size == 1 ? [1] : [.. Grids.TrapezoidWeights(basis.Nodes).Select(Math.Sqrt)];
        Spectrum components = Spectrum.Of(Products.Gram(lower.Copy().ScaleRows(rootWeights)), job);
        Variances = components.Values;
        Loadings = Products.Multiply(components.Directions, lower.Transposed());
    }

    /// <summary>The variance that each component gives the curve, the largest first.</summary>
    public double[] Variances { get; }

    public Matrix Loadings { get; }

    /// <summary>E[z | measurements], with a row for each subject in the order of the cohorts.</summary>
    public Matrix PosteriorMeans()
    {
        var means = new Matrix(pilot.Subjects, pilot.Size);
        double[] score = new double[pilot.Size];
        Matrix transposed = Loadings.Transposed();
        ForEachCohort((solver, first, members) =>
        {
            for (int i = 0; i < members; i++)
            {
                Array.Clear(score);
                solver.AddScore(i, score);
                transposed.TransposeTimes(score).CopyTo(means.Row(first + i));
            }
        });
        return means;
    }

    /// <summary>var[effectsᵀz | measurements] for each subject.</summary>
    public double[] PosteriorVariances(double[] effects)
    {
        double[] cross = Loadings.TransposeTimes(effects);
        double prior = Vectors.SquaredNorm(effects);
        double[] variances = new double[pilot.Subjects];
        ForEachCohort((solver, first, members) =>
            variances.AsSpan(first, members).Fill(Math.Max(0, prior - solver.ExplainedVariance(cross))));
        return variances;
    }

    /// <summary>β with βᵀ(θ − m) = effectsᵀz.</summary>
    public double[] Slopes(double[] effects) => Cholesky.Solve(lower, Loadings.TransposeTimes(effects));

    /// <summary>The same for a unit effect of each component, in a column each.</summary>
    public Matrix SlopesOfEffects() => Cholesky.Solve(lower, Loadings.Transposed());

    /// <summary>Passes on each solved cohort, with the row of its first member and the number of members.</summary>
    private void ForEachCohort(Action<CohortSolver, int, int> use)
    {
        using var solver = new CohortSolver(pilot, population);
        int first = 0;
        foreach (Cohort cohort in pilot.Cohorts)
        {
            job.Checkpoint();
            if (solver.Solve(cohort)) use(solver, first, cohort.Subjects.Length);
            first += cohort.Subjects.Length;
        }
    }
}
