namespace OptDes.Tests.Designs;

/// <summary>Errors in the target's own units, against closed forms.</summary>
public class ErrorTests
{
    private const double Noise = 0.2;
    private static readonly double[] Grid = [0, 1, 2, 4, 7, 10];
    private static readonly Model Model = Known.Model(Grid, Known.Exponential, Noise);

    [Fact]
    public void ACurvesErrorIsTheRootOfItsWeightedMeanOverTime()
    {
        double[] weight = [3, 0, 1, 2, 5, 1];
        double[] weights = [.. Known.Trapezoid(Grid).Zip(weight, (width, own) => width * own)];
        var variances = Grid.Select(time => Known.Variances(Known.Exponential, Noise, [2, 7], [time], [1])).ToArray();
        double Root(IEnumerable<double> squares) =>
            Math.Sqrt(squares.Zip(weights, (v, w) => v * w).Sum() / weights.Sum());

        Design design = Model.Evaluate([2, 7], new() { Target = Target.Trajectory(weight: weight) });

        Assert.Equal(Root(variances.Select(at => at.Total - at.Explained)), design.Rmse!.Value, 1e-12);
        Assert.Equal(Root(variances.Select(at => at.Total)), design.RmseWithout!.Value, 1e-12);
    }

    [Fact]
    public void AnIntegralsErrorIsInItsOwnUnits()
    {
        (double explained, double total) = Known.Variances(Known.Exponential, Noise, [2], Grid, Known.Trapezoid(Grid));

        Design design = Model.Evaluate([2], new() { Target = Target.Integral() });

        Assert.Equal(Math.Sqrt(total - explained), design.Rmse!.Value, 1e-12);
    }

    [Fact]
    public void ABlendHasNoUnitsButCanBeCompared()
    {
        Target blend = Target.Blend((Target.Integral(), 1), (Target.ValueAt(2), 1));
        Design design = Model.Design(2, new() { Target = blend });

        ComparedSchedule even = design.Compare().Schedules[1];

        Assert.Null(design.Rmse);
        Assert.Null(design.WindowsForError(0.1).MostRmse);
        Assert.Equal(Math.Sqrt((1 - even.Design.R2) / (1 - design.R2)), even.ErrorRatio, 1e-12);
    }

    [Fact]
    public void AnErrorAndAShareAreOneDemand()
    {
        Design design = Model.Design(2);

        VisitWindows byError = design.WindowsForError(0.05);
        VisitWindows byShare = design.Windows(byError.Share);

        Assert.Equal(0.05, byShare.Error, 1e-12);
        Known.Close(byError.Upper, byShare.Upper, 1e-6);
        Assert.Contains("positive", Known.Refusal(() => design.WindowsForError(0)));
    }

    [Fact]
    public void AnErrorAboveThatOfNoMeasurementAllowsAnyTime()
    {
        VisitWindows windows = Model.Design(1).WindowsForError(10);

        Assert.Equal((0, 10, 0), (windows.Lower[0], windows.Upper[0], windows.Share));
    }
}
