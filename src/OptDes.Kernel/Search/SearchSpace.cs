using OptDes.Numerics;
using OptDes.Runtime;

namespace OptDes.Search;

/// <summary>
/// A criterion of trace form as the searches see it: scaled to unit variances, conditioned on the included sites, and
/// cut down to the free ones. A design's R² is <see cref="Baseline"/> + tr(A_SS⁻¹ M_SS), if everybody makes every
/// visit.
/// </summary>
internal sealed unsafe class SearchSpace
{
    // The blocks of a matrix product, and the multiplications that are worth threads: judgements, not tuned.
    private const int BlockDepth = 64;
    private const int BlockRows = 256;
    private const double ThreadedProduct = 1e7;

    /// <summary>1/√A_jj for each free site, as the criterion has it.</summary>
    private readonly double[] scales;

    public SearchSpace(TraceCriterion criterion, Constraints constraints, Deadline deadline)
    {
        Criterion = criterion;
        Constraints = constraints;
        Deadline = deadline;
        Margin = constraints.Rule.Points * Tolerances.MarginPerPoint;
        scales = new double[Sites];
        Ridge = new double[Sites];
        Retention = new double[Sites];
        ReadOnlySpan<int> free = constraints.Free;
        for (int j = 0; j < Sites; j++)
        {
            double variance = criterion.Covariance[free[j], free[j]];
            scales[j] = 1 / Math.Sqrt(variance);
            Ridge[j] = criterion.IndependentVariance[free[j]] / variance;
            Retention[j] = criterion.RetentionAt(free[j]);
        }
        LeastRidge = Ridge.Min();

        int[] included = constraints.Conditioned;
        A = new Matrix(Sites, Sites);
        for (int i = 0; i < Sites; i++) Gather(criterion.Covariance, free[i], scales[i], A, i);
        Factor = new Matrix(criterion.Factor.Rows + included.Length, Sites);
        for (int c = 0; c < criterion.Factor.Rows; c++) Gather(criterion.Factor, c, 1, Factor, c);
        if (included.Length > 0) Baseline = ConditionOn(included);
        M = new Matrix(Sites, Sites);
        AddProduct(M, Factor, Factor);
    }

    public TraceCriterion Criterion { get; }
    public Constraints Constraints { get; }
    public Deadline Deadline { get; }
    public int Sites => Constraints.Sites;
    public int Points => Constraints.Points;
    public Matrix A { get; }
    public Matrix M { get; }
    public Matrix Factor { get; }

    /// <summary>The independent variance of each site, on this scale.</summary>
    public double[] Ridge { get; }
    public double LeastRidge { get; }

    /// <summary>The share of subjects who stay until each site.</summary>
    public double[] Retention { get; }
    public bool HasDropout => Criterion.Retention is not null;

    /// <summary>The R² of the sites that are conditioned on, alone.</summary>
    public double Baseline { get; }

    /// <summary>
    /// Added to M's diagonal, this raises each R² by more than rounding can lower it: both grow with tr(A_SS⁻¹).
    /// </summary>
    public double Margin { get; }

    public Evaluator NewEvaluator() => new(Criterion, Constraints);

    /// <summary>A is at least its ridge, so no site adds more than M_jj / ridge_j for those who come.</summary>
    public double CheapBound()
    {
        double[] gains = Vectors.Tabulate(Sites, j => Criterion.Attendance * Retention[j] * M[j, j] / Ridge[j]);
        Array.Sort(gains);
        return Math.Min(1, (Baseline + gains[^Points..].Aggregate((sum, gain) => sum + gain)) * (1 + Margin));
    }

    /// <summary>Adds leftᵀ·right, without BLAS, whose last bits differ between machines.</summary>
    private void AddProduct(Matrix result, Matrix left, Matrix right)
    {
        int blocks = (result.Rows + BlockRows - 1) / BlockRows;
        int threads = (double)result.Data.Length * left.Rows > ThreadedProduct ? Deadline.Job.Threads : 1;
        Workers.For(Deadline.Job, blocks, threads, (_, block) =>
        {
            for (int k = 0; k < left.Rows; k += BlockDepth)
            {
                if (k > 0 || blocks > 1) Deadline.Checkpoint();
                AddBlock(result, left, right, block * BlockRows, k);
            }
        });
    }

    private static void AddBlock(Matrix result, Matrix left, Matrix right, int firstRow, int firstTerm)
    {
        int rows = Math.Min(BlockRows, result.Rows - firstRow);
        int depth = Math.Min(BlockDepth, left.Rows - firstTerm);
        fixed (double* target = result.PaddedRow(firstRow))
        fixed (double* leftData = left.Data)
        fixed (double* rightData = right.Data)
        {
            double* a = leftData + firstTerm * left.Stride + firstRow;
            double* b = rightData + firstTerm * right.Stride;
            Products.Add(target, result.Stride, a, 1, left.Stride, b, right.Stride, rows, depth, right.Columns);
        }
    }

    /// <summary>Copies the free sites' entries of a row, scaled.</summary>
    private void Gather(Matrix source, int sourceRow, double rowScale, Matrix target, int targetRow)
    {
        Deadline.CheckpointEvery(Deadline.RowsPerPoll, targetRow);
        ReadOnlySpan<int> free = Constraints.Free;
        ReadOnlySpan<double> columnScales = scales;
        Span<double> from = source.Row(sourceRow);
        Span<double> to = target.Row(targetRow);
        for (int j = 0; j < to.Length; j++) to[j] = from[free[j]] * (rowScale * columnScales[j]);
    }

    /// <summary>
    /// Takes Schur complements, and returns the included sites' R². The factor's extra rows carry their margin.
    /// </summary>
    private double ConditionOn(int[] included)
    {
        int count = included.Length;
        Matrix covariance = Criterion.Covariance;
        var cross = new Matrix(count, Sites);
        var explained = new Matrix(count, Factor.Rows);
        for (int i = 0; i < count; i++)
        {
            Gather(covariance, included[i], 1, cross, i);
            Criterion.Factor.Column(included[i]).CopyTo(explained.Row(i));
            explained[i, Criterion.Factor.Rows + i] = Math.Sqrt(Margin * covariance[included[i], included[i]]);
        }
        Matrix lower = Cholesky.Factor(Matrix.Tabulate(count, count, (i, j) => covariance[included[i], included[j]]));
        Cholesky.SolveLower(lower, cross);
        Cholesky.SolveLower(lower, explained);
        Matrix negated = cross.Copy().Scale(-1);
        AddProduct(A, cross, negated);
        AddProduct(Factor, explained, negated);
        for (int j = 0; j < Sites; j++) A[j, j] = Math.Max(A[j, j], Ridge[j]);
        explained.ScaleRows([.. included.Select(site => Math.Sqrt(Criterion.RetentionAt(site)))]);
        return Vectors.SquaredNorm(explained.Data);
    }
}
