using System.Runtime.InteropServices;

namespace OptDes;

/// <summary>A BLAS and LAPACK library with 32-bit integers, bound at run time on first need.</summary>
internal sealed unsafe class Blas
{
    /// <summary>OpenBLAS maps a buffer of this size per thread, and ends the process if it cannot.</summary>
    private const long BufferBytes = 160L << 20;

    // No lock: one held by another thread at a fork would never be released in the child.
    private static readonly Lazy<Blas?> Found = new(Find, LazyThreadSafetyMode.PublicationOnly);

    // The trailing integers are Fortran's hidden string lengths.
    private readonly delegate* unmanaged<byte*, byte*, int*, int*, int*, double*, double*, int*, double*, int*, double*, double*, int*, nint, nint, void> gemm;
    private readonly delegate* unmanaged<byte*, byte*, int*, int*, double*, double*, int*, double*, double*, int*, nint, nint, void> syrk;
    private readonly delegate* unmanaged<byte*, byte*, int*, double*, int*, double*, double*, int*, int*, int*, int*, nint, nint, void> syevd;

    private Blas(string name, nint gemm, nint syrk, nint syevd)
    {
        Name = name;
        this.gemm = (delegate* unmanaged<byte*, byte*, int*, int*, int*, double*, double*, int*, double*, int*, double*, double*, int*, nint, nint, void>)gemm;
        this.syrk = (delegate* unmanaged<byte*, byte*, int*, int*, double*, double*, int*, double*, double*, int*, nint, nint, void>)syrk;
        this.syevd = (delegate* unmanaged<byte*, byte*, int*, double*, int*, double*, double*, int*, int*, int*, int*, nint, nint, void>)syevd;
    }

    /// <summary>The library to use now, or null for managed code.</summary>
    public static Blas? Provider => HasRoomForBuffers() ? Found.Value : null;

    public string Name { get; }

    /// <summary>Row-major C += A·B, which is column-major Cᵀ += Bᵀ·Aᵀ.</summary>
    public void AddProduct(int rows, int columns, int inner, double* a, int aStride, bool transposeA, double* b, int bStride, double* c, int cStride)
    {
        byte plain = (byte)'N', left = (byte)(transposeA ? 'T' : 'N');
        double one = 1;
        gemm(&plain, &left, &columns, &rows, &inner, &one, b, &bStride, a, &aStride, &one, c, &cStride, 1, 1);
    }

    /// <summary>Adds Aᵀ·A to the lower triangle of the row-major C.</summary>
    public void AddLowerGram(int size, int inner, double* a, int aStride, double* c, int cStride)
    {
        byte upper = (byte)'U', plain = (byte)'N';
        double one = 1;
        syrk(&upper, &plain, &size, &inner, &one, a, &aStride, &one, c, &cStride, 1, 1);
    }

    /// <summary>Overwrites the matrix with its eigenvectors, one per row, and returns the eigenvalues, ascending.</summary>
    public double[] Eigen(Matrix symmetric)
    {
        int size = symmetric.Rows, stride = symmetric.Stride, workSize = 1 + 70 * size + 2 * size * size, indexSize = 3 + 5 * size, info = 0;
        byte vectors = (byte)'V', upper = (byte)'U';
        double[] values = new double[size];
        using var arena = new Arena();
        fixed (double* a = symmetric.Data, w = values)
            syevd(&vectors, &upper, &size, a, &stride, w, arena.Take<double>(workSize), &workSize, arena.Take<int>(indexSize), &indexSize, &info, 1, 1);
        return info == 0 ? values : throw new ArithmeticException($"dsyevd of {Name} failed with code {info}.");
    }

    private static bool HasRoomForBuffers()
    {
        try
        {
            NativeMemory.Free(NativeMemory.Alloc((nuint)(BufferBytes * (Math.Min(Environment.ProcessorCount, 8) + 1))));
            return true;
        }
        catch (OutOfMemoryException)
        {
            return false;
        }
    }

    private static Blas? Find()
    {
        string? named = Environment.GetEnvironmentVariable("OPTDES_BLAS");
        if (named is "none" or "managed") return null;
        if (string.IsNullOrEmpty(named)) return Candidates().Select(Open).FirstOrDefault(blas => blas is not null);
        return Open(named) ?? throw new InputException(
            $"OPTDES_BLAS names '{named}', which is not a loadable library with dsyevd_, dgemm_ and dsyrk_. Unset it, or set it to 'none'.");
    }

    private static IEnumerable<string> Candidates()
    {
        string[] mkl = OperatingSystem.IsWindows() ? ["mkl_rt.2.dll"] : OperatingSystem.IsMacOS() ? ["libmkl_rt.2.dylib"] : ["libmkl_rt.so.2", "libmkl_rt.so"];
        string[] others = OperatingSystem.IsWindows() ? ["libopenblas.dll", "openblas.dll"]
            : OperatingSystem.IsMacOS() ? ["libopenblas.dylib", "/System/Library/Frameworks/Accelerate.framework/Accelerate"]
            : ["libopenblas.so.0", "liblapack.so.3"];

        // pip and conda put MKL under the Python prefix, which is not on the loader's path.
        string?[] prefixes =
        [
            Environment.GetEnvironmentVariable("VIRTUAL_ENV"), Environment.GetEnvironmentVariable("CONDA_PREFIX"),
            Path.GetDirectoryName(Path.GetDirectoryName(Environment.GetCommandLineArgs().FirstOrDefault())),
            Path.GetDirectoryName(Path.GetDirectoryName(Environment.ProcessPath)),
        ];
        string folder = OperatingSystem.IsWindows() ? @"Library\bin" : "lib";
        return mkl.Concat(prefixes.Where(prefix => Path.IsPathRooted(prefix)).SelectMany(prefix => mkl.Select(name => Path.Join(prefix, folder, name)))).Concat(others);
    }

    private static Blas? Open(string name) =>
        NativeLibrary.TryLoad(name, out nint library)
        && NativeLibrary.TryGetExport(library, "dgemm_", out nint gemm)
        && NativeLibrary.TryGetExport(library, "dsyrk_", out nint syrk)
        && NativeLibrary.TryGetExport(library, "dsyevd_", out nint syevd) ? new Blas(name, gemm, syrk, syevd) : null;
}
