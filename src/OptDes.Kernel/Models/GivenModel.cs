using CommunityToolkit.HighPerformance;

namespace OptDes;

/// <summary>Makes a model from parts that the user already has, and checks them.</summary>
public static class GivenModel
{
    /// <summary>A negative eigenvalue beyond this share of the largest is no rounding of printed digits.</summary>
    private const double ClearlyNegative = 1e-3;
    private const double Asymmetry = 1e-6;
    private const double DefaultRidgeFloor = 1e-10;

    /// <summary>A model from its covariance on a grid.</summary>
    /// <param name="grid">The G times, increasing.</param>
    /// <param name="covariance">G × G, without the noise.</param>
    /// <param name="noiseVariance">One number, or G.</param>
    /// <param name="mean">G numbers; zero by default.</param>
    /// <param name="response">A scalar response.</param>
    /// <param name="labels">Names for messages.</param>
    /// <param name="job">Cancellation and warnings.</param>
    public static Model Create(ReadOnlySpan<double> grid, ReadOnlySpan2D<double> covariance, ReadOnlySpan<double> noiseVariance,
        ReadOnlySpan<double> mean = default, ScalarResponse? response = null, Labels? labels = null, Job? job = null)
    {
        CheckGrid(grid, "grid");
        return Create(grid, Matrix.From(covariance), noiseVariance, mean, response, labels ?? new Labels(), job ?? new Job());
    }

    internal static Model FromEigen(ReadOnlySpan<double> grid, ReadOnlySpan<double> eigenvalues, ReadOnlySpan<double> eigenfunctions,
        ReadOnlySpan<double> noise, ReadOnlySpan<double> mean, ScalarResponse? response, Labels labels, Job job)
    {
        CheckGrid(grid, "grid");
        Require.Between(eigenvalues.Length, 1, Limits.GridPoints, "The number of eigenvalues");
        Require.Finite(eigenvalues, "eigenvalues");
        Require.Length(eigenfunctions.Length, grid.Length * eigenvalues.Length, "eigenfunctions", "time and eigenvalue");
        Require.Finite(eigenfunctions, "eigenfunctions");

        // Eigensolvers leave zeros as tiny numbers of either sign.
        double rounding = 1e-10 * eigenvalues.ToArray().Max();
        double[] values = [.. eigenvalues.ToArray().Select(value => value < 0 && value >= -rounding ? 0 : value)];
        Require.NonNegative(values, "eigenvalues");
        Matrix factor = Matrix.FromRows(eigenfunctions, grid.Length, values.Length).Transposed().ScaleRows([.. values.Select(Math.Sqrt)]);
        return Create(grid, Products.Gram(factor, job), noise, mean, response, labels, job);
    }

    internal static Model Create(ReadOnlySpan<double> grid, Matrix covariance, ReadOnlySpan<double> noise, ReadOnlySpan<double> mean,
        ScalarResponse? response, Labels labels, Job job)
    {
        double[] means = mean.IsEmpty ? new double[grid.Length] : mean.ToArray();
        CheckParts(grid, covariance, noise, means, response);
        CheckSymmetry(covariance, job);
        covariance = SemiDefinite(covariance.Symmetrise(), job);
        bool needsNoise = response is not null && !JointCovariance.IsSemiDefinite(covariance, response, job);
        if (needsNoise) response = Consistent(covariance, noise, response!, job);
        var model = new Model(grid.ToArray(), means, covariance, noise.ToArray())
        {
            Response = response is null ? null : response with { CrossCovariance = [.. response.CrossCovariance] },
            ResponseNeedsNoise = needsNoise,
            Labels = labels,
            Warnings = [.. job.Warnings],
        };
        return model with { DefaultRidge = Math.Max(model.Noise.Average(), Math.Max(DefaultRidgeFloor * model.Scale, model.LeastRidge)) };
    }

    internal static void CheckGrid(ReadOnlySpan<double> grid, string name)
    {
        Require.Between(grid.Length, 2, Limits.GridPoints, $"The number of times in {name}");
        Require.Finite(grid, name);
        for (int i = 1; i < grid.Length; i++)
        {
            if (!(grid[i] - grid[i - 1] > Math.Max(Grids.Tolerance(grid), 1e-100)))
                throw new InputException($"{name} must increase strictly, but {Require.Show(grid[i])} follows {Require.Show(grid[i - 1])}. Sort it and remove repeats.");
        }
    }

