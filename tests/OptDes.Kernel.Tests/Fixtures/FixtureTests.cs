using System.Globalization;
using System.Text.Json;

namespace OptDes.Tests.Fixtures;

/// <summary>The fixtures that C, Python and R share; tests/fixtures/generate.py describes them.</summary>
public class FixtureTests
{
    private static readonly string Folder = Path.Join(AppContext.BaseDirectory, "fixtures");

    public static TheoryData<string> Cases => [.. File.ReadLines(Path.Join(Folder, "cases.tsv")).Skip(1)];

    [Theory]
    [MemberData(nameof(Cases))]
    public void GivesTheExpectedTimesAndR2(string line)
    {
        string[] cells = line.Split('\t');
        Model model = ReadModel(cells[0], new Call(cells[1], null));
        Design design = model.Design((int)Number(cells[2]), JsonOptions.Parse(cells[3]).ReadDesign());

        Assert.Equal(JsonSerializer.Deserialize<double[]>(cells[4])!, design.Times.ToArray(), (a, b) => Math.Abs(a - b) < 1e-10);
        Assert.Equal(Number(cells[5]), design.R2, 1e-10);
    }

    private static Model ReadModel(string name, Call options)
    {
        double[][] rows = [.. File.ReadLines(Path.Join(Folder, name)).Skip(1).Select(line => line.Split(',').Select(Number).ToArray())];
        double[] Column(int j) => [.. rows.Select(row => row[j])];
        return name.Contains("_model", StringComparison.Ordinal)
            ? Calls.CreateModel(Column(0), [.. rows.SelectMany(row => row[3..])], [rows[0][1]], [], Column(2), options)
            : Calls.Fit(Pilot.FromRows([.. Column(0).Select(id => (int)id)], Column(1), Column(2), Column(3)), options);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
