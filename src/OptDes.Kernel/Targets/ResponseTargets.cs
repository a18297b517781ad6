namespace OptDes;

internal sealed class ResponseTarget : PlainTarget
{
    public override Outcome OutcomeIn(Model model) => model.Response is { } response
        ? Outcome.Number(response.CrossCovariance, response.Mean, response.Variance)
        : throw new InputException("The model has no response. Fit it with response=, or give it cross_covariance and response_variance.");

    internal override string Describe(Labels labels) => "response";
}

internal sealed class ResponseCurveTarget : PlainTarget
{
    public override Outcome OutcomeIn(Model model) => model.ResponseCurve is { } curve
        ? new Outcome(curve.Cross.Transposed(), curve.MeanValues, curve.VarianceValues, Grids.TrapezoidWeights(curve.Times), curve.Times)
        : throw new InputException("The model has no response curve. Fit it with response_curve=.");

    internal override string Describe(Labels labels) => "response curve";
}
