using OptDes.Estimation;
using OptDes.Models;
using OptDes.Numerics;
using static OptDes.Tests.Schedules;

namespace OptDes.Tests;

public class RefinedGridTests
{
    [Fact]
    public void TheModelFollowsAnEarlyPeak()
    {
        Pilot pilot = Draw(150, Crowded, mean: Peak);
        double Error(Model model) => Grids.Even(0.1, 3, 30)
            .Max(time => Math.Abs(model.Process.MeanAt(model.Process.SiteAt(time)) - Peak(time)));

        Model refined = pilot.Fit();

        Assert.Equal(GridKind.Refined, refined.GridKind);
        Assert.InRange(Error(refined), 0, 1);
        Assert.True(Error(pilot.Fit(new FitOptions { GridSize = 51 })) > 4);
    }

    [Fact]
    public void APeakInTheSpreadAloneCounts()
    {
        Pilot pilot = Draw(300, Crowded);
        double[] values = [.. pilot.Visits.Values.Zip(pilot.Visits.Times, (value, time) => value * (1 + Peak(time)))];

        Assert.Equal(GridKind.Refined, GridOf(new Pilot(pilot.Visits.WithValues(values))).Kind);
    }

    [Fact]
    public void CrowdedVisitsOnASlowCurveKeepEvenTimes() =>
        Assert.Equal(GridKind.Even, GridOf(Draw(300, Crowded, mean: time => 5 * Math.Exp(-time / 30))).Kind);

    [Fact]
    public void UnitsChangeNothing()
    {
        double[] hours = GridOf(Draw(100, Crowded, mean: Peak)).Times;
        Pilot other = Draw(100, random => Crowded(random).Select(t => 1e6 + 7 * t), mean: t => Peak((t - 1e6) / 7));
        var rescaled = new Pilot(other.Visits.WithValues([.. other.Visits.Values.Select(value => 3 - 1e-3 * value)]));

        Assert.True(hours.Length > 51);
        Assert.Equal(hours, GridOf(rescaled).Times.Select(time => (time - 1e6) / 7), (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void DatesStayWholeDays()
    {
        static IEnumerable<double> Days(RandomStream random) => Crowded(random).Select(time => Math.Round(100 * time));

        ModelGrid grid = GridOf(Draw(100, Days, kind: "date", mean: day => Peak(day / 100)));

        Assert.Equal(GridKind.Refined, grid.Kind);
        Assert.All(grid.Times, day => Assert.True(double.IsInteger(day)));
    }

    [Fact]
    public void ABrokenLineIsRecoveredFromItsOwnPoints()
    {
        var truth = new BrokenLine([0, 1, 3, 10], [2, -1, 4, 0]);

        var fit = BrokenLine.Fit(truth.Knots, Grids.Even(0, 10, 10_000).Select(time => (time, truth.At(time))));

        Assert.Equal(truth.Heights, fit.Heights, (a, b) => Math.Abs(a - b) < 1e-3);
    }

    private static double Peak(double time) => 15 * (Math.Exp(-time) - Math.Exp(-4 * time));

    private static IEnumerable<double> Crowded(RandomStream random) =>
        Anywhere(6, Math.Log(1440), random).Select(power => 0.05 * Math.Exp(power));
}
