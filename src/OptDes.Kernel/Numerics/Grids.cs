namespace OptDes;

/// <summary>A time between two grid points: (1 − Share) of the one at Index and Share of the next.</summary>
internal readonly record struct Place(int Index, double Share)
{
    public double Of(ReadOnlySpan<double> values) =>
        Share == 0 ? values[Index] : (1 - Share) * values[Index] + Share * values[Index + 1];
}

/// <summary>Quadrature and linear interpolation on increasing times.</summary>
internal static class Grids
{
    public static double[] Even(double start, double end, int count) =>
        Vectors.Tabulate(count, i => i == 0 ? start : i == count - 1 ? end : start + (end - start) * i / (count - 1));

    /// <summary>Times closer than this differ only by rounding.</summary>
    public static double Tolerance(double start, double end) =>
        Math.Max(1e-9 * (end - start), 5e-16 * Math.Max(Math.Abs(start), Math.Abs(end)));

    public static double Tolerance(ReadOnlySpan<double> grid) => Tolerance(grid[0], grid[^1]);

    public static double[] TrapezoidWeights(double[] grid) =>
        Vectors.Tabulate(grid.Length, i => (grid[Math.Min(i + 1, grid.Length - 1)] - grid[Math.Max(i - 1, 0)]) / 2);

    /// <summary>Weights that integrate a linearly interpolated curve over part of the grid.</summary>
    public static double[] WindowWeights(double[] grid, double from, double to)
    {
        double[] weights = new double[grid.Length];
        for (int i = 0; i + 1 < grid.Length; i++)
        {
            double start = Math.Max(from, grid[i]), end = Math.Min(to, grid[i + 1]);
            if (end <= start) continue;
            double share = (start - grid[i] + (end - grid[i])) / 2 / (grid[i + 1] - grid[i]);
            weights[i] += (end - start) * (1 - share);
            weights[i + 1] += (end - start) * share;
        }
        return weights;
    }

    /// <summary>The index of the nearest of some sorted times; the earlier of two as near.</summary>
    public static int Nearest(ReadOnlySpan<double> sorted, double time)
    {
        int above = Vectors.LowerBound(sorted, time);
        return above == sorted.Length || (above > 0 && time - sorted[above - 1] <= sorted[above] - time + Tolerance(sorted)) ? above - 1 : above;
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

    /// <summary>Half the wider grid step beside a time.</summary>
    public static double HalfStep(double[] grid, double time)
    {
        Place place = Locate(grid, time);
        double after = place.Index + 1 < grid.Length ? grid[place.Index + 1] - grid[place.Index] : 0;
        double before = place.Share == 0 && place.Index > 0 ? grid[place.Index] - grid[place.Index - 1] : 0;
        return Math.Max(before, after) / 2;
    }

    public static double[] Interpolate(double[] values, Place[] places) => Vectors.Tabulate(places.Length, i => places[i].Of(values));

    public static Matrix InterpolateColumns(Matrix source, Place[] places)
    {
        var result = new Matrix(source.Rows, places.Length);
        for (int i = 0; i < source.Rows; i++)
        {
            Span<double> from = source.Row(i), to = result.Row(i);
            for (int j = 0; j < to.Length; j++) to[j] = places[j].Of(from);
        }
        return result;
    }

    /// <summary>The covariance of the linearly interpolated process, which stays positive semi-definite.</summary>
    public static Matrix InterpolateSurface(Matrix surface, Place[] places, Job job)
    {
        var result = new Matrix(places.Length, places.Length);
        bool onGrid = Array.TrueForAll(places, place => place.Share == 0);
        for (int i = 0; i < places.Length; i++)
        {
            if (i % 64 == 63) job.Checkpoint();
            (int index, double share) = places[i];
            Span<double> from = surface.Row(index), to = result.Row(i);
            for (int j = 0; j < to.Length; j++) to[j] = places[j].Of(from);
            if (share == 0) continue;
            from = surface.Row(index + 1);
            for (int j = 0; j < to.Length; j++) to[j] = (1 - share) * to[j] + share * places[j].Of(from);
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
