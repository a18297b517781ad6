using System.Runtime.InteropServices;
using OptDes.Runtime;

namespace OptDes.Numerics;

/// <summary>
/// Finds the BLAS that OPTDES_BLAS names, or else MKL, on first need. OpenBLAS is never loaded unasked: loading it
/// starts a thread for each core, and it ends the process when it is refused a thread or memory.
/// </summary>
internal static class BlasSearch
{
    // No lock: one held by another thread at a fork would never be released in the child.
    private static readonly Lazy<Blas?> Found = new(Find, LazyThreadSafetyMode.PublicationOnly);

    private static readonly string[] MklNames =
        OperatingSystem.IsWindows() ? ["mkl_rt.3.dll", "mkl_rt.2.dll"]
        : OperatingSystem.IsMacOS() ? ["libmkl_rt.2.dylib"]
        : ["libmkl_rt.so.3", "libmkl_rt.so.2", "libmkl_rt.so"];

    private static readonly string OpenMPName =
        OperatingSystem.IsWindows() ? "libiomp5md.dll" : OperatingSystem.IsMacOS() ? "libiomp5.dylib" : "libiomp5.so";

    /// <summary>Where the native library stands, as its loader has told.</summary>
    public static string? KernelFolder { get; set; }

    /// <summary>The library to use now, or null for our own code, which survives a refusal of memory.</summary>
    public static Blas? Provider => Memory.IsLimited() ? null : Found.Value;

    private static Blas? Find()
    {
        string? named = Environment.GetEnvironmentVariable("OPTDES_BLAS");
        if (named is "none" or "managed") return null;
        if (string.IsNullOrEmpty(named)) return MklPlaces().Where(CanStart).Select(Blas.Open).FirstOrDefault();
        return Blas.Open(named) ?? throw new InputException(
            $"OPTDES_BLAS names '{named}', which is not a loadable library with dgemm_. "
            + "Unset it, or set it to 'none'.");
    }

    /// <summary>MKL loads its layers at its first product, and ends the process if it then lacks OpenMP.</summary>
    private static bool CanStart(string mkl) =>
        NativeLibrary.TryLoad(mkl, out nint library)
        && (!NativeLibrary.TryGetExport(library, "MKL_Set_Threading_Layer", out _)
            || NativeLibrary.TryLoad(Path.Join(Path.GetDirectoryName(mkl), OpenMPName), out _)
            || NativeLibrary.TryLoad(OpenMPName, out _));

    /// <summary>pip and conda put MKL under their prefix, which is not on the loader's path.</summary>
    private static IEnumerable<string> MklPlaces()
    {
        string?[] prefixes =
        [
            InstallationPrefix(),
            Environment.GetEnvironmentVariable("VIRTUAL_ENV"),
            Environment.GetEnvironmentVariable("CONDA_PREFIX"),
            Path.GetDirectoryName(Path.GetDirectoryName(Environment.ProcessPath)),
        ];
        string folder = OperatingSystem.IsWindows() ? @"Library\bin" : "lib";
        IEnumerable<string> underPrefixes = prefixes
            .Where(prefix => Path.IsPathRooted(prefix))
            .SelectMany(prefix => MklNames.Select(name => Path.Join(prefix, folder, name)));
        return [.. MklNames, .. underPrefixes];
    }

    /// <summary>Python, R and C all install the kernel somewhere below PREFIX/lib.</summary>
    private static string? InstallationPrefix()
    {
        string? folder = KernelFolder;
        while (folder is { Length: > 0 } && Path.GetFileName(folder) is not ("lib" or "lib64" or "Lib"))
            folder = Path.GetDirectoryName(folder);
        return Path.GetDirectoryName(folder);
    }
}
