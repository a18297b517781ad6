namespace OptDes;

/// <summary>The simulation model of Ji &amp; Müller (2017), Section 6.</summary>
internal static class Simulation
{
    private const double End = 10;
    private const double NoiseVariance = 0.25;
    private static readonly double[] Eigenvalues = [30, 20, 12, 8, .. Enumerable.Range(5, 6).Select(k => 30.0 / (k * k))];
    private static readonly double[] Coefficients = [1, -2, 1, -2, 0, 0, 0, 0, 0, 0];

    public static Model TrueModel(long gridSize)
    {
        double[] grid = Grid(gridSize);
        Matrix factor = Matrix.Tabulate(Eigenvalues.Length, grid.Length, (k, j) => Math.Sqrt(Eigenvalues[k]) * Eigenfunction(k, grid[j]));
        double[] loadings = Vectors.Tabulate(Eigenvalues.Length, k => Coefficients[k] * Math.Sqrt(Eigenvalues[k]));
        double variance = Coefficients.Zip(Eigenvalues, (coefficient, eigenvalue) => coefficient * coefficient * eigenvalue).Sum() + NoiseVariance;
        return new Model(grid, [.. grid.Select(Mean)], Products.Gram(factor), [NoiseVariance])
        {
            Response = new ScalarResponse(factor.TransposeTimes(loadings), 0, variance),
            DefaultRidge = NoiseVariance,
        };
    }

    public static Fields Draw(long subjects, long gridSize, double[]? visits, bool continuous, long seed, Job job)
    {
        double[] grid = Grid(gridSize);
        visits ??= [grid.Length];
        if (visits.Length is < 1 or > 2 || !visits.All(double.IsInteger) || visits[0] < 1 || visits[0] > visits[^1] || visits[^1] > (continuous ? Limits.GridPoints : grid.Length))
            throw new InputException($"visits must be the fewest and the most per subject: whole numbers from 1 to {(continuous ? Limits.GridPoints : grid.Length)}.");
        Require.Between(subjects, 1, Limits.Observations / (long)visits[^1], "The number of subjects");

        Matrix onGrid = Matrix.Tabulate(grid.Length, Eigenvalues.Length, (j, k) => Eigenfunction(k, grid[j]));
        double[] means = [.. grid.Select(Mean)];
        List<double> ids = [], times = [], values = [], responses = [];
        for (int i = 0; i < subjects; i++)
        {
            job.Checkpoint();
            var random = new RandomStream(seed, i);
            double[] scores = [.. Eigenvalues.Select(eigenvalue => Math.Sqrt(eigenvalue) * random.Gaussian())];
            double response = Vectors.Dot(Coefficients, scores) + Math.Sqrt(NoiseVariance) * random.Gaussian();
            int count = (int)visits[0] + random.Below((int)(visits[^1] - visits[0]) + 1);
            (double Time, double Value)[] curve = continuous
                ? [.. Vectors.Tabulate(count, _ => End * random.Uniform()).Order().Select(time => (time, Mean(time) + scores.Select((score, k) => score * Eigenfunction(k, time)).Sum()))]
                : [.. random.Permutation(grid.Length).Take(count).Order().Select(j => (grid[j], means[j] + Vectors.Dot(scores, onGrid.Row(j))))];
            foreach ((double time, double value) in curve)
            {
                ids.Add(i + 1);
                times.Add(time);
                values.Add(value + Math.Sqrt(NoiseVariance) * random.Gaussian());
                responses.Add(response);
            }
        }
        return new Fields { ["id"] = ids.ToArray(), ["time"] = times.ToArray(), ["value"] = values.ToArray(), ["response"] = responses.ToArray() };
    }

    private static double[] Grid(long size)
    {
        Require.Between(size, 2, Limits.GridPoints, "grid_size");
        return Grids.Even(0, End, (int)size);
    }

    private static double Mean(double time) => time * time / 2 + 2 * Math.Sin(time) + 3 * Math.Cos(2 * time);

    private static double Eigenfunction(int k, double time) => Math.Sqrt(2 / End) * Math.Cos((k + 1) * Math.PI * time / End);
}
