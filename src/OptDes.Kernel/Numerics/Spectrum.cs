using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace OptDes;

/// <summary>Eigenvalues of a symmetric matrix, largest first, with a unit eigenvector in each row of <see cref="Directions"/>.</summary>
internal sealed record Spectrum(double[] Values, Matrix Directions)
{
    /// <summary>Eigenvalues below this share of the largest are rounding error.</summary>
    public const double Negligible = 1e-14;

    private const int BlasSize = 128;
    private const int SlowSize = 400;

    // MathNet would otherwise use the thread pool, which hangs after a fork.
    static Spectrum() => Control.UseSingleThread();

    public static Spectrum Of(Matrix symmetric, Job job) =>
        symmetric.Rows < SlowSize ? Decompose(symmetric) : Workers.Abandonable(job, () => Decompose(symmetric));

    /// <summary>The positive part of the spectrum of FᵀF, from whichever side of F is shorter.</summary>
    public static Spectrum OfGram(Matrix factor, Job job)
    {
        if (factor.Rows >= factor.Columns) return Of(Products.Gram(factor, job), job).Above(0);
        Spectrum small = Of(Products.Gram(factor.Transposed(), job), job).Above(0);
        Matrix directions = Products.Multiply(small.Directions, factor, job);
        return new Spectrum(small.Values, directions.ScaleRows([.. small.Values.Select(value => 1 / Math.Sqrt(value))]));
    }

    /// <summary>The components above a level, each lowered by it: the nearest positive semi-definite matrix to A − level·I.</summary>
    public Spectrum Above(double level)
    {
        double[] kept = [.. Values.Select(value => value - level).TakeWhile(value => value > Negligible * Math.Abs(Values[0]))];
        return new Spectrum(kept, Directions.Block(kept.Length, Directions.Columns));
    }

    /// <summary>F with FᵀF equal to the matrix, which must have no negative eigenvalue.</summary>
    public Matrix Factor() => Directions.Copy().ScaleRows([.. Values.Select(Math.Sqrt)]);

    private static Spectrum Decompose(Matrix symmetric)
    {
        int size = symmetric.Rows;
        double scale = 0;
        foreach (double entry in symmetric.Data) scale = Math.Max(scale, Math.Abs(entry));
        if (!double.IsFinite(scale)) throw new ArithmeticException("A matrix to decompose is not finite.");
        if (!double.IsNormal(scale)) return new Spectrum(new double[size], Matrix.Identity(size));

        Matrix work = symmetric.Copy().Scale(1 / scale);
        double[] ascending;
        if (size >= BlasSize && Blas.Provider is { } blas)
        {
            ascending = blas.Eigen(work);
        }
        else
        {
            var evd = new DenseMatrix(size, size, work.Packed()).Evd(Symmetricity.Symmetric);
            ascending = Vectors.Tabulate(size, k => evd.EigenValues[k].Real);
            work = Matrix.FromRows(evd.EigenVectors.AsColumnMajorArray(), size, size);
        }
        var directions = new Matrix(size, size);
        for (int k = 0; k < size; k++) work.Row(size - 1 - k).CopyTo(directions.Row(k));
        return new Spectrum(Vectors.Tabulate(size, k => scale * ascending[size - 1 - k]), directions);
    }
}
