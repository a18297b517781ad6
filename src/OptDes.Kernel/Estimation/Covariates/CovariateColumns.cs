using OptDes.Numerics;

namespace OptDes.Estimation;

/// <summary>
/// Covariates as the centred columns Z of a regression, each covariate's with a total variance of 1. A category's are
/// the principal components of its indicators, so that no level is a reference.
/// </summary>
internal sealed class CovariateColumns
{
    /// <summary>A smaller spread, relative to the values, is rounding error.</summary>
    private const double LeastRelativeSpread = 1e-12;

    private const double LeastSpread = 1e-60;

    /// <summary>A component of the indicators with less variance is that of a level which nobody has.</summary>
    private const double LeastVariance = 1e-10;

    /// <summary>For each covariate, its columns' values at each level, or for each unit of a number.</summary>
    private readonly Matrix[] codings;

    private readonly double?[] centres;

    /// <summary>A covariate that does not vary, as in a resample, has no column.</summary>
    public CovariateColumns(Covariate[] covariates, Job job)
    {
        Covariates = covariates;
        centres = Array.ConvertAll(covariates, own => own.Levels is null ? own.Values.Average() : (double?)null);
        codings = Array.ConvertAll(covariates, own => own.Levels is null ? OfNumber(own) : OfCategory(own, job));
        Starts = new int[covariates.Length + 1];
        for (int k = 0; k < covariates.Length; k++) Starts[k + 1] = Starts[k] + codings[k].Columns;
        Values = ValuesFor(covariates);
        Moments = Products.Gram(Values, job).Scale(1.0 / Values.Rows);
    }

    public Covariate[] Covariates { get; }

    /// <summary>Each covariate's first column, and then the number of all.</summary>
    public int[] Starts { get; }

    /// <summary>Whether the last covariate is the response's classes, which are taken to differ.</summary>
    public bool EndsWithClasses { get; init; }

    public int Count => Starts[^1];

    /// <summary>Z, with a row per subject.</summary>
    public Matrix Values { get; }

    /// <summary>ZᵀZ / n.</summary>
    public Matrix Moments { get; }

    public static bool Varies(double[] values) =>
        values.Max() - values.Min() > Math.Max(LeastSpread, LeastRelativeSpread * Math.Abs(values.Max()));

    public int OwnerOf(int column) => Array.FindLastIndex(Starts, start => start <= column);

    public double? CentreOf(int covariate) => centres[covariate];

    /// <summary>Z for any subjects with these covariates.</summary>
    public Matrix ValuesFor(Covariate[] covariates)
    {
        var values = new Matrix(covariates[0].Values.Length, Count);
        for (int k = 0; k < covariates.Length; k++)
        {
            foreach ((int i, double value) in covariates[k].Values.Index())
            {
                Span<double> own = values.Row(i)[Starts[k]..Starts[k + 1]];
                if (centres[k] is { } centre) Vectors.AddScaled(own, value - centre, codings[k].Row(0));
                else codings[k].Row((int)value).CopyTo(own);
            }
        }
        return values;
    }

    /// <summary>One covariate's effect at each level, or for each unit, from those of all columns.</summary>
    public Matrix EffectOf(int covariate, Matrix ofColumns)
    {
        Matrix coding = codings[covariate];
        var effect = new Matrix(coding.Rows, ofColumns.Columns);
        for (int row = 0; row < coding.Rows; row++)
        {
            for (int j = 0; j < coding.Columns; j++)
                Vectors.AddScaled(effect.Row(row), coding[row, j], ofColumns.Row(Starts[covariate] + j));
        }
        return effect;
    }

    /// <summary>
    /// The variance between subjects of the effects of a run of covariates, with weights on their numbers.
    /// </summary>
    public double VarianceOf(Range covariates, Matrix ofColumns, double[] weights)
    {
        (int first, int count) = covariates.GetOffsetAndLength(Covariates.Length);
        Matrix weighted = ofColumns.Copy().ScaleColumns(weights);
        double variance = 0;
        for (int j = Starts[first]; j < Starts[first + count]; j++)
        {
            for (int l = Starts[first]; l < Starts[first + count]; l++)
                variance += Moments[j, l] * Vectors.Dot(weighted.Row(j), ofColumns.Row(l));
        }
        return Math.Max(0, variance);
    }

    private static Matrix OfNumber(Covariate covariate)
    {
        if (!Varies(covariate.Values)) return new Matrix(1, 0);
        double variance = Vectors.SquaredNorm(Vectors.Centred(covariate.Values)) / covariate.Values.Length;
        return Matrix.Identity(1).Scale(1 / Math.Sqrt(variance));
    }

    private static Matrix OfCategory(Covariate covariate, Job job)
    {
        double[] shares = new double[covariate.Levels!.Length];
        foreach (double code in covariate.Values) shares[(int)code]++;
        Vectors.Scale(shares, 1.0 / covariate.Values.Length);
        var covariance = Matrix.Tabulate(
            shares.Length, shares.Length, (k, l) => (k == l ? shares[k] : 0) - shares[k] * shares[l]);
        Matrix contrasts = Spectrum.Of(covariance, job).Above(LeastVariance).Directions;
        double[] means = contrasts.Times(shares);
        double scale = 1 / Math.Sqrt(covariance.Diagonal().Sum());
        double Coding(int level, int j) => shares[level] > 0 ? scale * (contrasts[j, level] - means[j]) : 0;
        return Matrix.Tabulate(shares.Length, contrasts.Rows, Coding);
    }
}
