using OptDes.Runtime;

namespace OptDes.Numerics;

/// <summary>Matrix products, in blocks that the job's threads share. Each block is a register-blocked loop, or BLAS.</summary>
internal static unsafe class Products
{
    // In multiplications. Smaller products gain nothing from threads, and from BLAS.
    private const double ThreadedWork = 1e7;
    private const double BlasWork = 2e8;

    // A block of the result, and the terms that are added to it at once: those of A stay in the cache.
    private const int BlockRows = 128;
    private const int BlockColumns = 1024;
    private const int Depth = 256;

    /// <summary>A·B.</summary>
    public static Matrix Multiply(Matrix a, Matrix b, Job? job = null) =>
        Accumulate(new Matrix(a.Rows, b.Columns), a, transposeA: false, b, job);

    /// <summary>Aᵀ·B.</summary>
    public static Matrix TransposeMultiply(Matrix a, Matrix b, Job? job = null) =>
        Accumulate(new Matrix(a.Columns, b.Columns), a, transposeA: true, b, job);

    /// <summary>Aᵀ·A.</summary>
    public static Matrix Gram(Matrix a, Job? job = null)
    {
        var result = new Matrix(a.Columns, a.Columns);
        new Product(result, a, TransposeA: true, a, OnlyLower: true).Add(job);
        for (int i = 0; i < result.Rows; i++)
        {
            for (int j = 0; j < i; j++) result[j, i] = result[i, j];
        }
        return result;
    }

    /// <summary>Adds A·B, or Aᵀ·B, to the result.</summary>
    public static Matrix Accumulate(Matrix result, Matrix a, bool transposeA, Matrix b, Job? job = null)
    {
        var (rows, inner) = transposeA ? (a.Columns, a.Rows) : (a.Rows, a.Columns);
        if (inner != b.Rows || rows != result.Rows || b.Columns != result.Columns)
            throw new InvalidOperationException("Matrix shapes differ.");
        new Product(result, a, transposeA, b, OnlyLower: false).Add(job);
        return result;
    }

    /// <summary><see cref="Add{T}"/> in the lanes in use. It never calls BLAS.</summary>
    public static void Add(
        double* c, nint cStride, double* a, nint rowStep, nint innerStep, double* b, nint bStride,
        nint rows, nint inner, nint columns)
    {
        if (Simd.Width == 8) Add<Lanes512>(c, cStride, a, rowStep, innerStep, b, bStride, rows, inner, columns);
        else if (Simd.Width == 4) Add<Lanes256>(c, cStride, a, rowStep, innerStep, b, bStride, rows, inner, columns);
        else Add<Lanes128>(c, cStride, a, rowStep, innerStep, b, bStride, rows, inner, columns);
    }

    /// <summary>
    /// C += A·B, where A[i, k] is a[i·rowStep + k·innerStep] and the rows of B and C are padded to whole registers.
    /// </summary>
    public static void Add<T>(
        double* c, nint cStride, double* a, nint rowStep, nint innerStep, double* b, nint bStride,
        nint rows, nint inner, nint columns)
        where T : unmanaged, ILanes<T>
    {
        nint j = 0;
        for (; j + T.Width < columns; j += 2 * T.Width)
        {
            nint i = 0;
            for (; i + 4 <= rows; i += 4)
                AddFourByTwo<T>(
                    c + i * cStride + j, cStride, a + i * rowStep, rowStep, innerStep, b + j, bStride, inner);
            for (; i < rows; i++)
            {
                double* target = c + i * cStride + j;
                double* left = a + i * rowStep;
                double* right = b + j;
                T first = T.Load(target);
                T second = T.Load(target + T.Width);
                for (nint k = 0; k < inner; k++, left += innerStep, right += bStride)
                {
                    T factor = T.All(*left);
                    first += factor * T.Load(right);
                    second += factor * T.Load(right + T.Width);
                }
                T.Store(target, first);
                T.Store(target + T.Width, second);
            }
        }
        if (j < columns) AddOneRegister<T>(c + j, cStride, a, rowStep, innerStep, b + j, bStride, rows, inner);
    }

