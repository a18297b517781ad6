namespace OptDes.Tests.Designs;

/// <summary>Steps, round schedules, gaps and times outside the grid.</summary>
public class VisitTimeTests
{
    private static readonly Model Brownian = Known.Model(Known.Even(1, 11, 11), Math.Min, 0.1);
    private static readonly Model Unround = Known.Model(Known.Even(0.13, 9.87, 51), Known.Exponential, 0.2);

    /// <summary>Nobody is seen between 3 and 7.</summary>
    private static readonly Model Gapped = Fitted(random => random.Next(2) * 7 + 3 * random.NextDouble());

    [Fact]
    public void AStepAllowsItsMultiples()
    {
        double[] multiples = [1.5, 3, 4.5, 6, 7.5, 9];
        double[]? best = Known.Schedules(multiples, 2).MaxBy(times => Unround.Evaluate(times).R2);

        Assert.Equal(best, Unround.Design(2, new() { Step = 1.5 }).Times.ToArray());
        Assert.Equal([0.2, 0.3], All(Unround, new() { Step = 0.1, Window = new(0, 0.3) }, 2));
        Assert.Equal([2, 6], All(Unround, new() { Step = 2, Candidates = [1, 2, 5, 6] }, 2));
        Assert.Contains("step = 4", Known.Refusal(() => Unround.Design(3, new() { Step = 4 })));
        Assert.Contains("longer step", Known.Refusal(() => Unround.Design(3, new() { Step = 1e-300 })));
        Assert.Contains("positive", Known.Refusal(() => Unround.Design(3, new() { Step = 0 })));
    }

    [Fact]
    public void StepsOfDatesCountFromTheFirstDay()
    {
        Model dates = GivenModel.Create(
            [20001, 20016], new double[,] { { 2, 1 }, { 1, 2 } }, [1], labels: new() { TimeKind = "date" });

        Assert.Equal([20001, 20008, 20015], All(dates, new() { Step = 7 }, 3));
        Assert.Contains("whole days", Known.Refusal(() => dates.Design(1, new() { Step = 0.5 })));
    }

    [Fact]
    public void UnroundTimesComeWithTheNearestRoundSchedule()
    {
        Design design = Unround.Design(3);

        Design rounded = design.Rounded!;

        Known.Close(design.Times.ToArray().Select(time => Math.Round(5 * time) / 5), rounded.Times.ToArray());
        Assert.Equal(Unround.Evaluate(rounded.Times).R2, rounded.R2);
        Assert.True(Unround.Design(3, new() { RoundStep = true }).R2 >= rounded.R2 - 1e-12);
        Assert.Null(Brownian.Design(3).Rounded);
        Assert.Null(Unround.Evaluate([1.234]).Rounded);
    }

    [Fact]
    public void VisitsAlreadyMadeMayLieOutsideTheWindow()
    {
        double next = Enumerable.Range(4, 3).MaxBy(time => Brownian.Evaluate([1, 2, time]).R2);

        Assert.Equal([1, 2, next], Brownian.Design(3, new() { Include = [1, 2], Window = new(4, 6) }).Times.ToArray());
    }

    [Fact]
    public void AGapIsAvoidedUnlessItsTimesAreNamed()
    {
        var options = new DesignOptions { Target = Target.ValueAt(5) };
        var quiet = new Job();
        var warned = new Job();

        Design free = Gapped.Design(2, options, quiet);
        Design named = Gapped.Design(2, options with { Include = [5] }, warned);

        Assert.DoesNotContain(free.Times.ToArray(), time => time is > 3.05 and < 6.95);
        Assert.Empty(quiet.Warnings);
        Assert.Contains(5, named.Times.ToArray());
        Assert.Contains("next to no visits: 5 (between", Assert.Single(warned.Warnings));
    }

    [Fact]
    public void AComparedScheduleInAGapIsNamed()
    {
        var job = new Job();

        Gapped.Design(2).Compare([new("mine", [1, 5])], job: job);

        Assert.StartsWith("The schedule 'mine' has times in a gap", Assert.Single(job.Warnings));
    }

    [Fact]
    public void ARoundStepGetsFinerWhereItLeavesNoRoom() =>
        Assert.Equal(
            [2, 2.1, 2.2], Unround.Design(3, new() { RoundStep = true, Window = new(2, 2.2) }).Times.ToArray());

    [Fact]
    public void AWindowStopsWhereThePilotsVisitsDo()
    {
        VisitWindows windows = Gapped.Evaluate([2.5, 8]).WindowsForError(10);

        Assert.InRange(windows.Upper[0], 3, 3.5);
        Assert.InRange(windows.Lower[1], 6.5, 7);
    }