    /// <summary>The checks that take no more time than reading the parts.</summary>
    internal static void CheckParts(ReadOnlySpan<double> grid, Matrix covariance, ReadOnlySpan<double> noise, double[] mean, ScalarResponse? response)
    {
        CheckGrid(grid, "grid");
        if (covariance.Rows != grid.Length || covariance.Columns != grid.Length)
            throw new InputException($"covariance is {covariance.Rows} x {covariance.Columns} but must be {grid.Length} x {grid.Length}, a row and a column per time of the grid.");
        for (int i = 0; i < grid.Length; i++) Require.Finite(covariance.Row(i), $"Row {i + 1} of covariance");
        if (covariance.Diagonal().Max() is > 0 and < 1e-200) throw new InputException("covariance is too small to work with: all below 1e-200. Rescale it.");
        CheckNoise(noise, grid.Length);
        Require.Length(mean.Length, grid.Length, "mean", "time of the grid");
        Require.Finite(mean, "mean");
        if (response is null) return;
        Require.Length(response.CrossCovariance.Length, grid.Length, "cross_covariance", "time of the grid");
        Require.Finite(response.CrossCovariance, "cross_covariance");
        Require.Finite([response.Mean], "response_mean");
        Require.Finite([response.Variance], "response_variance");
        if (!(response.Variance > 1e-200)) throw new InputException($"response_variance must be positive, not {Require.Show(response.Variance)}.");
    }

    internal static void CheckNoise(ReadOnlySpan<double> noise, int gridSize)
    {
        if (noise.Length != 1 && noise.Length != gridSize)
            throw new InputException($"noise_variance has {noise.Length} values but needs one, or {gridSize}: one per time of the grid.");
        Require.NonNegative(noise, "noise_variance");
    }

    private static void CheckSymmetry(Matrix covariance, Job job)
    {
        double tolerance = Asymmetry * covariance.Diagonal().Max(Math.Abs);
        for (int i = 0; i < covariance.Rows; i++)
        {
            job.Checkpoint();
            for (int j = 0; j < i; j++)
            {
                if (Math.Abs(covariance[i, j] - covariance[j, i]) > tolerance)
                    throw new InputException($"covariance is not symmetric: entry ({i + 1}, {j + 1}) is {Require.Show(covariance[i, j])}, but entry ({j + 1}, {i + 1}) is {Require.Show(covariance[j, i])}.");
            }
        }
    }

    private static Matrix SemiDefinite(Matrix covariance, Job job)
    {
        if (JointCovariance.IsSemiDefinite(covariance, job)) return covariance;
        Spectrum spectrum = Spectrum.Of(covariance, job);
        (double largest, double least) = (spectrum.Values[0], spectrum.Values[^1]);
        if (least < -ClearlyNegative * largest || largest < 0)
            throw new InputException($"covariance is not positive semi-definite: its eigenvalues run from {Require.Show(least)} to {Require.Show(largest)}.");
        if (least >= -1e-12 * covariance.Diagonal().Max()) return covariance;
        if (least < -1e-6 * largest) job.Warn("covariance had small negative eigenvalues, which were set to zero.");
        return Products.Gram(spectrum.Above(0).Factor(), job);
    }

    private static ScalarResponse Consistent(Matrix covariance, ReadOnlySpan<double> noise, ScalarResponse response, Job job)
    {
        double[] cross = response.CrossCovariance;
        double slack = 1e-9 * covariance.Diagonal().Max();
        for (int i = 0; i < cross.Length; i++)
        {
            if (Math.Abs(cross[i]) > 1.001 * Math.Sqrt(response.Variance) * Math.Sqrt(covariance[i, i] + noise[i % noise.Length] + slack))
                throw new InputException($"cross_covariance is too large for covariance and response_variance: at position {i + 1} it implies a correlation above 1.");
        }
        ScalarResponse mended = JointCovariance.Mend(covariance, noise, response, job);
        double change = cross.Zip(mended.CrossCovariance, (a, b) => Math.Abs(a - b)).Max(), size = cross.Max(Math.Abs);
        if (change <= 1e-9 * size) return response;
        if (change > 1e-3 * size)
            job.Warn($"cross_covariance did not fit covariance and response_variance (R² could pass 1), so it was changed, by up to {change / size:P1} of its largest value.");
        return mended;
    }
}
