using OptDes.Estimation;
using OptDes.Models;
using OptDes.Numerics;
using static OptDes.Tests.Schedules;

namespace OptDes.Tests;

public class NominalTimesTests
{
    private const int Seeds = 5;

    private static readonly double[] Hours = [0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 12, 24, 48, 72];
    private static readonly double[] Days = [0, 7, 14, 21, 28, 42, 56, 84];
    private static readonly double[] Years = [0, 0.5, 1, 2, 3, 4, 5, 6, 7, 8];

    [Fact]
    public void JitterMayGrowWithTime() => AssertFound(Hours, 24, InProportion);

    [Fact]
    public void SubjectsMayComeToAFewVisitsEach() =>
        AssertFound(Hours, 200, random => InProportion(random).Zip(random.Permutation(Hours.Length))
            .Where(visit => visit.Second < 4)
            .Select(visit => visit.First));

    [Fact]
    public void VisitsThatAreOnlyEverLateKeepTheirNames() =>
        AssertFound(Hours, 60, random =>
            Hours.Select(time => time - 0.03 * Math.Sqrt(time) * Math.Log(random.Uniform())));

    [Theory]
    [InlineData(1, 20)]
    [InlineData(2, 200)]
    [InlineData(2, 5000)]
    public void WholeDayJitterDoesNotMakeSharedTimes(int days, int subjects) =>
        AssertFound(Days, subjects, random =>
            Days.Select(day => day == 0 ? 0 : day + random.Below(2 * days + 1) - days));

