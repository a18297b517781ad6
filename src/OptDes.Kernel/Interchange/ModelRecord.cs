namespace OptDes;

/// <summary>A model as fields, and back. Hosts keep these, and a model file is the same without the pilot's data.</summary>
internal static class ModelRecord
{
    public static Fields ToFields(Model model, bool withData) => new()
    {
        ["method"] = model.Method,
        ["labels"] = model.Labels.ToFields(),
        ["pilot"] = model.Summary?.ToFields(),
        ["details"] = model.Details,
        ["warnings"] = model.Warnings,
        ["noise_variance"] = model.Noise is [double noise] ? noise : model.Noise,
        ["default_ridge"] = model.DefaultRidge,
        ["response_ridge"] = model.ResponseRidge,
        ["response_mean"] = model.Response?.Mean,
        ["response_variance"] = model.Response?.Variance,
        ["response_needs_noise"] = model.ResponseNeedsNoise ? true : null,
        ["grid"] = model.Times,
        ["mean"] = model.MeanValues,
        ["cross_covariance"] = model.Response?.CrossCovariance,
        ["covariance"] = model.Gamma,
        ["response_curve"] = model.ResponseCurve is not { } curve ? null : new Fields
        {
            ["labels"] = curve.Labels.ToFields(),
            ["grid"] = curve.Times,
            ["mean"] = curve.MeanValues,
            ["variance"] = curve.VarianceValues,
            ["cross_covariance"] = curve.Cross,
        },
        ["data"] = withData && model.Source is { } source ? SourceRecord.ToFields(source) : null,
    };

    /// <param name="fields">The record.</param>
    /// <param name="checking">Given for a record from outside, whose covariance must be checked in full.</param>
    public static Model FromFields(Fields fields, Job? checking)
    {
        (double[] grid, Matrix covariance, double[] noise, double[] mean) = (fields.Vector("grid"), fields.Matrix("covariance"), fields.Vector("noise_variance"), fields.Vector("mean"));
        ScalarResponse? response = fields.Has("cross_covariance") || fields.Has("response_variance")
            ? new ScalarResponse(fields.Vector("cross_covariance"), fields.Number("response_mean"), fields.Number("response_variance")) : null;
        GivenModel.CheckParts(grid, covariance, noise, mean, response);
        bool needsNoise = fields.Has("response_needs_noise") && fields.Flag("response_needs_noise") && response is not null;
        if (checking is not null)
        {
            Model sound = GivenModel.Create(grid, covariance, noise, mean, needsNoise ? null : response, new Labels(), checking);
            (covariance, response, needsNoise) = (sound.Gamma, sound.Response ?? response, needsNoise || sound.ResponseNeedsNoise);
        }
        Require.NonNegative(covariance.Diagonal(), "The diagonal of covariance");
        double? responseRidge = fields.Has("response_ridge") ? fields.Number("response_ridge") : null;
        Require.NonNegative([fields.Number("default_ridge")], "default_ridge");
        Require.NonNegative([responseRidge ?? 0], "response_ridge");
        Require.OneOf(fields.Text("method"), "method", "given", "sample", "smooth", "likelihood");

        var labels = Labels.FromFields(fields.Part("labels"));
        CurveResponse? curve = fields.Part("response_curve") is { } part ? ReadCurve(part, covariance) : null;
        Fields? warnings = fields.Part("warnings");
        return new Model(grid, mean, covariance, noise)
        {
            Method = fields.Text("method"),
            Labels = labels,
            Response = response,
            ResponseNeedsNoise = needsNoise,
            ResponseCurve = curve,
            DefaultRidge = fields.Number("default_ridge"),
            ResponseRidge = responseRidge,
            Summary = fields.Part("pilot") is { } summary ? PilotSummary.FromFields(summary) : null,
            Details = fields.Part("details") ?? new Fields(),
            Warnings = [.. warnings?.All.Select(field => warnings.Text(field.Key)) ?? [], .. checking?.Warnings ?? []],
            Source = checking is null && fields.Part("data") is { } data ? SourceRecord.FromFields(data, fields.Text("method"), labels, curve?.Labels) : null,
        };
    }

    private static CurveResponse ReadCurve(Fields fields, Matrix covariance)
    {
        var curve = new CurveResponse(fields.Vector("grid"), fields.Vector("mean"), fields.Vector("variance"), fields.Matrix("cross_covariance"), Labels.FromFields(fields.Part("labels")));
        GivenModel.CheckGrid(curve.Times, "The response curve's grid");
        Require.Length(curve.MeanValues.Length, curve.Times.Length, "The response curve's mean", "time of its grid");
        Require.Length(curve.VarianceValues.Length, curve.Times.Length, "The response curve's variance", "time of its grid");
        Require.Length(curve.Cross.Rows, covariance.Rows, "Each column of the response curve's cross_covariance", "time of the model");
        Require.Length(curve.Cross.Columns, curve.Times.Length, "Each row of the response curve's cross_covariance", "time of its grid");
        Require.Finite(curve.MeanValues, "The response curve's mean");
        Require.NonNegative(curve.VarianceValues, "The response curve's variance");
        double slack = 1e-6 * Math.Sqrt(covariance.Diagonal().Max()) * Math.Sqrt(curve.VarianceValues.Max());
        for (int i = 0; i < covariance.Rows; i++)
        {
            for (int j = 0; j < curve.Times.Length; j++)
            {
                if (!(Math.Abs(curve.Cross[i, j]) <= Math.Sqrt(covariance[i, i]) * Math.Sqrt(curve.VarianceValues[j]) + slack))
                    throw new InputException($"Entry ({i + 1}, {j + 1}) of the response curve's cross_covariance implies a correlation above 1.");
            }
        }
        return curve;
    }
}
