using System.Globalization;

namespace OptDes;

/// <summary>The pilot and the options of a fit as fields, and back.</summary>
internal static class SourceRecord
{
    public static Fields ToFields(FitSource source)
    {
        (Pilot pilot, FitOptions options) = (source.Pilot, source.Options);
        Fields fields = ToFields(pilot.Visits);
        fields["responses"] = pilot.Responses;
        fields["response_curve"] = pilot.ResponseCurve is null ? null : ToFields(pilot.ResponseCurve);
        fields["dropped"] = new double[] { pilot.DroppedValues, pilot.DroppedSubjects, pilot.DroppedTimes };
        fields["tuning"] = source.Tuning.Length > 0 ? source.Tuning : null;
        fields["options"] = new Fields
        {
            ["method"] = options.Method,
            ["grid"] = options.Grid,
            ["grid_size"] = options.GridSize,
            ["bandwidth"] = options.Bandwidth,
            ["noise_variance"] = options.NoiseVariance,
            ["noise_from_differences"] = options.NoiseFromDifferences,
            ["components"] = options.Components,
            ["variance_share"] = options.VarianceShare,

            // As text, since a double cannot hold every seed.
            ["seed"] = options.Seed.ToString(CultureInfo.InvariantCulture),
        };
        return fields;
    }

    public static FitSource FromFields(Fields fields, string method, Labels labels, Labels? curveLabels)
    {
        Visits visits = ReadVisits(fields, 1);
        Visits? curve = fields.Part("response_curve") is { } part ? ReadVisits(part, 0) : null;
        double[]? responses = fields.OptionalVector("responses");
        double[] dropped = fields.Vector("dropped"), tuning = fields.OptionalVector("tuning") ?? [];
        if (method == "given" || dropped.Length != 3 || (responses?.Length ?? visits.Subjects) != visits.Subjects || (curve ?? visits).Subjects != visits.Subjects
            || responses?.Any(response => Math.Abs(response) > Require.LargestMagnitude) == true || tuning.Any(double.IsNaN) || (curve is null) != (curveLabels is null))
        {
            throw Damaged();
        }
        var pilot = new Pilot(visits)
        {
            Labels = labels,
            Responses = responses,
            ResponseCurve = curve,
            ResponseCurveLabels = curveLabels ?? new Labels(),
            DroppedValues = (long)dropped[0],
            DroppedSubjects = (long)dropped[1],
            DroppedTimes = (long)dropped[2],
        };
        return new FitSource(pilot, ReadOptions(fields.Part("options") ?? throw Damaged()), method, tuning);
    }

    private static Fields ToFields(Visits visits) => new()
    {
        ["offsets"] = Array.ConvertAll(visits.Offsets, offset => (double)offset),
        ["times"] = visits.Times,
        ["values"] = visits.Values,
    };

    private static Visits ReadVisits(Fields fields, int fewestEach)
    {
        var visits = new Visits(Array.ConvertAll(fields.Vector("offsets"), offset => (int)offset), fields.Vector("times"), fields.Vector("values"));
        if (visits.Offsets is not [0, _, ..] || visits.Offsets[^1] != visits.Count || visits.Values.Length != visits.Count) throw Damaged();
        for (int i = 0; i < visits.Subjects; i++)
        {
            if (visits.Offsets[i + 1] < visits.Offsets[i] + fewestEach || visits.Offsets[i + 1] > visits.Count) throw Damaged();
            for (int row = visits.Offsets[i]; row < visits.Offsets[i + 1]; row++)
            {
                bool ordinary = Math.Abs(visits.Times[row]) <= Require.LargestMagnitude && Math.Abs(visits.Values[row]) <= Require.LargestMagnitude;
                if (!ordinary || (row > visits.Offsets[i] && visits.Times[row] < visits.Times[row - 1])) throw Damaged();
            }
        }
        return visits;
    }

    private static FitOptions ReadOptions(Fields fields)
    {
        var options = new FitOptions
        {
            Method = fields.Text("method"),
            Grid = fields.OptionalVector("grid"),
            GridSize = fields.Has("grid_size") ? int.CreateSaturating(fields.Integer("grid_size")) : null,
            Bandwidth = fields.OptionalVector("bandwidth"),
            NoiseVariance = fields.Has("noise_variance") ? fields.Number("noise_variance") : null,
            NoiseFromDifferences = fields.Flag("noise_from_differences"),
            Components = fields.Has("components") ? int.CreateSaturating(fields.Integer("components")) : null,
            VarianceShare = fields.Has("variance_share") ? fields.Number("variance_share") : null,
            Seed = long.TryParse(fields.Text("seed"), CultureInfo.InvariantCulture, out long seed) ? seed : throw Damaged(),
        };
        Estimator.CheckOptions(options);
        return options;
    }

    private static InputException Damaged() => new("The pilot data inside the model are damaged. Fit the model again.");
}
