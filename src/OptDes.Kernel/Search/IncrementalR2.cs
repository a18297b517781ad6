using OptDes.Numerics;

namespace OptDes.Search;

/// <summary>
/// R²(S) = |L⁻¹F_Sᵀ|² with LLᵀ = A_SS. The searches only propose designs; this ranks them, with the same bits on every
/// machine. With dropout, what each point adds is weighed by its retention. An instance holds scratch space, so it
/// serves one thread.
/// </summary>
internal sealed class IncrementalR2(TraceCriterion criterion, int points)
{
    /// <summary>L, with the reciprocals of its diagonal.</summary>
    private readonly Matrix lower = new(points, points);

    /// <summary>L⁻¹F_Sᵀ.</summary>
    private readonly Matrix whitened = new(points, criterion.Factor.Rows);

    /// <summary>The design before, whose leading rows need no second factoring.</summary>
    private readonly int[] factored = new int[points];

    /// <summary>The R² of that design's first 0, 1, 2, ... points.</summary>
    private readonly double[] totals = new double[points + 1];
    private int count;

    /// <param name="sites">No more than the instance has room for.</param>
    public double Of(ReadOnlySpan<int> sites)
    {
        for (int i = sites.CommonPrefixLength(factored.AsSpan(0, count)); i < sites.Length; i++)
        {
            int site = sites[i];
            factored[i] = site;
            count = i + 1;
            Span<double> row = lower.Row(i);
            Span<double> explained = whitened.Row(i);
            for (int c = 0; c < explained.Length; c++) explained[c] = criterion.Factor[c, site];
            double pivot = criterion.Covariance[site, site];
            for (int j = 0; j < i; j++)
            {
                row[j] = (criterion.Covariance[sites[j], site] - Vectors.Dot(row[..j], lower.Row(j))) * lower[j, j];
                pivot -= row[j] * row[j];
                Vectors.AddScaled(explained, -row[j], whitened.Row(j));
            }

            // No other measurement explains a site's own noise, so only rounding can take a pivot below it.
            row[i] = 1 / Math.Sqrt(Math.Max(pivot, criterion.IndependentVariance[site]));
            Vectors.Scale(explained, row[i]);
            totals[i + 1] = totals[i] + criterion.RetentionAt(site) * Vectors.SquaredNorm(explained);
        }
        return Math.Min(totals[sites.Length], 1);
    }
}
