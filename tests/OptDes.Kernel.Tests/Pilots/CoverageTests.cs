using OptDes.Estimation;
using OptDes.Models;
using OptDes.Pilots;

namespace OptDes.Tests.Pilots;

/// <summary>A pilot's retention and gaps, on visits that were drawn by a known rule.</summary>
public class CoverageTests
{
    private static readonly double[] Yearly = Known.Even(0, 10, 11);
    private static readonly double[] Fine = Known.Even(0, 10, 51);

    private static readonly Dictionary<string, (double[] Grid, Func<Random, IEnumerable<double>> Draw)> Staying = new()
    {
        ["four to eight random visits"] = (Fine, random => Scattered(random, random.Next(4, 9))),
        ["one to twelve random visits"] = (Fine, random => Scattered(random, random.Next(1, 13))),
        ["a baseline and random visits"] = (Fine, random => Scattered(random, random.Next(3, 8)).Append(0)),
        ["a baseline and one to eight"] = (Fine, random => Scattered(random, random.Next(1, 9)).Append(0)),
        ["some poor attenders"] = (Yearly, random => Attending(random, random.NextDouble() < 0.7 ? 0.95 : 0.4)),
        ["missed visits"] = (Yearly, random => Attending(random, 0.85)),
        ["entry at any age"] = (Fine, random => Following(6 * random.NextDouble())),
        ["two batches"] = (Yearly, random => Yearly[random.Next(2)..].Where((_, i) => i % 2 == 0)),
    };

    public static TheoryData<string> PilotsWithoutDropout => [.. Staying.Keys];

    [Theory]
    [MemberData(nameof(PilotsWithoutDropout))]
    public void FewVisitsAreNotTakenForDropout(string pilot)
    {
        (double[] grid, var draw) = Staying[pilot];
        bool Finds(int seed) => Retention(Draw(20 << seed % 6, seed, draw), grid) is not null;

        Assert.InRange(Enumerable.Range(0, 120).Count(Finds), 0, 3);
    }

    [Theory]
    [InlineData(1.0)]
    [InlineData(0.6)]
    public void RetentionIsFoundThroughMissedVisits(double attendance)
    {
        IEnumerable<double> Visits(Random random)
        {
            double leaves = random.NextDouble() / 0.06;
            return Yearly.Where(time => time == 0 || (time < leaves && random.NextDouble() < attendance));
        }

        double[] retention = Retention(Draw(4000, 1, Visits), Yearly)!;

        Known.Close(Yearly.Select(time => 1 - 0.06 * time), retention, 0.03);
    }

    [Fact]
    public void RetentionIsFoundAmongScatteredVisits()
    {
        IEnumerable<double> Visits(Random random)
        {
            double leaves = random.NextDouble() / 0.06;
            return Fine.Where(time => time == 0 || (time < leaves && random.NextDouble() < 0.15));
        }

        double[] retention = Retention(Draw(4000, 1, Visits), Fine)!;

        Known.Close(Fine.Select(time => 1 - 0.06 * time), retention, 0.06);
    }

    [Theory]
    [InlineData("a protocol on a finer grid")]
    [InlineData("optional visits before a compulsory one")]
    [InlineData("visits that thin out")]
    [InlineData("returns after about a year")]
    public void RetentionIsFoundWhereAttendanceChanges(string pilot)
    {
        static double InLongPeriod(double time, int period) => 2 + 4 * period + 0.4 * time;
        IEnumerable<double> Due(Random random) => pilot switch
        {
            "a protocol on a finer grid" => [0, 0.5, 1, 2, 4, 10],
            "optional visits before a compulsory one" => Attending(random, 0.4).Append(10).Distinct(),
            "visits that thin out" =>
                [0, .. Scattered(random, 5).Select(t => t / 5), .. Scattered(random, 2).Select(InLongPeriod)],
            _ => Returning(random),
        };
        IEnumerable<double> Visits(Random random)
        {
            double leaves = random.NextDouble() / 0.06;
            return Due(random).Where(time => time < leaves);
        }

        double[] retention = Retention(Draw(2000, 1, Visits), Fine)!;

        Known.Close([0.88, 0.7, 0.52], [retention[10], retention[25], retention[40]], 0.08);
    }

    [Fact]
    public void OneLateVisitIsNoDropout()
    {
        int subject = 0;

        Assert.Null(Retention(Draw(200, 1, _ => subject++ == 0 ? [.. Yearly[..^1], 10.5] : Yearly), Yearly));
    }

