using System.Runtime.InteropServices;

namespace OptDes;

internal static class Memory
{
    private const long AlwaysAffordable = 1 << 24;

    /// <summary>
    /// Refuses a block of doubles that the machine cannot hold. Linux would grant it, and kill the host on first use.
    /// </summary>
    public static void Require(long doubles)
    {
        if (doubles > AlwaysAffordable
            && (doubles > Array.MaxLength || doubles * sizeof(double) > GC.GetGCMemoryInfo().TotalAvailableMemoryBytes))
        {
            throw new InsufficientMemoryException($"This needs a block of {doubles / (1 << 17)} MB.");
        }
    }
}

/// <summary>Zeroed, cache-line-aligned scratch space for the hot loops, freed all at once.</summary>
internal sealed unsafe class Arena : IDisposable
{
    private const int CacheLine = 64;
    private readonly List<nint> blocks = [];

    public T* Take<T>(long count) where T : unmanaged
    {
        Memory.Require(count);

        // The spare line lets a vector load run past the end, and keeps two threads' blocks apart.
        nuint bytes = (nuint)(count * sizeof(T) + 3 * CacheLine);
        blocks.EnsureCapacity(blocks.Count + 1);

        // The system zeroes large blocks as they are first touched, inside loops that can be cancelled.
        blocks.Add((nint)NativeMemory.AllocZeroed(bytes));
        return (T*)((blocks[^1] + CacheLine - 1) & -CacheLine);
    }

    public double* Copy(Matrix source)
    {
        double* target = Take<double>(source.Data.Length);
        source.Data.CopyTo(new Span<double>(target, source.Data.Length));
        return target;
    }

    public void Dispose()
    {
        foreach (nint block in blocks) NativeMemory.Free((void*)block);
        blocks.Clear();
    }
}