    [Fact]
    public void AWindowHoldsFromJustOutsideTheGrid()
    {
        Design design = Brownian.Evaluate([11.6]);

        VisitWindows windows = design.WindowsForError(0.02);

        double worst = Known.Even(windows.Lower[0], windows.Upper[0], 200).Min(time => Brownian.Evaluate([time]).R2);
        Assert.True(windows.Lower[0] < 11);
        Assert.InRange(windows.LeastR2, 0, worst + 1e-12);
    }

    [Fact]
    public void EveryVisitOfAProtocolStaysWithinReachOfAnotherGrid()
    {
        int visit = 0;
        Model model = Fitted(random => 3 * (visit++ % 4) + 0.1 + 0.1 * random.NextDouble(), [0, 3, 6, 9]);
        var job = new Job();

        model.Design(4, job: job);

        Assert.Empty(job.Warnings);
    }

    [Fact]
    public void OnlyTheSizesThatNeedRoomLeaveTheProtocolsTimes()
    {
        int visit = 0;
        Model model = Fitted(random => 3 * (visit++ % 8) + 0.2 * random.NextDouble() - 0.1);

        IReadOnlyList<Design> designs = model.ChooseP(9, options: new() { Target = Target.ValueAt(4.4) }).Designs;

        Assert.Equal(Known.Even(0, 21, 8), designs[7].Times.ToArray());
        Assert.Equal(9, designs[8].Times.Length);
    }

    [Fact]
    public void AGapIsEnteredWhereNothingElseIsAllowed()
    {
        var job = new Job();

        Design design = Gapped.Design(2, new() { Window = new(4, 6) }, job);

        Assert.All(design.Times.ToArray(), time => Assert.InRange(time, 4, 6));
        Assert.Contains(job.Warnings, warning => warning.Contains("no room", StringComparison.Ordinal));
    }

    [Fact]
    public void AMeasurementJustOutsideIsAsNoisyAsTheCurveChanges()
    {
        var options = new DesignOptions { Target = Target.ValueAt(11) };
        var job = new Job();

        Design design = Brownian.Evaluate([11.5], options, job);

        // For Brownian motion that is exact: X(11.5) is X(11) plus an independent step of variance 0.5.
        Assert.Equal(11 / (11.5 + 0.1), design.R2, 1e-12);
        Assert.Contains("a little outside", Assert.Single(job.Warnings));
        Assert.Contains("outside the model's domain", Known.Refusal(() => Brownian.Evaluate([12.5])));
    }

    [Fact]
    public void TheMeanGoesOnPastTheGrid()
    {
        double[] grid = Known.Even(1, 11, 11);
        Model line = GivenModel.Create(grid, Known.Table(grid, grid, Math.Min).ToArray(), [0.1], mean: grid);

        Known.Close(grid, line.Evaluate([0.5, 11.5]).Recover(new double[,] { { 0.5, 11.5 } }).ToArray().Cast<double>());
    }

    [Fact]
    public void AVisitFarOutsideIsLeftOutOfABatch()
    {
        var job = new Job();
        Pilot with = Pilot.FromRows([1, 1, 2, 3], [2, 50, 60, 4], [1, 9, 9, 2]);
        Pilot without = Pilot.FromRows([1, 3], [2, 4], [1, 2]);
        double[,] alone = Brownian.Predict(without, Target.ValueAt(3)).Values.ToArray();

        double[,] predicted = Brownian.Predict(with, Target.ValueAt(3), job: job).Values.ToArray();

        Known.Close([alone[0, 0], 0, alone[1, 0]], predicted.Cast<double>());
        Assert.Contains("leaves out 2 of the 4 measurements (time from 50 to 60)", Assert.Single(job.Warnings));
        Pilot otherUnits = Pilot.FromRows([1], [500], [1]);
        Assert.Contains("outside", Known.Refusal(() => Brownian.Predict(otherUnits, Target.ValueAt(3))));
    }

    /// <summary>The allowed times, of which there must be just so many.</summary>
    private static double[] All(Model model, DesignOptions options, int count)
    {
        Assert.Contains($"room for {count}", Known.Refusal(() => model.Design(count + 1, options)));
        return model.Design(count, options).Times.ToArray();
    }

    private static Model Fitted(Func<Random, double> draw, double[]? grid = null)
    {
        var random = new Random(1);
        int[] ids = [.. Enumerable.Range(0, 480).Select(row => row / 8)];
        double[] times = [.. ids.Select(_ => draw(random))];
        double[] values = [.. ids.Zip(times, (id, t) => Math.Sin(id) + Math.Cos(3 * id) * t / 5 + random.NextDouble())];
        return Pilot.FromRows(ids, times, values).Fit(new() { Grid = grid });
    }
}
