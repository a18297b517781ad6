namespace OptDes.Numerics;

/// <summary>Quadrature and linear interpolation on increasing times.</summary>
internal static class Grids
{
    // Rounding, relative to the length of the domain and to the size of its times.
    private const double SpanRounding = 1e-9;
    private const double TimeRounding = 5e-16;

    private const int RowsPerCheckpoint = 64;

    public static double[] Even(double start, double end, int count) =>
        Vectors.Tabulate(count, i => i == 0 ? start : i == count - 1 ? end : start + (end - start) * i / (count - 1));

    /// <summary>Times closer than this differ only by rounding.</summary>
    public static double Tolerance(double start, double end) =>
        Math.Max(SpanRounding * (end - start), TimeRounding * Math.Max(Math.Abs(start), Math.Abs(end)));

    public static double Tolerance(ReadOnlySpan<double> grid) => Tolerance(grid[0], grid[^1]);

    /// <summary>Whether a time lies between the grid's ends, but for rounding.</summary>
    public static bool Covers(ReadOnlySpan<double> grid, double time) =>
        time >= grid[0] - Tolerance(grid) && time <= grid[^1] + Tolerance(grid);

    public static double[] TrapezoidWeights(double[] grid) =>
        Vectors.Tabulate(grid.Length, i => (grid[Math.Min(i + 1, grid.Length - 1)] - grid[Math.Max(i - 1, 0)]) / 2);

    /// <summary>Weights that integrate a linearly interpolated curve over part of the grid.</summary>
    public static double[] WindowWeights(double[] grid, double from, double to)
    {
        double[] weights = new double[grid.Length];
        for (int i = 0; i + 1 < grid.Length; i++)
        {
            double start = Math.Max(from, grid[i]);
            double end = Math.Min(to, grid[i + 1]);
            if (end <= start) continue;
            double fraction = (start - grid[i] + (end - grid[i])) / 2 / (grid[i + 1] - grid[i]);
            weights[i] += (end - start) * (1 - fraction);
            weights[i + 1] += (end - start) * fraction;
        }
        return weights;
    }

    /// <summary>The index of the nearest of some sorted times; the earlier of two as near.</summary>
    public static int Nearest(ReadOnlySpan<double> sorted, double time)
    {
        int above = Vectors.LowerBound(sorted, time);
        if (above == sorted.Length) return above - 1;
        bool belowIsNearer = above > 0 && time - sorted[above - 1] <= sorted[above] - time + Tolerance(sorted);
        return belowIsNearer ? above - 1 : above;
    }

    /// <summary>Times beyond the grid take the value at its nearer end.</summary>
    public static Place Locate(ReadOnlySpan<double> grid, double time)
    {
        double tolerance = Tolerance(grid);
        int above = Vectors.LowerBound(grid, time - tolerance);
        if (above == grid.Length) return new Place(above - 1, 0);
        if (above == 0 || grid[above] <= time + tolerance) return new Place(above, 0);
        return new Place(above - 1, (time - grid[above - 1]) / (grid[above] - grid[above - 1]));
    }

    public static Place[] Locate(ReadOnlySpan<double> grid, ReadOnlySpan<double> times)
    {
        var places = new Place[times.Length];
        for (int i = 0; i < places.Length; i++) places[i] = Locate(grid, times[i]);
        return places;
    }

    /// <summary>The steps from the start of the grid to a time. Beyond an end they go on like the last.</summary>
    public static double StepsTo(ReadOnlySpan<double> grid, double time)
    {
        int step = Math.Clamp(Vectors.LowerBound(grid, time) - 1, 0, grid.Length - 2);
        return step + (time - grid[step]) / (grid[step + 1] - grid[step]);
    }

    /// <summary>Half the wider grid step beside a time.</summary>
    public static double HalfStep(double[] grid, double time)
    {
        Place place = Locate(grid, time);
        double after = place.Index + 1 < grid.Length ? grid[place.Index + 1] - grid[place.Index] : 0;
        double before = place.IsOnGrid && place.Index > 0 ? grid[place.Index] - grid[place.Index - 1] : 0;
        return Math.Max(before, after) / 2;
    }

    public static double[] Interpolate(double[] values, Place[] places) =>
        Vectors.Tabulate(places.Length, i => places[i].Of(values));

    public static Matrix InterpolateColumns(Matrix source, Place[] places)
    {
        var result = new Matrix(source.Rows, places.Length);
        for (int i = 0; i < source.Rows; i++)
        {
            Span<double> from = source.Row(i);
            Span<double> to = result.Row(i);
            for (int j = 0; j < to.Length; j++) to[j] = places[j].Of(from);
        }
        return result;
    }

    /// <summary>The covariance of the linearly interpolated process, which stays positive semi-definite.</summary>
    public static Matrix InterpolateSurface(Matrix surface, Place[] places, Job job)
    {
        var result = new Matrix(places.Length, places.Length);
        bool onGrid = Array.TrueForAll(places, place => place.IsOnGrid);
        for (int i = 0; i < places.Length; i++)
        {
            if ((i + 1) % RowsPerCheckpoint == 0) job.Checkpoint();
            (int index, double fraction) = places[i];
            Span<double> from = surface.Row(index);
            Span<double> to = result.Row(i);
            for (int j = 0; j < to.Length; j++) to[j] = places[j].Of(from);
            if (fraction == 0) continue;
            from = surface.Row(index + 1);
            for (int j = 0; j < to.Length; j++) to[j] = (1 - fraction) * to[j] + fraction * places[j].Of(from);
        }
        return onGrid ? result : result.Symmetrise();
    }

    /// <summary>The weights of the divided difference over these times, which cancel every lower polynomial.</summary>
    public static double[] Difference(ReadOnlySpan<double> times, bool unitLength)
    {
        double span = unitLength ? times[^1] - times[0] : 1;
        double[] weights = Vectors.Filled(times.Length, 1);
        for (int j = 0; j < times.Length; j++)
        {
            for (int k = 0; k < times.Length; k++) weights[j] *= k == j ? 1 : span / (times[j] - times[k]);
        }
        if (unitLength) Vectors.Scale(weights, 1 / Math.Sqrt(Vectors.SquaredNorm(weights)));
        return weights;
    }
}