    private static void AddFourByTwo<T>(
        double* c, nint cStride, double* a, nint rowStep, nint innerStep, double* b, nint bStride, nint inner)
        where T : unmanaged, ILanes<T>
    {
        double* c1 = c + cStride, c2 = c1 + cStride, c3 = c2 + cStride;
        T s0 = T.Load(c), s1 = T.Load(c1), s2 = T.Load(c2), s3 = T.Load(c3);
        T t0 = T.Load(c + T.Width), t1 = T.Load(c1 + T.Width);
        T t2 = T.Load(c2 + T.Width), t3 = T.Load(c3 + T.Width);
        for (nint twice = 2 * rowStep, thrice = 3 * rowStep; inner > 0; inner--, a += innerStep, b += bStride)
        {
            T x = T.Load(b);
            T y = T.Load(b + T.Width);
            T factor = T.All(*a);
            s0 += factor * x;
            t0 += factor * y;
            factor = T.All(a[rowStep]);
            s1 += factor * x;
            t1 += factor * y;
            factor = T.All(a[twice]);
            s2 += factor * x;
            t2 += factor * y;
            factor = T.All(a[thrice]);
            s3 += factor * x;
            t3 += factor * y;
        }
        T.Store(c, s0);
        T.Store(c1, s1);
        T.Store(c2, s2);
        T.Store(c3, s3);
        T.Store(c + T.Width, t0);
        T.Store(c1 + T.Width, t1);
        T.Store(c2 + T.Width, t2);
        T.Store(c3 + T.Width, t3);
    }

    private static void AddOneRegister<T>(
        double* c, nint cStride, double* a, nint rowStep, nint innerStep, double* b, nint bStride,
        nint rows, nint inner)
        where T : unmanaged, ILanes<T>
    {
        nint twice = 2 * rowStep;
        nint thrice = 3 * rowStep;
        for (; rows >= 4; rows -= 4, c += 4 * cStride, a += 4 * rowStep)
        {
            T s0 = T.Load(c), s1 = T.Load(c + cStride), s2 = T.Load(c + 2 * cStride), s3 = T.Load(c + 3 * cStride);
            double* left = a;
            double* right = b;
            for (nint k = inner; k > 0; k--, left += innerStep, right += bStride)
            {
                T x = T.Load(right);
                s0 += T.All(*left) * x;
                s1 += T.All(left[rowStep]) * x;
                s2 += T.All(left[twice]) * x;
                s3 += T.All(left[thrice]) * x;
            }
            T.Store(c, s0);
            T.Store(c + cStride, s1);
            T.Store(c + 2 * cStride, s2);
            T.Store(c + 3 * cStride, s3);
        }
        for (; rows > 0; rows--, c += cStride, a += rowStep)
        {
            T sum = T.Load(c);
            for (nint k = 0; k < inner; k++) sum += T.All(a[k * innerStep]) * T.Load(b + k * bStride);
            T.Store(c, sum);
        }
    }

    /// <summary>Result += A·B. With OnlyLower, the blocks above the diagonal are left out.</summary>
    private readonly record struct Product(Matrix Result, Matrix A, bool TransposeA, Matrix B, bool OnlyLower)
    {
        public void Add(Job? job)
        {
            double work = (double)Result.Rows * Result.Columns * B.Rows;
            Blas? blas = work >= BlasWork ? BlasSearch.Provider : null;
            int bands = (Result.Rows + BlockRows - 1) / BlockRows;
            if (job is not null && work >= ThreadedWork) Share(bands, blas, job);
            else for (int band = 0; band < bands; band++) AddBand(band, blas, job);
        }

        private void Share(int bands, Blas? blas, Job job)
        {
            Product product = this;

            // The last bands of a lower triangle are the longest, so they go first.
            Workers.For(job, bands, task => product.AddBand(bands - 1 - task, blas, job));
        }

        private void AddBand(int band, Blas? blas, Job? job)
        {
            int first = band * BlockRows;
            int rows = Math.Min(BlockRows, Result.Rows - first);
            int end = OnlyLower ? first + rows : Result.Columns;
            long rowStep = TransposeA ? 1 : A.Stride;
            long innerStep = TransposeA ? A.Stride : 1;
            fixed (double* left = A.Data, right = B.Data, target = Result.Data)
            {
                for (int j = 0; j < end; j += BlockColumns)
                {
                    int columns = Math.Min(BlockColumns, end - j);
                    double* c = target + (long)first * Result.Stride + j;
                    for (int k = 0; k < B.Rows; k += Depth)
                    {
                        job?.Checkpoint();
                        int depth = Math.Min(Depth, B.Rows - k);
                        double* a = left + first * rowStep + k * innerStep;
                        double* b = right + (long)k * B.Stride + j;
                        if (blas is null)
                            Products.Add(c, Result.Stride, a, (nint)rowStep, (nint)innerStep, b, B.Stride, rows, depth, columns);
                        else
                            blas.AddProduct(rows, columns, depth, a, A.Stride, TransposeA, b, B.Stride, c, Result.Stride);
                    }
                }
            }
        }
    }
}
