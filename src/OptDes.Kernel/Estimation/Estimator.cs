namespace OptDes;

/// <summary>Fits a model to a pilot. The estimators see standardised data, so units cannot affect them.</summary>
public static class Estimator
{
    private const double RidgeFloor = 1e-8;

    /// <summary>Estimates the mean, the covariance, the noise and any response.</summary>
    /// <param name="pilot">The data.</param>
    /// <param name="options">The estimator and its grid.</param>
    /// <param name="job">Threads, progress and warnings.</param>
    public static Model Fit(this Pilot pilot, FitOptions? options = null, Job? job = null)
    {
        ArgumentNullException.ThrowIfNull(pilot);
        (options, job) = (options ?? new FitOptions(), job ?? new Job());
        CheckOptions(options);
        PilotChecks.RequireEnough(pilot);
        double[] grid = ModelGrid.Choose(pilot, options);
        PilotChecks.WarnIfThin(pilot, grid, job);
        string method = options.Method != "auto" ? options.Method
            : options.Bandwidth is not null ? "smooth" : AutoMethod.Choose(pilot.Visits, pilot.Responses is not null);
        Model model = FitCurve(pilot, options, method, grid, null, job);
        if (pilot.ResponseCurve is not null) model = WithResponseCurve(model, null, job);
        return model with { Warnings = [.. job.Warnings] };
    }

    /// <summary>Fits other subjects as a model was fitted: on its grid, with its estimator, and with its tuning if asked.</summary>
    internal static Model Refit(Model model, Pilot pilot, bool reuseTuning, Job job)
    {
        FitSource source = model.RequireSource("Refitting");
        PilotChecks.RequireEnough(pilot);
        Model refitted = FitCurve(pilot, source.Options, source.Method, model.Times, reuseTuning && source.Tuning.Length > 0 ? source.Tuning : null, job);
        return pilot.ResponseCurve is null ? refitted : WithResponseCurve(refitted, model.ResponseCurve?.Times, job);
    }

    internal static void CheckOptions(FitOptions options)
    {
        Require.OneOf(options.Method, "method", "auto", "sample", "smooth", "likelihood");
        if (options.Bandwidth is { } bandwidth)
        {
            if (options.Method is not ("smooth" or "auto")) throw new InputException($"bandwidth is for method 'smooth', not '{options.Method}'.");
            Require.Between(bandwidth.Length, 1, 3, "The number of bandwidths");
            Require.Finite(bandwidth, "bandwidth");
            if (bandwidth.Min() <= 0) throw new InputException($"bandwidth must be positive, not {Require.Show(bandwidth.Min())}.");
        }
        if (options.NoiseVariance is { } noise) Require.NonNegative([noise], "noise_variance");
        if (options.Components is { } components) Require.Between(components, 1, int.MaxValue, "components");
        if (options.VarianceShare is { } share and not 1) Require.Share(share, "variance_share");
    }

