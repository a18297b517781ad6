using OptDes.Numerics;

namespace OptDes.Estimation;

/// <summary>A curve that is straight between its knots, and level beyond them, as a model's mean is.</summary>
internal sealed record BrokenLine(double[] Knots, double[] Heights)
{
    /// <summary>The weight, in measurements, that ties a knot to the next. It defines those with none near.</summary>
    private const double Tie = 0.01;

    /// <summary>By least squares, whose equations are tridiagonal.</summary>
    public static BrokenLine Fit(double[] knots, IEnumerable<(double Time, double Value)> measurements)
    {
        int last = knots.Length - 1;
        double[] diagonal = Vectors.Tabulate(knots.Length, j => j == 0 || j == last ? Tie : 2 * Tie);
        double[] beside = Vectors.Filled(last, -Tie);
        double[] heights = new double[knots.Length];
        foreach ((double time, double value) in measurements)
        {
            (int j, double fraction) = Grids.Locate(knots, time);
            diagonal[j] += (1 - fraction) * (1 - fraction);
            heights[j] += (1 - fraction) * value;
            if (j == last) continue;
            diagonal[j + 1] += fraction * fraction;
            beside[j] += fraction * (1 - fraction);
            heights[j + 1] += fraction * value;
        }
        for (int j = 1; j <= last; j++)
        {
            double multiple = beside[j - 1] / diagonal[j - 1];
            diagonal[j] -= multiple * beside[j - 1];
            heights[j] -= multiple * heights[j - 1];
        }
        heights[last] /= diagonal[last];
        for (int j = last - 1; j >= 0; j--) heights[j] = (heights[j] - beside[j] * heights[j + 1]) / diagonal[j];
        return new BrokenLine(knots, heights);
    }

    public double At(double time) => Grids.Locate(Knots, time).Of(Heights);

    /// <summary>What a grid shows of this curve.</summary>
    public BrokenLine On(double[] grid) => new(grid, Array.ConvertAll(grid, At));
}
