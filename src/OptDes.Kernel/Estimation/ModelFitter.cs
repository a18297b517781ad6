using OptDes.Models;
using OptDes.Numerics;
using OptDes.Pilots;

namespace OptDes.Estimation;

/// <summary>Fits a model to a pilot. The estimators see standardised data, so units cannot affect them.</summary>
internal static class ModelFitter
{
    // The default ridge is at least this share of the model's mean variance, which is taken as at least this share of
    // the variance of the values. Both only keep the covariance of a design invertible.
    private const double RidgeFloor = 1e-8;
    private const double VarianceFloor = 1e-12;

    /// <summary>A given noise variance beyond this multiple of the values' variance is in other units.</summary>
    private const double MostNoise = 1e12;

    public static Model Fit(Pilot pilot, FitOptions options, Job job)
    {
        options.Check();
        options.Transformation.RequireForFit(pilot);
        PilotChecks.RequireEnough(pilot);
        options.Transformation.WarnOfStandIns(pilot, job);
        var grid = ModelGrid.Choose(Transformed(pilot, options, job), options, job);
        PilotChecks.WarnIfThin(pilot, grid.Times, job);
        var source = new FitSource(pilot, options, null);
        Model model = FitCurve(source, AutoMethod.Resolve(pilot, options), grid, withUncertainty: true, job);
        model = model with { Coverage = PilotCoverage.Of(pilot, grid, job) };
        if (MeasuredCovariance.Applies(model, pilot.Visits, options)) model = WithMeasuredCurves(model, job);
        if (pilot.ResponseCurve is not null) model = WithResponseCurve(model, null, job);
        return model with { Warnings = [.. job.Warnings] };
    }

    /// <summary>Fits other subjects on a model's grid, with its estimator, and with its tuning if asked.</summary>
    public static Model Refit(Model model, Pilot pilot, bool reuseTuning, Job job)
    {
        FitSource source = model.RequireSource("Refitting");
        PilotChecks.RequireEnough(pilot);
        source = source with { Pilot = pilot, Tuning = reuseTuning ? source.Tuning : null };
        var grid = new ModelGrid(model.Times, model.GridKind);
        Model refitted = FitCurve(source, Estimators.Of(model.EstimationMethod), grid, withUncertainty: false, job);

        // Every refit must pose the same problem: the same allowed times, and the same retention.
        refitted = refitted with { Coverage = model.Coverage };
        if (model.Measured is not null) refitted = WithMeasuredCurves(refitted, job);
        return pilot.ResponseCurve is null ? refitted : WithResponseCurve(refitted, model.ResponseCurve?.Times, job);
    }

    private static Model FitCurve(FitSource source, IEstimator estimator, ModelGrid grid, bool withUncertainty, Job job)
    {
        job.Report("fitting");
        Pilot pilot = Transformed(CopiedRows.Remove(source.Pilot, job), source.Options, job);
        double? knownNoise = source.Options.NoiseFromDifferences
            ? NoiseFromDifferences.OfRawCurves(pilot.Visits)
            : source.Options.NoiseVariance;
        EstimationProblem problem = Standardise(source with { Pilot = pilot }, grid.Times, knownNoise, job);
        problem = problem with { IsNominal = grid.Kind == GridKind.Nominal, NeedsUncertainty = withUncertainty };
        Estimate estimate = Truncate(estimator.Fit(problem, job), problem.Grid, source.Options, job);

        Units units = problem.ValueUnits;
        Units responseUnits = pilot.Responses is { } responses ? Units.Of(responses) : Units.Standard;
        double[] noise = knownNoise is { } known
            ? [known]
            : Array.ConvertAll(estimate.NoiseByTime ?? [estimate.NoiseVariance], variance => variance * units.Variance);
        Matrix covariance = Products.Gram(estimate.Factor, job).Scale(units.Variance);
        double[] mean = [.. estimate.Mean.Select(units.Restore)];
        var model = new Model(new CurveProcess([.. grid.Times], mean, covariance, noise))
        {
            EstimationMethod = estimator.Method,
            Transformation = source.Options.Transformation,
            Labels = pilot.Labels,
            Response = estimate.Response is { } response ? Restore(response, units, responseUnits) : null,
            ResponseNeedsNoise = estimate.ResponseNeedsNoise,
            PilotSummary = PilotSummary.Of(source.Pilot),
            Details = estimate.Details,
            Uncertainty = withUncertainty ? FitUncertainty.Of(estimate, problem, responseUnits, job) : null,
            Source = source with { Tuning = estimate.Tuning },
        };
        double checksum = model.MeanVariance + model.Process.Mean.Sum() + (model.Response?.CrossCovariance.Sum() ?? 0);
        if (!double.IsFinite(checksum)) throw new ArithmeticException($"The '{model.Method}' estimate is not finite.");
        return WithRidges(model, estimate, units);
    }