    private static Model FitCurve(Pilot pilot, FitOptions options, string method, double[] grid, double[]? tuning, Job job)
    {
        job.Report("fitting");
        Visits visits = pilot.Visits;
        double[] seen = visits.FindDistinctTimes(job);
        double start = Math.Min(grid[0], seen[0]);
        var time = new Units(start, Math.Max(grid[^1], seen[^1]) - start);
        job.Checkpoint();
        var value = Units.Of(visits.Values);
        Units? response = pilot.Responses is null ? null : Units.Of(pilot.Responses);
        double? noise = options.NoiseFromDifferences ? NoiseFromDifferences.OfRawCurves(visits) : options.NoiseVariance;
        if (noise > 1e12 * value.Variance) throw new InputException($"noise_variance is far larger than the variance of '{pilot.Labels.Value}'.");

        var standard = new Visits(visits.Offsets, time.Standardise(visits.Times), value.Standardise(visits.Values));
        job.Checkpoint();
        standard.FindDistinctTimes(job);
        var problem = new EstimationProblem(standard, response?.Standardise(pilot.Responses!), time.Standardise(grid), options.Seed)
        {
            NoiseVariance = noise / value.Variance,
            RawCrossCovariance = options.NoiseFromDifferences && method == "sample",
            Tuning = tuning,
        };
        Estimate estimate = method switch
        {
            "sample" => SampleEstimator.Fit(problem, job),
            "smooth" => SmoothEstimator.Fit(problem, options.Bandwidth?.Select(width => width / time.Scale).ToArray(), job),
            _ => LikelihoodEstimator.Fit(problem, job),
        };
        estimate = Truncate(estimate, problem, options, job);
        if (method == "smooth") estimate.Details["bandwidths"] = estimate.Tuning.Select(width => width * time.Scale).ToArray();

        var model = new Model([.. grid], [.. estimate.Mean.Select(value.Restore)], Products.Gram(estimate.Factor, job).Scale(value.Variance),
            noise is { } known ? [known] : [.. (estimate.NoiseByTime ?? [estimate.NoiseVariance]).Select(variance => variance * value.Variance)])
        {
            Method = method,
            Labels = pilot.Labels,
            Response = estimate.Response is { } y && response is { } units
                ? new ScalarResponse([.. y.CrossCovariance.Select(c => c * value.Scale * units.Scale)], units.Restore(y.Mean), y.Variance * units.Variance)
                : null,
            ResponseNeedsNoise = problem.RawCrossCovariance && response is not null,
            Summary = PilotSummary.Of(pilot),
            Details = estimate.Details,
            Source = new FitSource(pilot, options, method, estimate.Tuning),
        };
        if (!double.IsFinite(model.Scale + model.MeanValues.Sum() + (model.Response?.CrossCovariance.Sum() ?? 0)))
            throw new ArithmeticException($"The '{method}' estimate is not finite.");
        double floor = RidgeFloor * Math.Max(model.Scale, 1e-12 * value.Variance);
        double ridge = Math.Max(model.Noise.Average() + estimate.ExtraRidge * value.Variance, floor);
        return model with { DefaultRidge = ridge, ResponseRidge = estimate.ExtraResponseRidge > 0 ? ridge + estimate.ExtraResponseRidge * value.Variance : null };
    }

    private static Estimate Truncate(Estimate estimate, EstimationProblem problem, FitOptions options, Job job)
    {
        if (options.Components is null && options.VarianceShare is null) return estimate;
        Spectrum all = Components.OfFactor(estimate.Factor, problem.Grid, job);
        Spectrum kept = all.Leading(Math.Min(options.Components ?? int.MaxValue, all.CountFor(options.VarianceShare ?? 1)));
        return estimate with
        {
            Factor = kept.Factor(),
            Response = estimate.Response is null || problem.RawCrossCovariance ? estimate.Response
                : JointCovariance.Project(kept, Grids.TrapezoidWeights(problem.Grid), estimate.Response),
        };
    }

    private static Model WithResponseCurve(Model model, double[]? grid, Job job)
    {
        (Pilot pilot, FitOptions options, _, _) = model.Source!;
        Visits curve = pilot.ResponseCurve!;
        int[] measured = [.. Enumerable.Range(0, curve.Subjects).Where(i => curve.CountOf(i) > 0)];
        var second = new Pilot(curve.Select(measured)) { Labels = pilot.ResponseCurveLabels };
        try
        {
            PilotChecks.RequireEnough(second);
        }
        catch (InputException failure)
        {
            throw new InputException($"In response_curve: {failure.Message}");
        }
        var plain = new FitOptions { Seed = options.Seed };
        string method = options.Method == "auto" || (options.Method == "sample" && !second.Visits.IsDense) ? AutoMethod.Choose(second.Visits, false) : options.Method;
        Model own = FitCurve(second, plain, method, grid ?? ModelGrid.Choose(second, plain), null, job);
        Matrix cross = CrossSurface.Estimate(model, pilot.Visits.Select(measured), own, second.Visits, job);
        return model with { ResponseCurve = new CurveResponse(own.Times, own.MeanValues, own.Gamma.Diagonal(), cross, second.Labels) };
    }

    private readonly record struct Units(double Origin, double Scale)
    {
        public double Variance => Scale * Scale;

        public static Units Of(double[] numbers)
        {
            double[] present = Array.Exists(numbers, double.IsNaN) ? Array.FindAll(numbers, double.IsFinite) : numbers;
            double mean = present.Average(), squares = 0;
            foreach (double number in present) squares += (number - mean) * (number - mean);
            return new Units(mean, Math.Sqrt(squares / (present.Length - 1)));
        }

        public double[] Standardise(double[] numbers)
        {
            double[] result = new double[numbers.Length];
            for (int i = 0; i < result.Length; i++) result[i] = (numbers[i] - Origin) / Scale;
            return result;
        }

        public double Restore(double number) => Origin + Scale * number;
    }
}