    [Fact]
    public void DailyVisitsStayApartBeforeJitteredOnes()
    {
        double[] protocol = [0, 1, 2, 3, 7, 14, 28];
        AssertFound(protocol, 100, random => protocol.Select(day => day < 7 ? day : day + random.Below(3) - 1));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.1)]
    public void UnscheduledVisitsAreLeftOut(double jitter) =>
        AssertFound(Days, 150, random => Jittered(Days, jitter, random)
            .Concat(Anywhere(random.Below(2), 84, random))
            .Select(day => Math.Round(day)));

    [Fact]
    public void VisitsThatFewReachAreKept() =>
        AssertFound(Years, 300, random =>
            Jittered(Years, 0.1, random).TakeWhile((_, k) => k < 2 || random.Uniform() > 0.3));

    [Theory]
    [InlineData(new[] { 0, 1 / 12.0, 2 / 12.0, 0.25, 0.5, 0.75, 1, 1.5, 2 }, false)]
    [InlineData(new[] { 0, 1 / 6.0, 1 / 3.0, 2 / 3.0, 1, 2, 4 }, false)]
    [InlineData(new[] { 0.0, 183, 365, 730, 1096, 1461, 1826, 2192, 2557, 2922 }, true)]
    [InlineData(new[] { 1.0, 8, 15, 29, 57, 85 }, true)]
    [InlineData(new[] { 0.0, 15, 30, 45, 60, 90, 120, 180 }, true)]
    [InlineData(new[] { -14.0, -7, 0, 7, 14, 28 }, true)]
    public void NamesLieOnTheProtocolsOwnLattice(double[] protocol, bool whole) =>
        AssertFound(protocol, 200, random => Jittered(protocol, 0.05, random).Select(t => whole ? Math.Round(t) : t));

    [Theory]
    [InlineData("date", 1, 19_003)]
    [InlineData("duration", 86_400, 0)]
    [InlineData("datetime", 86_400, 1_700_038_800)]
    public void DatesAndDurationsCountInWeeks(string kind, double unit, double origin)
    {
        double[] protocol = [.. Days.Select(day => origin + unit * day)];
        AssertFound(protocol, 100, random => Jittered(protocol, 0.1, random).Select(time => Math.Round(time)), kind);
    }

    [Fact]
    public void MonthlyDatesFollowTheCalendar()
    {
        DateTime first = DateTime.UnixEpoch.AddYears(53).AddDays(14);
        double[] protocol = Vectors.Tabulate(12, k => (first.AddMonths(k) - DateTime.UnixEpoch).TotalDays);
        AssertFound(protocol, 60, random => protocol.Select(day => day + random.Below(7) - 3), "date");
    }

    [Theory]
    [InlineData(60, 0)]
    [InlineData(3600, 0)]
    [InlineData(1 / 24.0, 0)]
    [InlineData(1e-9, 0)]
    [InlineData(1e9, 0)]
    [InlineData(1, 2452450.6225)]
    public void UnitsDoNotChangeTheSchedule(double scale, double shift)
    {
        double[] hours = [0, 1, 2, 4, 6, 8, 12, 24];
        AssertFound([.. hours.Select(time => shift + scale * time)], 40, random =>
            Jittered(hours, 0.05, random).Select(time => shift + scale * time));
    }

    [Fact]
    public void AnyUnitsGiveTheSameClusters()
    {
        static Range[]? Clusters(double scale)
        {
            Pilot pilot = Draw(30, random => Jittered(Days, 0.15, random).Select(day => scale * Math.Round(day)));
            return VisitClusters.Find(new PooledVisits(pilot.Visits), new Job());
        }

        Assert.Equal(Days.Length, Clusters(1)?.Length);
        Assert.Equal(Clusters(1), Clusters(Math.PI));
    }

    [Fact]
    public void RowOrderChangesNothing()
    {
        Pilot pilot = Draw(3000, InProportion);
        int[] owners = [.. Enumerable.Range(0, pilot.Subjects).SelectMany(i => Enumerable.Repeat(-i, Hours.Length))];
        int[] order = new RandomStream(1, 0).Permutation(owners.Length);
        var shuffled = Pilot.FromRows(
            [.. order.Select(row => owners[row])],
            [.. order.Select(row => pilot.Visits.Times[row])],
            [.. order.Select(row => pilot.Visits.Values[row])]);

        Assert.Equal(new PooledVisits(pilot.Visits).Recorded, new PooledVisits(shuffled.Visits).Recorded);
        Assert.Equal(Hours, GridOf(shuffled).Times);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(20)]
    [InlineData(300)]
    public void ScatteredVisitsKeepEvenTimes(int subjects)
    {
        Func<RandomStream, IEnumerable<double>>[] patterns =
        [
            random => Anywhere(4 + random.Below(5), 10, random),
            random => Anywhere(3, 10, random).Append(0),
            random => Anywhere(6, 1, random).Select((time, k) => k + time),
            random => Enumerable.Repeat(10 * random.Uniform(), 4).Select((entry, year) => entry + year),
        ];
        Assert.All(patterns, pattern => Assert.All(Enumerable.Range(0, Seeds), seed =>
        {
            ModelGrid grid = GridOf(Draw(subjects, pattern, seed));
            Assert.Equal((GridKind.Even, 51), (grid.Kind, grid.Times.Length));
        }));
    }

    [Fact]
    public void ExactlySharedTimesStay()
    {
        double[] ages = [1, 1.25, 1.5, 1.75, 2, 3, 4, 5, 6, 7, 8, 8.5, 9, 9.5, 10];
        Func<RandomStream, IEnumerable<double>>[] patterns =
        [
            random => random.Permutation(ages.Length).Take(4).Select(k => ages[k]),
            random => ages.TakeWhile((_, k) => k < 2 || random.Uniform() > 0.25),
            random => Days.Zip(Enumerable.Repeat(random.Below(3), Days.Length), (day, cohort) => day + cohort),
        ];
        Assert.All(patterns, pattern => Assert.All(Enumerable.Range(0, Seeds), seed =>
        {
            Pilot pilot = Draw(60, pattern, seed);
            Assert.Equal(GridKind.Shared, GridOf(pilot).Kind);
            Assert.Equal(pilot.Visits.DistinctTimes, GridOf(pilot).Times);
        }));
    }

    [Fact]
    public void ASizeOrAGridOverridesTheProtocol()
    {
        Pilot pilot = Draw(24, InProportion);

        Assert.Equal(GridKind.Even, ModelGrid.Choose(pilot, new FitOptions { GridSize = 51 }, new Job()).Kind);
        Assert.Equal([1, 2, 5], ModelGrid.Choose(pilot, new FitOptions { Grid = [1, 2, 5] }, new Job()).Times);
    }

    /// <summary>Taken at their nominal times, these visits would add a variance of 4 to the true 1.09.</summary>
    [Theory]
    [InlineData("likelihood")]
    [InlineData("smooth")]
    [InlineData("sample")]
    public void TheFitUsesTheActualTimes(string method)
    {
        double[] protocol = [0, 10, 20, 30, 40];
        Model model = Draw(400, random => Jittered(protocol, 0.1, random), mean: time => 2 * time)
            .Fit(new FitOptions { Method = method });

        Assert.Equal(protocol, model.Times);
        Assert.Equal(40, model.Process.MeanAt(model.Process.SiteAt(20)), 0.2);
        Assert.All(protocol, time => Assert.InRange(
            model.Process.MeasurementVarianceAt(model.Process.SiteAt(time)), 0.85, 1.35));
    }

    [Theory]
    [InlineData("likelihood")]
    [InlineData("smooth")]
    [InlineData("sample")]
    public void AVisitFarPastTheLastNominalTimeIsUsed(string method)
    {
        static IEnumerable<double> Times(RandomStream random) =>
            Jittered([0, 10, 20], 0.05, random).Select(time => time > 20.8 ? 27 : time);
        Model Fit(double late) =>
            Draw(60, Times, mean: time => time == 27 ? late : 0).Fit(new FitOptions { Method = method });

        Assert.Equal([0, 10, 20], Fit(0).Times);
        Assert.NotEqual(Fit(0).Process.Mean[^1], Fit(5).Process.Mean[^1], 1e-4);
    }

    private static IEnumerable<double> InProportion(RandomStream random) =>
        Hours.Select(time => time * (1 + 0.03 * random.Gaussian()));

    private static void AssertFound(
        double[] protocol, int subjects, Func<RandomStream, IEnumerable<double>> times, string kind = "number")
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            ModelGrid grid = GridOf(Draw(subjects, times, seed, kind));
            Assert.Equal(GridKind.Nominal, grid.Kind);
            Assert.Equal(protocol, grid.Times, (a, b) => Math.Abs(a - b) <= Grids.Tolerance(protocol));
        }
    }
}