    [Fact]
    public void ALossAtTheLastVisitIsDropout()
    {
        int subject = 0;
        Visits visits = Draw(50, 1, _ => subject++ < 30 ? Yearly : Yearly[..^1]);

        Known.Close([.. Yearly[..^1].Select(_ => 1.0), 0.6], Retention(visits, Yearly)!);
    }

    [Fact]
    public void ScatteredVisitsSeldomShowAGap()
    {
        bool Finds(int seed) =>
            new PilotGaps(Draw(5 << seed % 5, seed, random => Scattered(random, 5)), new Job()).Find([]) is not [];

        Assert.InRange(Enumerable.Range(0, 500).Count(Finds), 0, 5);
    }

    [Theory]
    [InlineData(1.0)]
    [InlineData(365.25)]
    public void AGapMayHoldAStrayVisit(double unit)
    {
        int subject = 0;
        Visits visits = Draw(40, 1, random => Scattered(random, 20)
            .Where(time => time is < 2 or > 6)
            .Concat(subject++ == 0 ? [4, 14] : [])
            .Select(time => time * unit));

        Period[] gaps = new PilotGaps(visits, new Job()).Find([]);

        Known.Close([2, 6, 10], [gaps[0].From / unit, gaps[0].To / unit, gaps[1].From / unit], 0.1);
        Assert.True(gaps is [_, var last] && last.To > 14 * unit);
    }

    [Fact]
    public void ATimeThatNobodySharesIsAGap()
    {
        int subject = 0;
        Visits visits = Draw(40, 1, _ => subject++ == 0 ? Fine.Append(4.1) : Fine);

        Assert.Equal([new Period(Fine[20], Fine[21])], new PilotGaps(visits, new Job()).AmongSharedTimes());
    }

    [Fact]
    public void ANominalTimeThatAllKeptLateIsInNoGap()
    {
        double[] nominal = [0, 5, 10];
        Visits visits = Draw(30, 1, random => nominal.Select(time => time + 0.1 + 0.1 * random.NextDouble()));

        Known.Close([5, 10], new PilotGaps(visits, new Job()).Find(nominal).Select(gap => gap.To));
    }

    [Fact]
    public void ADesignThatLeansOnALateTimeIsWarnedOfAndPlanningMendsIt()
    {
        PaperData all = PaperData.Draw(100, null, gridSize: 11);
        int[] rows = [.. Enumerable.Range(0, all.Ids.Length).Where(row => all.Times[row] <= 2 || all.Ids[row] <= 30)];
        T[] Kept<T>(T[] column) => Array.ConvertAll(rows, row => column[row]);
        Model model = Pilot.FromRows(Kept(all.Ids), Kept(all.Times), Kept(all.Values)).Fit();
        var (warned, quiet) = (new Job(), new Job());

        Design hopeful = model.Evaluate([1, 9], job: warned);
        Design planned = model.Evaluate([1, 9], new() { PilotRetention = true }, quiet);

        Assert.Equal(0.7 * model.Evaluate([1]).R2 + 0.3 * hopeful.R2, planned.R2, 1e-9);
        Assert.Equal((false, true), (hopeful.Dropout!.Counted, planned.Dropout!.Counted));
        Assert.Equal(planned.R2, hopeful.Dropout.R2);
        Assert.Matches(@"9 \(30%\).*retention = 'pilot'", Assert.Single(warned.Warnings));
        Assert.Empty(quiet.Warnings);
    }

    private static IEnumerable<double> Scattered(Random random, int count) =>
        Enumerable.Range(0, count).Select(_ => 10 * random.NextDouble());

    private static double[]? Retention(Visits visits, double[] grid) =>
        PilotCoverage.Of(new Pilot(visits), new ModelGrid(grid, GridKind.Given), new Job()).Retention;

    private static IEnumerable<double> Attending(Random random, double attendance) =>
        Yearly.Where(time => time == 0 || random.NextDouble() < attendance);

    private static IEnumerable<double> Returning(Random random)
    {
        for (double time = 0; time < 10; time += 0.5 + random.NextDouble()) yield return time;
    }

    private static IEnumerable<double> Following(double entry) => Enumerable.Range(0, 5).Select(year => entry + year);

    private static Visits Draw(int subjects, int seed, Func<Random, IEnumerable<double>> draw)
    {
        var random = new Random(seed);
        List<double> times = [];
        int[] offsets = new int[subjects + 1];
        for (int i = 0; i < subjects; i++)
        {
            times.AddRange(draw(random).Order());
            offsets[i + 1] = times.Count;
        }
        return new Visits(offsets, [.. times], new double[times.Count]);
    }
}
