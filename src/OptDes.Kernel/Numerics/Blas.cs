using System.Runtime.InteropServices;

namespace OptDes.Numerics;

// Integers are passed in 64 bits, whose first four bytes a BLAS with 32-bit integers reads as the same number.
// The trailing two are Fortran's hidden string lengths.
using unsafe Gemm = delegate* unmanaged<
    byte*, byte*, long*, long*, long*, double*, double*, long*, double*, long*, double*, double*, long*, nint, nint,
    void>;
using unsafe SetLocalThreads = delegate* unmanaged<int, int>;

/// <summary>
/// The dgemm of a BLAS library, and nothing else of it. It runs on the calling thread alone: a BLAS's own threads
/// would ignore the job's limit and hang a forked child, and their number is the host's to set.
/// </summary>
internal sealed unsafe class Blas
{
    /// <summary>OpenBLAS has no setting for one thread's calls, but shares out no product within this cube.</summary>
    private const int UnsharedEdge = 64;

    private readonly nint gemm;
    private readonly nint setLocalThreads;

    private Blas(string name, nint gemm, nint setLocalThreads)
    {
        Name = name;
        this.gemm = gemm;
        this.setLocalThreads = setLocalThreads;
    }

    public string Name { get; }

    /// <summary>Null unless the name is that of a library with dgemm.</summary>
    public static Blas? Open(string name)
    {
        if (!NativeLibrary.TryLoad(name, out nint library)) return null;
        if (!NativeLibrary.TryGetExport(library, "dgemm_", out nint gemm)) return null;
        NativeLibrary.TryGetExport(library, "MKL_Set_Num_Threads_Local", out nint setLocalThreads);
        return new Blas(name, gemm, setLocalThreads);
    }

    /// <summary>Row-major C += A·B, or Aᵀ·B.</summary>
    public void AddProduct(
        int rows, int columns, int inner,
        double* a, long aStride, bool transposeA, double* b, long bStride, double* c, long cStride)
    {
        if (setLocalThreads != 0)
        {
            int hosts = ((SetLocalThreads)setLocalThreads)(1);
            Call(rows, columns, inner, a, aStride, transposeA, b, bStride, c, cStride);
            _ = ((SetLocalThreads)setLocalThreads)(hosts);
            return;
        }
        for (int j = 0; j < columns; j += UnsharedEdge)
        {
            for (int i = 0; i < rows; i += UnsharedEdge)
            {
                for (int k = 0; k < inner; k += UnsharedEdge)
                {
                    double* left = transposeA ? a + k * aStride + i : a + i * aStride + k;
                    Call(
                        Edge(rows - i), Edge(columns - j), Edge(inner - k),
                        left, aStride, transposeA, b + k * bStride + j, bStride, c + i * cStride + j, cStride);
                }
            }
        }
    }

    private static int Edge(int left) => Math.Min(left, UnsharedEdge);

    /// <summary>Row-major C += A·B is column-major Cᵀ += Bᵀ·Aᵀ.</summary>
    private void Call(
        long rows, long columns, long inner,
        double* a, long aStride, bool transposeA, double* b, long bStride, double* c, long cStride)
    {
        byte plain = (byte)'N';
        byte left = (byte)(transposeA ? 'T' : 'N');
        double one = 1;
        ((Gemm)gemm)(&plain, &left, &columns, &rows, &inner, &one, b, &bStride, a, &aStride, &one, c, &cStride, 1, 1);
    }
}
