namespace OptDes.Numerics;

/// <summary>Matrix products, and the register-blocked loop that they come down to.</summary>
internal static unsafe class Products
{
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
        new BlockedProduct(result, a, TransposeA: true, a, OnlyLower: true).Add(job);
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
        new BlockedProduct(result, a, transposeA, b, OnlyLower: false).Add(job);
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
}
