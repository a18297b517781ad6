using OptDes.Runtime;

namespace OptDes.Numerics;

/// <summary>
/// The eigendecomposition of a large symmetric matrix. Unlike LAPACK's, it stops at checkpoints, keeps to the job's
/// threads, and gives the same bits on every machine.
/// </summary>
internal static unsafe class SymmetricEigen
{
    /// <summary>Below this many rotated entries, starting threads costs more than it saves.</summary>
    private const double ThreadedWork = 1e7;
    private const int Alignment = Simd.Padding * sizeof(double);

    /// <summary>Overwrites the matrix, whose entries must be at most about 1.</summary>
    public static Spectrum Decompose(Matrix symmetric, Job job) =>
        Simd.Width == 8 ? Decompose<Lanes512>(symmetric, job)
        : Simd.Width == 4 ? Decompose<Lanes256>(symmetric, job)
        : Decompose<Lanes128>(symmetric, job);

    public static Spectrum Decompose<T>(Matrix symmetric, Job job) where T : unmanaged, ILanes<T>
    {
        int size = symmetric.Rows;
        var tridiagonal = new Tridiagonal(symmetric, job);
        var iteration = new ImplicitQL(tridiagonal, job);
        int[] order = [.. Enumerable.Range(0, size).OrderByDescending(k => iteration.Values[k])];

        int width = Panel.Columns<T>();
        var directions = new Matrix(size, size);
        int threads = (double)size * size * (size - tridiagonal.First) < ThreadedWork ? 1 : job.Threads;

        // In the collected heap, whose room is reserved: under ulimit -v, the threads themselves may take all the rest.
        double[]?[] scratch = new double[threads][];
        Workers.For(job, (size + width - 1) / width, threads, (worker, task) =>
        {
            job.Checkpoint();
            int first = task * width;
            int columns = Math.Min(width, size - first);
            fixed (double* room = scratch[worker] ??= new double[size * width + Simd.Padding])
            {
                double* panel = (double*)(((nint)room + Alignment - 1) & -Alignment);
                new Span<double>(panel, size * width).Clear();
                for (int j = 0; j < columns; j++) panel[(first + j) * width + j] = 1;
                tridiagonal.Reflect<T>(panel);
                iteration.Rotate<T>(panel);
                for (int k = 0; k < size; k++)
                    new Span<double>(panel + order[k] * width, columns).CopyTo(directions.Row(k)[first..]);
            }
        });
        return new Spectrum(Array.ConvertAll(order, k => iteration.Values[k]), directions);
    }
}
