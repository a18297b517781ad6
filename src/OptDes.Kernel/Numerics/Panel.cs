namespace OptDes.Numerics;

/// <summary>
/// A few columns of a matrix, four registers wide and packed row after row, so that they stay in the cache while
/// many orthogonal transformations are applied to them. Columns never mix, so the width does not show in the result.
/// </summary>
internal static unsafe class Panel
{
    private const int Registers = 4;

    public static int Columns<T>() where T : unmanaged, ILanes<T> => Registers * T.Width;

    /// <summary>Applies I − v·vᵀ to the leading rows.</summary>
    public static void Reflect<T>(double* panel, double* v, nint rows) where T : unmanaged, ILanes<T>
    {
        T dot0 = default, dot1 = default, dot2 = default, dot3 = default;
        double* row = panel;
        for (nint i = 0; i < rows; i++, row += Registers * T.Width)
        {
            T weight = T.All(v[i]);
            dot0 += weight * T.Load(row);
            dot1 += weight * T.Load(row + T.Width);
            dot2 += weight * T.Load(row + 2 * T.Width);
            dot3 += weight * T.Load(row + 3 * T.Width);
        }
        row = panel;
        for (nint i = 0; i < rows; i++, row += Registers * T.Width)
        {
            T weight = T.All(v[i]);
            T.Store(row, T.Load(row) - weight * dot0);
            T.Store(row + T.Width, T.Load(row + T.Width) - weight * dot1);
            T.Store(row + 2 * T.Width, T.Load(row + 2 * T.Width) - weight * dot2);
            T.Store(row + 3 * T.Width, T.Load(row + 3 * T.Width) - weight * dot3);
        }
    }

    /// <summary>Rotates rows last − 1 and last, then the pair above, and so on: a cosine and a sine for each.</summary>
    public static void Rotate<T>(double* panel, nint last, ReadOnlySpan<double> rotations)
        where T : unmanaged, ILanes<T>
    {
        double* below = panel + last * Registers * T.Width;
        T y0 = T.Load(below), y1 = T.Load(below + T.Width);
        T y2 = T.Load(below + 2 * T.Width), y3 = T.Load(below + 3 * T.Width);
        fixed (double* first = rotations)
        {
            for (double* rotation = first, end = first + rotations.Length; rotation < end; rotation += 2)
            {
                T cosine = T.All(rotation[0]), sine = T.All(rotation[1]);
                double* above = below - Registers * T.Width;
                T x = T.Load(above);
                T.Store(below, sine * x + cosine * y0);
                y0 = cosine * x - sine * y0;
                x = T.Load(above + T.Width);
                T.Store(below + T.Width, sine * x + cosine * y1);
                y1 = cosine * x - sine * y1;
                x = T.Load(above + 2 * T.Width);
                T.Store(below + 2 * T.Width, sine * x + cosine * y2);
                y2 = cosine * x - sine * y2;
                x = T.Load(above + 3 * T.Width);
                T.Store(below + 3 * T.Width, sine * x + cosine * y3);
                y3 = cosine * x - sine * y3;
                below = above;
            }
        }
        T.Store(below, y0);
        T.Store(below + T.Width, y1);
        T.Store(below + 2 * T.Width, y2);
        T.Store(below + 3 * T.Width, y3);
    }
}
