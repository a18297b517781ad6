using System.Runtime.CompilerServices;

namespace OptDes.Numerics;

/// <summary>Vector arithmetic whose sums run in one order at every SIMD width.</summary>
internal static unsafe class Vectors
{
    /// <summary>target += factor · source.</summary>
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        fixed (double* y = target, x = source[..target.Length])
        {
            if (Simd.Width == 8) AddScaled<Lanes512>(y, factor, x, target.Length);
            else if (Simd.Width == 4) AddScaled<Lanes256>(y, factor, x, target.Length);
            else AddScaled<Lanes128>(y, factor, x, target.Length);
        }
    }

    [MethodImpl(Simd.Inline)]
    public static void AddScaled<T>(double* target, double factor, double* source, nint count)
        where T : unmanaged, ILanes<T>
    {
        T scale = T.All(factor);
        nint i = 0;
        for (; i + T.Width <= count; i += T.Width)
            T.Store(target + i, T.Load(target + i) + scale * T.Load(source + i));
        for (; i < count; i++) target[i] += factor * source[i];
    }

    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        fixed (double* x = a, y = b[..a.Length])
        {
            return Simd.Width == 8 ? Dot<Lanes512>(x, y, a.Length)
                : Simd.Width == 4 ? Dot<Lanes256>(x, y, a.Length)
                : Dot<Lanes128>(x, y, a.Length);
        }
    }

    [SkipLocalsInit]
    public static double Dot<T>(double* x, double* y, nint count) where T : unmanaged, ILanes<T>
    {
        nint whole = count & -Simd.Padding;
        double total = 0;
        if (whole > 0)
        {
            double* partial = stackalloc double[Simd.Padding];
            for (int lane = 0; lane < Simd.Padding; lane += T.Width)
            {
                T sum = default;
                for (nint i = lane; i < whole; i += Simd.Padding) sum += T.Load(x + i) * T.Load(y + i);
                T.Store(partial + lane, sum);
            }
            total = partial[0] + partial[1] + (partial[2] + partial[3]);
            total += partial[4] + partial[5] + (partial[6] + partial[7]);
        }
        for (nint i = whole; i < count; i++) total += x[i] * y[i];
        return total;
    }

    public static double SquaredNorm(ReadOnlySpan<double> a) => Dot(a, a);

    public static void Scale(Span<double> target, double factor)
    {
        foreach (ref double entry in target) entry *= factor;
    }

    public static double[] Tabulate(int count, Func<int, double> entry)
    {
        double[] result = new double[count];
        for (int i = 0; i < count; i++) result[i] = entry(i);
        return result;
    }

    public static double[] Centred(double[] numbers)
    {
        double mean = numbers.Average();
        return Array.ConvertAll(numbers, number => number - mean);
    }

    public static double[] Filled(int count, double value)
    {
        double[] result = new double[count];
        Array.Fill(result, value);
        return result;
    }

    /// <summary>The linearly interpolated quantile of sorted numbers.</summary>
    public static double Quantile(ReadOnlySpan<double> sorted, double probability)
    {
        double position = probability * (sorted.Length - 1);
        int below = (int)position;
        if (below + 1 >= sorted.Length) return sorted[^1];
        return sorted[below] + (position - below) * (sorted[below + 1] - sorted[below]);
    }

    /// <summary>The first index whose entry is at least the value.</summary>
    public static int LowerBound(ReadOnlySpan<double> sorted, double value)
    {
        int low = 0;
        int high = sorted.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            if (sorted[middle] < value) low = middle + 1;
            else high = middle;
        }
        return low;
    }

    public static int IndexOfLeast(ReadOnlySpan<double> numbers)
    {
        int least = 0;
        for (int i = 1; i < numbers.Length; i++)
        {
            if (numbers[i] < numbers[least]) least = i;
        }
        return least;
    }
}
