namespace OptDes.Tests.Validation;

/// <summary>Formulas for an area, and how they agree with subjects' own areas.</summary>
public class AgreementTests
{
    private static readonly double[] Hours = [0.25, 0.5, 1, 2, 4, 8, 24];
    private static readonly DesignOptions Area = new() { Target = Target.Integral() };

    /// <summary>Curves are level, and have no noise: a sample times the span is their area.</summary>
    private static readonly Design Level =
        Known.Model(Hours, (_, _) => 1, 0).Evaluate([0.5], new() { Target = Target.Integral(new Period(0.25, 20.25)) });

    [Fact]
    public void TheReferenceIsTheTrapezoidOnASubjectsOwnTimes()
    {
        // The first is level from a late start. The second rises to 3 at 10.25, and the line to 30.25 has 2 at the end.
        Pilot test = Pilot.FromRows(
            [1, 1, 1, 2, 2, 2, 2], [0.3, 0.55, 24, 0.25, 0.5, 10.25, 30.25], [5, 5, 5, 2, 2, 3, 1]);
        double second = 0.25 * 2 + 9.75 * 2.5 + 10 * 2.5;

        Agreement agreement = Level.Score(test).Agreement!;

        Known.Close([100, second], agreement.Reference);
        Known.Close([100, 40], agreement.Estimate, 1e-6);
        Assert.Equal((40 / second - 1) / 2, agreement.RelativeBias!.Value, 1e-8);
        Assert.Equal((1 - 40 / second) / Math.Sqrt(2), agreement.RelativeRmse!.Value, 1e-8);
        Assert.Equal([0.5, 1], [agreement.Within(0.15), agreement.Within(0.2)]);
    }

    [Fact]
    public void NeitherTheNextSampleNorAShortProfileWillDo()
    {
        Pilot test = Pilot.FromRows([1, 1, 1, 2, 2, 2], [0.25, 1, 24, 0.25, 0.5, 8], [5, 5, 5, 2, 2, 2]);

        Agreement agreement = Level.Score(test).Agreement!;

        Assert.Empty(agreement.Reference);
        Assert.Null(agreement.RelativeRmse);
        Assert.Null(agreement.Within(0.15));
        Assert.Contains("1 without samples throughout the target's window, and 1 without a sample", agreement.Note);
    }

    [Theory]
    [InlineData(5, 1)]
    [InlineData(500, 0)]
    public void ALateStartCountsUnlessItMissesMuchOfTheArea(double first, int compared)
    {
        Pilot test = Pilot.FromRows([1, 1, 1], [0.5, 1, 24], [first, 5, 5]);

        Assert.Equal(compared, Level.Score(test).Agreement!.Reference.Count);
    }

    /// <summary>With noise alone, a sample tells nothing of the others, and its coefficient is its own width.</summary>
    [Theory]
    [InlineData(1, 0)]
    [InlineData(2, 0)]
    [InlineData(1, 0.1)]
    public void ASampleIsATermOfTheMeasuredArea(int replicates, double missed)
    {
        var random = new Random(1);
        double[] times = [.. Hours.SelectMany(hour => Enumerable.Repeat(hour, replicates))];
        double[,] values = new double[4000, times.Length];
        for (int i = 0; i < values.GetLength(0); i++)
        {
            for (int j = 0; j < times.Length; j++)
                values[i, j] = random.NextDouble() < missed ? double.NaN : Math.Sqrt(12) * random.NextDouble();
        }
        Model model = Pilot.FromMatrix(times, values).Fit(new() { Method = "sample", NoiseVariance = 1 });
        double[] widths = Known.Trapezoid(Hours);

        Design design = model.Evaluate([8], Area);

        Assert.Equal(widths[5] / replicates, design.Formula().Coefficients[0], 0.5);
        Assert.Equal(Math.Sqrt(widths.Sum(width => width * width) / replicates), design.RmseWithout!.Value, 0.4);
        Assert.InRange(model.Evaluate([8], Area with { NoiseVariance = [1] }).Formula().Coefficients[0], -0.5, 0.5);
        Assert.InRange(model.Evaluate([8], Area with { Ridge = 2 }).Formula().Coefficients[0], -0.5, 0.5);
        Assert.Equal(design.R2, model.Evaluate([8], Area with { Ridge = design.Ridge }).R2);
    }

    [Fact]
    public void NoiseThatTheTailCannotHaveIsKeptOutOfTheArea()
    {
        var random = new Random(2);
        double[,] values = new double[15, Hours.Length];
        for (int i = 0; i < values.GetLength(0); i++)
        {
            double level = 1 + random.NextDouble();
            for (int j = 0; j < Hours.Length; j++)
                values[i, j] = level * Math.Exp(-Hours[j] / 4) * (0.9 + 0.2 * random.NextDouble());
        }
        Model model = Pilot.FromMatrix(Hours, values).Fit(new() { Method = "sample", NoiseVariance = 0.01 });

        // That noise at 8 and 24 hours alone would give an error of 1.3.
        Assert.InRange(model.Evaluate([1, 4], Area).Rmse!.Value, 0.05, 0.4);
    }

    [Fact]
    public void SamplesCloseTogetherDoNotEachShareTheNoise()
    {
        Model model = PaperData.Draw(40, null, gridSize: 6).Pilot().Fit(new() { NoiseVariance = 10 });

        double one = model.Evaluate([4], Area).R2;

        Assert.Equal(one, model.Evaluate([3.9999, 4, 4, 4.0001], Area).R2, 1e-3);
    }
}
