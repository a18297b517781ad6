namespace OptDes.Runtime;

internal static class Memory
{
    private const long AlwaysAffordable = 1 << 24;
    private const long DoublesPerMegabyte = 1 << 17;

    /// <summary>
    /// Refuses a block of doubles that the machine cannot hold. Linux would grant it, and kill the host on first use.
    /// </summary>
    public static void Require(long doubles)
    {
        if (doubles <= AlwaysAffordable) return;
        if (doubles > Array.MaxLength || doubles * sizeof(double) > GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)
            throw new InsufficientMemoryException($"This needs a block of {doubles / DoublesPerMegabyte} MB.");
    }

    /// <summary>Whether ulimit -v or -d may be in force, under which an allocation can be refused.</summary>
    public static bool IsLimited()
    {
        const StringSplitOptions Tidily = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;
        try
        {
            return OperatingSystem.IsLinux() && File.ReadLines("/proc/self/limits").Any(line =>
                line.Split("  ", Tidily) is ["Max address space" or "Max data size", not "unlimited", ..]);
        }
        catch (Exception refusal) when (refusal is IOException or UnauthorizedAccessException)
        {
            return true;
        }
    }
}
