using System.Reflection;
using OptDes.Numerics;

namespace OptDes;

/// <summary>What this copy of OptDes runs on.</summary>
public sealed record LibraryInfo
{
    private LibraryInfo()
    {
    }

    /// <summary>That of OptDes.</summary>
    public required string Version { get; init; }

    /// <summary>The vector instructions in use.</summary>
    public required string InstructionSet { get; init; }

    /// <summary>The BLAS that multiplies large matrices, or "managed" for our own code.</summary>
    public required string Blas { get; init; }

    /// <summary>The threads that a <see cref="Job"/> uses by default.</summary>
    public required int Threads { get; init; }

    /// <summary>Looks for a BLAS, if that has not yet been done.</summary>
    public static LibraryInfo Get() => new()
    {
        Version = typeof(Job).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!
            .InformationalVersion,
        InstructionSet = Simd.InstructionSet,
        Blas = BlasSearch.Provider?.Name ?? "managed",
        Threads = new Job().Threads,
    };
}
