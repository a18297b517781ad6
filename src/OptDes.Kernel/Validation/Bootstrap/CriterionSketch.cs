namespace OptDes;

/// <summary>A search problem in little space: low-rank roots of A and M with a row per site, and the rest of A's diagonal.</summary>
internal sealed record CriterionSketch(Matrix CovarianceRoot, double[] Unexplained, Matrix TargetRoot)
{
    /// <summary>Up to this many sites nothing is lost. Beyond, half as many columns are kept.</summary>
    private const int ExactSites = 64;

    public static CriterionSketch Of(SearchProblem problem, Job job)
    {
        int rank = problem.Sites <= ExactSites ? problem.Sites : ExactSites / 2;
        double[] left = Vectors.Tabulate(problem.Sites, i => problem.Covariance[i, i] - problem.Ridge[i]);
        Matrix root = Cholesky.Pivoted(left, site =>
        {
            double[] row = problem.Covariance.Row(site).ToArray();
            row[site] -= problem.Ridge[site];
            return row;
        }, rank, job);
        Matrix bySite = problem.Factor.Transposed();
        Matrix target = bySite.Columns <= rank ? bySite
            : Cholesky.Pivoted(Vectors.Tabulate(bySite.Rows, i => Vectors.SquaredNorm(bySite.Row(i))), site => bySite.Times(bySite.Row(site).ToArray()), rank, job).Transposed();
        return new CriterionSketch(WithAColumn(root.Transposed()), Vectors.Tabulate(left.Length, i => Math.Max(0, left[i]) + problem.Ridge[i]), WithAColumn(target));
    }

    public static CriterionSketch FromFields(Fields fields, int sites)
    {
        var sketch = new CriterionSketch(fields.Matrix("covariance_root"), fields.Vector("unexplained"), fields.Matrix("target_root"));
        Require.Finite([.. sketch.CovarianceRoot.Data, .. sketch.TargetRoot.Data], "A bootstrap part");
        Require.NonNegative(sketch.Unexplained, "A bootstrap part");
        return sketch.CovarianceRoot.Rows == sites && sketch.TargetRoot.Rows == sites && sketch.Unexplained.Length == sites ? sketch
            : throw new InputException("A bootstrap part does not belong to this model, p and options.");
    }

    public Fields ToFields() => new() { ["covariance_root"] = CovarianceRoot, ["unexplained"] = Unexplained, ["target_root"] = TargetRoot };

    public double R2(int[] sites)
    {
        var covariance = new Matrix(sites.Length, sites.Length);
        var target = new Matrix(sites.Length, TargetRoot.Columns);
        for (int k = 0; k < sites.Length; k++)
        {
            for (int l = 0; l <= k; l++) covariance[k, l] = Vectors.Dot(CovarianceRoot.Row(sites[k]), CovarianceRoot.Row(sites[l]));
            covariance[k, k] += Unexplained[sites[k]];
            TargetRoot.Row(sites[k]).CopyTo(target.Row(k));
        }
        return Math.Min(1, Vectors.SquaredNorm(Cholesky.SolveLower(Cholesky.Factor(covariance), target).Data));
    }

    /// <summary>An empty matrix would not survive every host's arrays.</summary>
    private static Matrix WithAColumn(Matrix root) => root.Columns > 0 ? root : new Matrix(root.Rows, 1);
}
