using System.Runtime.InteropServices;
using OptDes.Numerics;

namespace OptDes.Native;

/// <summary>What the loader alone calls.</summary>
public static class LoaderExports
{
    /// <summary>The first call. The runtime knows where the host program is, but not this library.</summary>
    [UnmanagedCallersOnly(EntryPoint = "optdes_kernel_start")]
    public static void Start(nint folder) => BlasSearch.KernelFolder = Marshal.PtrToStringUTF8(folder);
}
