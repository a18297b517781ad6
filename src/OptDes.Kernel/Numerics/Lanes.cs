using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace OptDes;

/// <summary>
/// A SIMD register of doubles. Hot loops are written once against this and compiled for each width.
/// Only the enumerator's filter fuses multiplications; all else gives the same bits at every width.
/// </summary>
internal unsafe interface ILanes<T> where T : unmanaged, ILanes<T>
{
    static abstract int Width { get; }
    static abstract T All(double value);
    static abstract T Load(double* source);
    static abstract void Store(double* target, T value);
    static abstract T operator +(T a, T b);
    static abstract T operator -(T a, T b);
    static abstract T operator *(T a, T b);
    static abstract T operator /(T a, T b);
    static abstract T operator &(T a, T b);
    static abstract T operator |(T a, T b);

    /// <summary>a·b + c, in one rounding where the hardware can.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    /// <summary>A bit for each lane whose sign bit is clear.</summary>
    static abstract uint NonNegative(T value);
}

internal readonly unsafe struct Lanes128(Vector128<double> value) : ILanes<Lanes128>
{
    private readonly Vector128<double> v = value;

    public static int Width => 2;
    [MethodImpl(Simd.Inline)] public static Lanes128 All(double value) => new(Vector128.Create(value));
    [MethodImpl(Simd.Inline)] public static Lanes128 Load(double* source) => new(Vector128.Load(source));
    [MethodImpl(Simd.Inline)] public static void Store(double* target, Lanes128 value) => value.v.Store(target);
    [MethodImpl(Simd.Inline)] public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a.v + b.v);
    [MethodImpl(Simd.Inline)] public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a.v - b.v);
    [MethodImpl(Simd.Inline)] public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a.v * b.v);
    [MethodImpl(Simd.Inline)] public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a.v / b.v);
    [MethodImpl(Simd.Inline)] public static Lanes128 operator &(Lanes128 a, Lanes128 b) => new(a.v & b.v);
    [MethodImpl(Simd.Inline)] public static Lanes128 operator |(Lanes128 a, Lanes128 b) => new(a.v | b.v);
    [MethodImpl(Simd.Inline)] public static Lanes128 MultiplyAdd(Lanes128 a, Lanes128 b, Lanes128 c) => new(Vector128.MultiplyAddEstimate(a.v, b.v, c.v));
    [MethodImpl(Simd.Inline)] public static uint NonNegative(Lanes128 value) => (uint)value.v.ExtractMostSignificantBits() ^ 3u;
}

internal readonly unsafe struct Lanes256(Vector256<double> value) : ILanes<Lanes256>
{
    private readonly Vector256<double> v = value;

    public static int Width => 4;
    [MethodImpl(Simd.Inline)] public static Lanes256 All(double value) => new(Vector256.Create(value));
    [MethodImpl(Simd.Inline)] public static Lanes256 Load(double* source) => new(Vector256.Load(source));
    [MethodImpl(Simd.Inline)] public static void Store(double* target, Lanes256 value) => value.v.Store(target);
    [MethodImpl(Simd.Inline)] public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a.v + b.v);
    [MethodImpl(Simd.Inline)] public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a.v - b.v);
    [MethodImpl(Simd.Inline)] public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a.v * b.v);
    [MethodImpl(Simd.Inline)] public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a.v / b.v);
    [MethodImpl(Simd.Inline)] public static Lanes256 operator &(Lanes256 a, Lanes256 b) => new(a.v & b.v);
    [MethodImpl(Simd.Inline)] public static Lanes256 operator |(Lanes256 a, Lanes256 b) => new(a.v | b.v);
    [MethodImpl(Simd.Inline)] public static Lanes256 MultiplyAdd(Lanes256 a, Lanes256 b, Lanes256 c) => new(Vector256.MultiplyAddEstimate(a.v, b.v, c.v));
    [MethodImpl(Simd.Inline)] public static uint NonNegative(Lanes256 value) => (uint)value.v.ExtractMostSignificantBits() ^ 15u;
}

internal readonly unsafe struct Lanes512(Vector512<double> value) : ILanes<Lanes512>
{
    private readonly Vector512<double> v = value;

    public static int Width => 8;
    [MethodImpl(Simd.Inline)] public static Lanes512 All(double value) => new(Vector512.Create(value));
    [MethodImpl(Simd.Inline)] public static Lanes512 Load(double* source) => new(Vector512.Load(source));
    [MethodImpl(Simd.Inline)] public static void Store(double* target, Lanes512 value) => value.v.Store(target);
    [MethodImpl(Simd.Inline)] public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a.v + b.v);
    [MethodImpl(Simd.Inline)] public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a.v - b.v);
    [MethodImpl(Simd.Inline)] public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a.v * b.v);
    [MethodImpl(Simd.Inline)] public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a.v / b.v);
    [MethodImpl(Simd.Inline)] public static Lanes512 operator &(Lanes512 a, Lanes512 b) => new(a.v & b.v);
    [MethodImpl(Simd.Inline)] public static Lanes512 operator |(Lanes512 a, Lanes512 b) => new(a.v | b.v);
    [MethodImpl(Simd.Inline)] public static Lanes512 MultiplyAdd(Lanes512 a, Lanes512 b, Lanes512 c) => new(Vector512.MultiplyAddEstimate(a.v, b.v, c.v));
    [MethodImpl(Simd.Inline)] public static uint NonNegative(Lanes512 value) => (uint)value.v.ExtractMostSignificantBits() ^ 255u;
}

internal static class Simd
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>Rows are padded to the widest register, so that layouts are the same on every machine.</summary>
    public const int Padding = 8;

    /// <summary>The lanes in use; a constant to the compiler.</summary>
    public static int Width
    {
        [MethodImpl(Inline)]
        get => Vector512.IsHardwareAccelerated ? 8 : Vector256.IsHardwareAccelerated ? 4 : 2;
    }

    public static string InstructionSet => Width switch { 8 => "avx512", 4 => "avx2", _ => "baseline" };

    public static int Pad(int count) => (count + Padding - 1) & -Padding;
}