    /// <summary>In the order that its new values give, so that the fit is that of a pilot of those.</summary>
    private static Pilot Transformed(Pilot pilot, FitOptions options, Job job) =>
        options.Transformation == Transform.None
            ? pilot
            : CanonicalOrder.Apply(options.Transformation.Apply(pilot), job);

    private static EstimationProblem Standardise(FitSource source, double[] grid, double? knownNoise, Job job)
    {
        (Pilot pilot, FitOptions options, Tuning? tuning) = source;
        double[] seen = pilot.Visits.FindDistinctTimes(job);
        double start = Math.Min(grid[0], seen[0]);
        var time = new Units(start, Math.Max(grid[^1], seen[^1]) - start);
        job.Checkpoint();
        var value = Units.Of(pilot.Visits.Values);
        if (knownNoise > MostNoise * value.Variance)
            throw new InputException($"noise_variance is far larger than the variance of '{pilot.Labels.Value}'.");

        var visits = new Visits(
            pilot.Visits.Offsets, time.Standardise(pilot.Visits.Times), value.Standardise(pilot.Visits.Values));
        job.Checkpoint();
        visits.FindDistinctTimes(job);
        double[]? responses = pilot.Responses is { } given ? Units.Of(given).Standardise(given) : null;
        return new EstimationProblem(visits, responses, time.Standardise(grid), options.Seed)
        {
            NoiseVariance = knownNoise / value.Variance,
            NoiseFromDifferences = options.NoiseFromDifferences,
            Bandwidths = options.Bandwidth?.Select(width => width / time.Scale).ToArray(),
            Tuning = tuning,
            TimeUnits = time,
            ValueUnits = value,
        };
    }

    private static ScalarResponse Restore(ScalarResponse standard, Units value, Units response) => new(
        [.. standard.CrossCovariance.Select(covariance => covariance * value.Scale * response.Scale)],
        response.Restore(standard.Mean),
        standard.Variance * response.Variance);

    private static Model WithRidges(Model model, Estimate estimate, Units units)
    {
        double floor = RidgeFloor * Math.Max(model.MeanVariance, VarianceFloor * units.Variance);
        double ridge = Math.Max(model.MeanNoise + estimate.ExtraRidge * units.Variance, floor);
        double extra = estimate.ExtraResponseRidge;
        return model with { DefaultRidge = ridge, ResponseRidge = extra > 0 ? ridge + extra * units.Variance : null };
    }

    private static Estimate Truncate(Estimate estimate, double[] grid, FitOptions options, Job job)
    {
        if (options.Components is null && options.VarianceShare is null) return estimate;
        Spectrum all = Components.OfFactor(estimate.Factor, grid, job);
        int count = Math.Min(options.Components ?? int.MaxValue, all.CountFor(options.VarianceShare ?? 1));
        Spectrum kept = all.Leading(count);
        ScalarResponse? response = estimate.Response is null || estimate.ResponseNeedsNoise
            ? estimate.Response
            : JointCovariance.Project(kept, Grids.TrapezoidWeights(grid), estimate.Response);
        return estimate with { Factor = kept.Factor(), Response = response };
    }

    private static Model WithMeasuredCurves(Model model, Job job)
    {
        Visits visits = CopiedRows.Remove(model.Source!.Pilot, job.Step()).Visits;
        return model with { Measured = MeasuredCovariance.Fit(model, visits, job) };
    }

    private static Model WithResponseCurve(Model model, double[]? times, Job job)
    {
        (Pilot pilot, FitOptions options, _) = model.Source!;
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
        IEstimator estimator = AutoMethod.Resolve(second, plain with { EstimationMethod = options.EstimationMethod });
        if (estimator.NeedsDensePilot && !second.Visits.IsDense) estimator = AutoMethod.Resolve(second, plain);
        ModelGrid grid = times is null ? ModelGrid.Choose(second, plain, job) : new ModelGrid(times, GridKind.Given);
        Model own = FitCurve(new FitSource(second, plain, null), estimator, grid, model.Uncertainty is not null, job);

        Visits first = model.Transformation.Apply(pilot).Visits.Select(measured);
        var surface = CrossSurface.Estimate(model, first, own, second.Visits, job);
        double[] variances = own.Process.Covariance.Diagonal();
        var response = new CurveResponse(own.Times, own.Process.Mean, variances, surface.Fitted, second.Labels);
        Uncertainty? uncertainty = model.Uncertainty is { } curves
            ? curves with { ResponseCurve = surface.Uncertainty(own.Uncertainty!) }
            : null;
        return model with { ResponseCurve = response, Uncertainty = uncertainty };
    }
}
