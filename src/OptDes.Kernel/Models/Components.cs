namespace OptDes;

/// <summary>Eigenvalues and eigenfunctions of a covariance operator, under the trapezoid rule. Only positive ones are kept.</summary>
internal static class Components
{
    public static Spectrum OfFactor(Matrix factor, double[] grid, Job job)
    {
        double[] roots = Roots(grid);
        return factor.Rows == 0 ? new Spectrum([], factor) : AsFunctions(Spectrum.OfGram(factor.Copy().ScaleColumns(roots), job), roots);
    }

    public static Spectrum OfSurface(Matrix surface, double[] grid, Job job)
    {
        double[] roots = Roots(grid);
        return AsFunctions(Spectrum.Of(surface.Copy().ScaleRows(roots).ScaleColumns(roots).Symmetrise(), job).Above(0), roots);
    }

    public static Spectrum Leading(this Spectrum spectrum, int count)
    {
        count = Math.Min(count, spectrum.Values.Length);
        return new Spectrum(spectrum.Values[..count], spectrum.Directions.Block(count, spectrum.Directions.Columns));
    }

    /// <summary>The fewest components that explain a share of the variance.</summary>
    public static int CountFor(this Spectrum spectrum, double share)
    {
        double wanted = share * spectrum.Values.Sum();
        int count = 0;
        for (double sum = 0; count < spectrum.Values.Length && sum < wanted; count++) sum += spectrum.Values[count];
        return count;
    }

    private static double[] Roots(double[] grid) => [.. Grids.TrapezoidWeights(grid).Select(Math.Sqrt)];

    private static Spectrum AsFunctions(Spectrum weighted, double[] roots)
    {
        Matrix functions = weighted.Directions.ScaleColumns([.. roots.Select(root => 1 / root)]);
        for (int k = 0; k < functions.Rows; k++)
        {
            // The sign is arbitrary; fix it so that it does not depend on the LAPACK provider.
            double[] function = functions.Row(k).ToArray();
            double half = function.Max(Math.Abs) / 2;
            if (function.First(value => Math.Abs(value) >= half) < 0) Vectors.Scale(functions.Row(k), -1);
        }
        return weighted;
    }
}
