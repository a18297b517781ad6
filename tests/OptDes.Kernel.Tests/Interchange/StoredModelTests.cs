using System.Text;
using System.Text.Json.Nodes;

namespace OptDes.Tests.Interchange;

public class StoredModelTests
{
    private static readonly string Folder = Path.Join(AppContext.BaseDirectory, "model-files");
    private static readonly Pilot Pilot = PaperData.Draw(30, null, gridSize: 11).Pilot();

    public static TheoryData<string> ReleasedFiles =>
        [.. Directory.GetFiles(Folder, "v*.json").Select(path => Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(ReleasedFiles))]
    public void AReleasedFileOpensWhole(string name)
    {
        byte[] stored = File.ReadAllBytes(Path.Join(Folder, name));

        Assert.Equal(Encoding.UTF8.GetString(stored), ModelFile.FromJson(stored).ToJson());
    }

    [Fact]
    public void DetailsComeBackTyped()
    {
        Model likelihood = Pilot.Fit();
        Model smooth = Pilot.Fit(new() { Bandwidth = [2, 3, 4] });

        Assert.Equal(Assert.IsType<LikelihoodDetails>(likelihood.Details), Read(likelihood.ToJson()).Details);
        Known.Close([2, 3, 4], Assert.IsType<SmoothDetails>(Read(smooth.ToJson()).Details).Bandwidths);
    }

    [Fact]
    public void DetailsOfNoKnownFormAreKept()
    {
        JsonNode file = JsonNode.Parse(Pilot.Fit().ToJson())!;
        file["details"]!["laboratory"] = "north";

        Assert.True(JsonNode.DeepEquals(file, JsonNode.Parse(Read(file.ToJsonString()).ToJson())));
    }

    [Theory]
    [InlineData("version", "3", "Upgrade OptDes")]
    [InlineData("format", "\"other\"", "not an OptDes model file")]
    [InlineData("colour", "1", "unknown field 'colour'")]
    [InlineData("method", "\"auto\"", "Unknown method 'auto'")]
    [InlineData("mean", "[1]", "mean has 1 values but needs 2")]
    [InlineData("grid", "null", "'grid' is missing")]
    [InlineData("covariance", "[[1, 2], [2, 1]]", "not positive semi-definite")]
    [InlineData("covariance", "[[1, 0], [0]]", "differ in length")]
    [InlineData("default_ridge", "-1", "must not be negative")]
    public void ADamagedFileIsRefusedWithTheReason(string key, string value, string words)
    {
        JsonNode file = JsonNode.Parse(Known.Model([1, 2], Math.Min, 0.1).ToJson())!;
        file[key] = JsonNode.Parse(value);

        Assert.Contains(words, Known.Refusal(() => Read(file.ToJsonString())));
    }

    [Theory]
    [InlineData("grid_kind", "\"odd\"", "Unknown grid_kind")]
    [InlineData("range", "[1]", "pilot.range must be")]
    [InlineData("gaps", "[[3, 2]]", "pilot.gaps must be")]
    [InlineData("retention", "[1, 0.5]", "pilot.retention has 2 values")]
    public void ADamagedFollowUpIsRefused(string key, string value, string words)
    {
        JsonNode file = JsonNode.Parse(Pilot.Fit().ToJson())!;
        file["pilot"]![key] = JsonNode.Parse(value);

        Assert.Contains(words, Known.Refusal(() => Read(file.ToJsonString())));
    }

    [Theory]
    [InlineData("mean", "[1]", "mean has 1 values but needs 11")]
    [InlineData("noise_variance", "[-1]", "must not be negative")]
    [InlineData("covariance_factor", "[[1, 2]]", "Each row of covariance_factor has 2 values")]
    [InlineData("mean_factor", "null", "'mean_factor' is missing")]
    [InlineData("response", "null", "'response.cross_covariance' is missing")]
    public void ADamagedUncertaintyIsRefused(string key, string value, string words)
    {
        JsonNode file = JsonNode.Parse(Pilot.Fit(new() { Method = "sample" }).ToJson())!;
        file["uncertainty"]![key] = JsonNode.Parse(value);

        Assert.Contains(words, Known.Refusal(() => Read(file.ToJsonString())));
    }

    [Fact]
    public void AModelStoredWithItsPilotButNoFollowUpGetsItBack()
    {
        IReadOnlyDictionary<string, object> fields = Pilot.Fit().ToFields();
        string[] added = ["pilot.grid_kind", "pilot.range", "pilot.gaps"];

        Assert.Equal(fields, PlainData.ReadModel(fields.ExceptBy(added, field => field.Key).ToDictionary()).ToFields());
    }

    [Fact]
    public void AFileOfVersionOneKnowsNoRetention()
    {
        Model model = ModelFile.FromJson(File.ReadAllBytes(Path.Join(Folder, "v1-smooth-response.json")));

        Assert.Contains("Fit the model", Known.Refusal(() => model.Design(2, new() { PilotRetention = true })));
    }

    [Fact]
    public void ATruncatedFileIsRefused() =>
        Assert.Contains("truncated", Known.Refusal(() => Read(Simulation.TrueModel(5).ToJson()[..200])));

    [Theory]
    [InlineData(EstimationMethod.Sample)]
    [InlineData(EstimationMethod.Smooth)]
    [InlineData(EstimationMethod.Likelihood)]
    public void PlainDataKeepThePilotAndTheTuningWhereAFileDoesNot(EstimationMethod method)
    {
        Model model = Pilot.Fit(new() { EstimationMethod = method, Seed = long.MaxValue });

        Model rebuilt = PlainData.ReadModel(model.ToFields());

        Assert.Equal(model.ToFields(), rebuilt.ToFields());
        Assert.Equal(model.Bootstrap(2, replicates: 3).R2, rebuilt.Bootstrap(2, replicates: 3).R2);
        Assert.DoesNotContain("data.values", Read(model.ToJson()).ToFields().Keys);
    }

    [Fact]
    public void PlainDataShareNoArrayWithTheModel()
    {
        Model model = Known.Model([1, 2], Math.Min, 0.1);
        IReadOnlyDictionary<string, object> fields = model.ToFields();
        Model rebuilt = PlainData.ReadModel(fields);

        ((double[])fields["grid"])[0] = -5;

        Assert.Equal((1, 1), (model.Grid[0], rebuilt.Grid[0]));
    }

    [Theory]
    [InlineData("data.tuning")]
    [InlineData("data.offsets")]
    [InlineData("data.responses")]
    public void DamagedPilotDataAreRefused(string name)
    {
        var fields = new Dictionary<string, object>(Pilot.Fit().ToFields());
        fields[name] = ((double[])fields[name])[1..];

        Assert.Contains("damaged", Known.Refusal(() => PlainData.ReadModel(fields)));
    }

    private static Model Read(string json) => ModelFile.FromJson(Encoding.UTF8.GetBytes(json));
}
