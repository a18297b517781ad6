namespace OptDes.Tests.Pilots;

public class CopiedRowTests
{
    private static readonly PaperData Data = PaperData.Draw(40, [6], gridSize: 21);

    [Theory]
    [InlineData(1)]
    [InlineData(48)]
    public void CopiesChangeNoFit(int copies)
    {
        T[] WithCopies<T>(T[] column) => [.. column, .. column[..copies]];
        Model plain = Pilot.FromRows(Data.Ids, Data.Times, Data.Values).Fit();

        Model model = Pilot.FromRows(WithCopies(Data.Ids), WithCopies(Data.Times), WithCopies(Data.Values)).Fit();

        Assert.Equal(plain.NoiseVariance, model.NoiseVariance);
        Assert.StartsWith($"{copies} of the {240 + copies} measurements", model.Warnings[0]);
    }

    [Fact]
    public void ReplicatesThatTieAtADetectionLimitAreKept()
    {
        var random = new Random(1);
        double limit = Data.Values.Order().ElementAt(60);
        double Assayed(double value) => Math.Max(limit, value + random.NextDouble() - 0.5);
        double[] values = [.. Data.Values.Select(Assayed), .. Data.Values.Select(Assayed)];

        Model model = Pilot.FromRows([.. Data.Ids, .. Data.Ids], [.. Data.Times, .. Data.Times], values).Fit();

        Assert.InRange(values[..240].Zip(values[240..]).Count(pair => pair.First == pair.Second), 40, 70);
        Assert.DoesNotContain(model.Warnings, warning => warning.Contains("copies", StringComparison.Ordinal));
    }

    [Fact]
    public void RoundedReplicatesThatTieByChanceAreKept()
    {
        var random = new Random(1);
        double Rounded(double value) => Math.Round(value + MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1));
        double[] values = [.. Data.Values.Select(Rounded), .. Data.Values.Select(Rounded)];

        Model model = Pilot.FromRows([.. Data.Ids, .. Data.Ids], [.. Data.Times, .. Data.Times], values).Fit();

        Assert.InRange(values[..240].Zip(values[240..]).Count(pair => pair.First == pair.Second), 40, 100);
        Assert.Equal(240, model.PilotSummary!.Replicates);
        Assert.InRange(model.NoiseVariance[0], 0.9, 1.4);
    }
}
