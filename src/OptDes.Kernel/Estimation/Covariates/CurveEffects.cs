using OptDes.Models;
using OptDes.Numerics;
using OptDes.Pilots;

namespace OptDes.Estimation;

/// <summary>
/// The effects of covariates on the curve, by shrunk generalised least squares under a working process.
/// </summary>
internal sealed class CurveEffects
{
    /// <summary>
    /// The least variance of a measurement given the basis, as a share of the mean variance, against rounding.
    /// </summary>
    private const double LeastNoise = 1e-7;

    private const int SubjectsPerCheckpoint = 64;

    private readonly CurveProcess working;
    private readonly Job job;

    /// <param name="visits">The measurements.</param>
    /// <param name="columns">The covariates of the same subjects.</param>
    /// <param name="working">What the effects leave, as far as is known, with the ridge as its noise.</param>
    /// <param name="known">Those effects, as a factor of the covariance that they add.</param>
    /// <param name="job">Cancellation.</param>
    public CurveEffects(Visits visits, CovariateColumns columns, CurveProcess working, Matrix known, Job job)
    {
        this.working = working;
        this.job = job;
        Basis = new EffectBasis(working, known, visits, columns.Count, job);

        // Subjects with the same times share their information, so it is added once for them all.
        var equations = NormalEquations.Empty(columns.Count, Basis.Size);
        var products = new Matrix(1 + columns.Count, 1 + columns.Count);
        Matrix? shared = null;
        foreach ((int i, NormalEquations own) in EachSubject(visits).Index())
        {
            if (shared is not null && own.Information != shared)
            {
                equations.AddInformation(products, shared);
                Array.Clear(products.Data);
            }
            shared = own.Information;
            double[] terms = [1, .. columns.Values.Row(i)];
            products.AddOuter(1, terms, terms);
            equations.AddScore(terms, own.Score);
        }
        equations.AddInformation(products, shared!);

        Matrix vague = Matrix.Identity(Basis.Size).Scale(Math.Sqrt(Basis.Whole * Grid.Length));
        var prior = new EffectPrior(Basis.Shapes, Basis.Left, Basis.Whole);
        Fit = new ShrunkRegression(equations, columns, new NormalPrior(new double[Basis.Size], vague), prior, job);
        OnGrid = Basis.Expand(Fit.Effects);
        Error = Basis.Expand(Cholesky.Pivoted(Fit.ErrorCovariance, Basis.Size, job));
    }

    public double[] Grid => working.Grid;
    public EffectBasis Basis { get; }

    /// <summary>In the coefficients of the basis.</summary>
    public ShrunkRegression Fit { get; }

    /// <summary>A row for each column.</summary>
    public Matrix OnGrid { get; }

    /// <summary>A factor of the covariance of the error in a subject's effects, on the grid.</summary>
    public Matrix Error { get; }

    /// <summary>Each subject's equations for the coefficients of their distance from the working mean.</summary>
    public IEnumerable<NormalEquations> EachSubject(Visits visits)
    {
        Schedule? schedule = null;
        for (int i = 0; i < visits.Subjects; i++)
        {
            if (i % SubjectsPerCheckpoint == 0) job.Checkpoint();
            if (schedule is null || !visits.TimesOf(i).SequenceEqual(schedule.Times))
                schedule = ScheduleAt(visits.TimesOf(i).ToArray());
            double[] residuals = visits.ValuesOf(i).ToArray();
            Vectors.AddScaled(residuals, -1, schedule.Means);
            yield return new NormalEquations(schedule.Information, schedule.Weights.TransposeTimes(residuals));
        }
    }

    /// <summary>The measurements less the effects of some subjects' columns.</summary>
    public Visits RemovedFrom(Visits visits, Matrix columns)
    {
        double[] values = [.. visits.Values];
        for (int i = 0; i < visits.Subjects; i++)
        {
            if (i % SubjectsPerCheckpoint == 0) job.Checkpoint();
            double[] effect = OnGrid.TransposeTimes(columns.Row(i));
            for (int row = visits.Offsets[i]; row < visits.Offsets[i + 1]; row++)
                values[row] -= Grids.Locate(Grid, visits.Times[row]).Of(effect);
        }
        return visits.WithValues(values);
    }

    /// <summary>
    /// The measurements have the covariance V = BΣBᵀ + D, where D is all that the basis does not carry.
    /// </summary>
    private Schedule ScheduleAt(double[] times)
    {
        job.Checkpoint();
        Site[] sites = working.SitesAt(times);
        Matrix basis = Grids.InterpolateColumns(Basis.Curves, Array.ConvertAll(sites, site => site.Place)).Transposed();
        Matrix loadings = Products.Multiply(basis, Basis.Covariance.Transposed());
        double OwnVariance(int k) => working.MeasurementVarianceAt(sites[k]) - Vectors.SquaredNorm(loadings.Row(k));
        double[] scales = Vectors.Tabulate(
            sites.Length,
            k => 1 / Math.Sqrt(Math.Max(OwnVariance(k), working.NoiseAt(sites[k])) + LeastNoise * Basis.Whole));
        basis.ScaleRows(scales);
        loadings.ScaleRows(scales);

        Matrix solved = sites.Length <= Basis.Size ? SolveDirectly(loadings, basis) : SolveByWoodbury(loadings, basis);
        Matrix information = Products.TransposeMultiply(basis, solved).Symmetrise();
        return new Schedule(times, Array.ConvertAll(sites, working.MeanAt), solved.ScaleRows(scales), information);
    }

    /// <summary>(I + LLᵀ)⁻¹B, for few visits.</summary>
    private static Matrix SolveDirectly(Matrix loadings, Matrix basis)
    {
        Matrix covariance = Products.Gram(loadings.Transposed());
        covariance.AddToDiagonal(1);
        return Cholesky.Solve(Cholesky.Factor(covariance), basis.Copy());
    }

    /// <summary>The same as B − L(I + LᵀL)⁻¹LᵀB, for many.</summary>
    private static Matrix SolveByWoodbury(Matrix loadings, Matrix basis)
    {
        Matrix inner = Products.Gram(loadings);
        inner.AddToDiagonal(1);
        Matrix scores = Cholesky.Solve(Cholesky.Factor(inner), Products.TransposeMultiply(loadings, basis));
        return basis.Copy().Add(-1, Products.Multiply(loadings, scores));
    }

    /// <summary>What subjects with the same times share: the working mean there, V⁻¹B and BᵀV⁻¹B.</summary>
    private sealed record Schedule(double[] Times, double[] Means, Matrix Weights, Matrix Information);
}
