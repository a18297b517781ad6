using System.Text.Json;

namespace OptDes;

/// <summary>Turns the JSON options of optdes.h into the kernel's own.</summary>
internal static class OptionReading
{
    public static Labels ReadLabels(this JsonOptions options)
    {
        JsonOptions given = options.Object("labels");
        var fields = new Fields();
        foreach (string key in given.Keys) fields[key] = given.Text(key);
        return Labels.FromFields(fields);
    }

    public static FitOptions ReadFit(this JsonOptions options)
    {
        bool differences = options.Raw("noise_variance") is { ValueKind: JsonValueKind.String };
        if (differences) Require.OneOf(options.Text("noise_variance")!, "noise_variance", "differences");
        return new FitOptions
        {
            Method = options.Text("method") ?? "auto",
            Grid = options.Numbers("grid"),
            GridSize = options.SmallInteger("grid_size"),
            Bandwidth = options.Numbers("bandwidth"),
            NoiseVariance = differences ? null : options.Number("noise_variance"),
            NoiseFromDifferences = differences,
            Components = options.SmallInteger("components"),
            VarianceShare = options.Number("variance_share"),
            Seed = options.Integer("seed") ?? 0,
        };
    }

    public static ScalarResponse? ReadResponse(this JsonOptions options, ReadOnlySpan<double> crossCovariance)
    {
        (double? mean, double? variance) = (options.Number("response_mean"), options.Number("response_variance"));
        if (crossCovariance.IsEmpty != variance is null) throw new InputException("A response needs both cross_covariance and response_variance.");
        return variance is null ? null : new ScalarResponse(crossCovariance.ToArray(), mean ?? 0, variance.Value);
    }

    public static DesignOptions ReadDesign(this JsonOptions options)
    {
        JsonValueKind? ridge = options.Raw("ridge")?.ValueKind;
        if (ridge == JsonValueKind.String) Require.OneOf(options.Text("ridge")!, "ridge", "cv");
        double[]? ridges = ridge == JsonValueKind.String ? [] : ridge == JsonValueKind.Array ? options.Numbers("ridge") : null;
        if (ridge == JsonValueKind.Array && ridges is []) throw new InputException("ridge is an empty list; give a number, some candidates or 'cv'.");
        return new DesignOptions
        {
            Target = options.Raw("target") is { } target ? ReadTarget(target) : null,
            Search = options.Text("search") ?? "auto",
            Ridge = ridges is null ? options.Number("ridge") : null,
            RidgeCandidates = ridges,
            NoiseVariance = options.Numbers("noise_variance"),
            Candidates = options.Numbers("candidates"),
            Exclude = options.Raw("exclude") is { } exclude ? [.. JsonOptions.ListOf(exclude).Select(ReadExclusion)] : [],
            Window = ReadWindow(options),
            Include = options.Numbers("include") ?? [],
            MinGap = options.Number("min_gap") ?? 0,
            TimeLimit = options.Number("time_limit") ?? double.PositiveInfinity,
            Seed = options.Integer("seed") ?? 0,
        };
    }

    private static Target ReadTarget(JsonElement value)
    {
        bool named = value.ValueKind == JsonValueKind.String;
        if (!named && value.ValueKind != JsonValueKind.Object) throw JsonOptions.Wrong(value, "target", "a name or an object with a kind");
        var options = new JsonOptions(named ? default : value, "target");
        string kind = named ? JsonOptions.TextOf(value, "target") : options.Text("kind") ?? throw new InputException("A target needs a kind.");
        Require.OneOf(kind, "target", "trajectory", "response", "response_curve", "integral", "derivative", "value", "blend");
        Target target = kind switch
        {
            "trajectory" => Target.Trajectory(ReadWindow(options), options.Numbers("weight")),
            "integral" => Target.Integral(ReadWindow(options), options.Numbers("weight")),
            "derivative" => Target.Derivative(ReadWindow(options), options.Numbers("weight")),
            "value" => Target.ValueAt(options.Number("time") ?? throw new InputException("The target 'value' needs a time.")),
            "response" => Target.Response,
            "response_curve" => Target.ResponseCurve,
            _ => ReadBlend(options),
        };
        options.RefuseOthers();
        return target;
    }

    private static Target ReadBlend(JsonOptions options)
    {
        Target[] targets = options.Raw("targets") is { } list ? [.. JsonOptions.ListOf(list).Select(ReadTarget)] : [];
        double[] weights = options.Numbers("weights") ?? Vectors.Filled(targets.Length, 1);
        Require.Length(weights.Length, targets.Length, "A blend's weights", "target");
        return Target.Blend([.. targets.Zip(weights)]);
    }

    private static Period? ReadWindow(JsonOptions options) => options.Raw("window") is { } window ? ReadPeriod(window, "window") : null;

    private static Period ReadExclusion(JsonElement value) =>
        value.ValueKind != JsonValueKind.Array && JsonOptions.NumberOf(value, "A time in exclude") is var time ? new Period(time, time) : ReadPeriod(value, "A period in exclude");

    private static Period ReadPeriod(JsonElement value, string name)
    {
        if (value.ValueKind != JsonValueKind.Array || value.GetArrayLength() != 2) throw JsonOptions.Wrong(value, name, "a pair of times, from and to");
        double End(int index, double open) => value[index].ValueKind == JsonValueKind.Null ? open : JsonOptions.NumberOf(value[index], $"Each end of {name}");
        return new Period(End(0, double.NegativeInfinity), End(1, double.PositiveInfinity));
    }
}
