using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;

namespace OptDes.Native;

/// <summary>optdes_progress.</summary>
public unsafe struct Callback
{
    internal delegate* unmanaged<byte*, double, double, void*, int> Function;
    internal void* UserData;

    /// <summary>True to cancel.</summary>
    internal readonly bool Report(Progress progress)
    {
        fixed (byte* stage = Encoding.UTF8.GetBytes(progress.Stage + '\0'))
            return Function(stage, progress.Fraction, progress.Gap, UserData) != 0;
    }
}

/// <summary>Checks the host's sizes and pointers before anything is read through them.</summary>
internal static unsafe class Arguments
{
    public static int Size(long size, int limit, string name) =>
        size < 0 ? throw new InputException($"{name} must not be negative, but is {size}.")
        : size > limit ? throw new InputException($"{name} is {size}, above the limit of {limit}.")
        : (int)size;

    public static int GridSize(long size) => Size(size, Limits.GridPoints, "The number of grid points");

    /// <summary>The number of measurements in a table of subjects by times.</summary>
    public static int Cells(long subjects, long columns) => Size(
        (long)Size(subjects, Limits.Observations, "The number of subjects") * Size(columns, Limits.Observations, "The number of times"),
        Limits.Observations, "The number of measurements");

    public static ReadOnlySpan<T> Array<T>(T* items, int count, string name) where T : unmanaged =>
        items is null && count > 0 ? throw new InputException($"{name} is NULL.") : new(items, count);

    public static ReadOnlySpan<double> Optional(double* numbers, int count) => numbers is null ? default : new(numbers, count);

    public static ReadOnlySpan<double> Schedule(double* times, long p) => Array(times, Size(p, Limits.GridPoints, "The number of times"), "times");

    public static ReadOnlySpan<double> Noise(double* variances, long count) =>
        Array(variances, Size(count, Limits.GridPoints, "The number of noise variances"), "noise_variance");

    public static string Text(byte* text, string name)
    {
        if (text is null) throw new InputException($"{name} is NULL.");
        ReadOnlySpan<byte> bytes = MemoryMarshal.CreateReadOnlySpanFromNullTerminated(text);
        return Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : throw new InputException($"{name} is not valid UTF-8.");
    }

    public static Call Call(byte* options, Callback* progress) =>
        new(options is null ? null : Text(options, "options"), progress is null || progress->Function is null ? null : (*progress).Report);
}
