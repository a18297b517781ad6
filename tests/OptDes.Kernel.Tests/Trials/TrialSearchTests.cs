namespace OptDes.Tests.Trials;

/// <summary>The searches for a trial's visits, against reference values and against trying every schedule.</summary>
public class TrialSearchTests
{
    private static readonly double[] Coarse = [0, 1, 3, 6, 9, 12, 15, 18, 21, 24];

    [Theory]
    [InlineData(0, new double[] { 0, 22, 24 }, 184.459, 188.960)]
    [InlineData(0.02, new double[] { 13, 24 }, 305.938, 307.678)]
    [InlineData(0.02, new double[] { 0, 10, 17, 24 }, 254.324, 254.883)]
    public void TheReferenceValuesAreMet(double hazard, double[] times, double subjects, double withEvenTimes)
    {
        Trial trial = new NaiveTrial("shape") { Hazard = hazard }.Find(times.Length);

        Assert.Equal(times, trial.Plan.Times);
        Assert.Equal(subjects, trial.Plan.UnroundedSubjects.Control, 5e-4);
        Assert.Equal(withEvenTimes, trial.Even!.UnroundedSubjects.Control, 5e-4);
        Assert.True(trial.Proven);
    }

    [Theory]
    [InlineData("shape", 0.05, 1)]
    [InlineData("shape", 0.03, 0.8)]
    [InlineData("final", 0.05, 1)]
    [InlineData("final", 0, 0.8)]
    [InlineData("slope", 0, 1)]
    [InlineData("slope", 0.12, 0.8)]
    public void NoScheduleNeedsFewerSubjects(string estimand, double hazard, double attendance)
    {
        var naive = new NaiveTrial(estimand) { Grid = Coarse, Hazard = hazard, Attendance = attendance };
        if (estimand != "slope") naive = naive with { Effect = time => time * Math.Exp(-time / 8) };

        Trial trial = naive.Find(3);

        Assert.True(trial.Proven);
        foreach (TrialPlan plan in trial.Sizes.Where(plan => plan.Times.Length <= 4))
        {
            double fewest = naive.Schedules(plan.Times.Length).Select(naive.Subjects).Where(double.IsFinite).Min();
            Assert.Equal(fewest, plan.UnroundedSubjects.Control, 1e-8 * fewest);
        }
    }

    [Theory]
    [InlineData("shape")]
    [InlineData("final")]
    [InlineData("slope")]
    public void TheConstraintsOfADesignHold(string estimand)
    {
        var naive = new NaiveTrial(estimand) { Hazard = 0.04 };
        DesignOptions design =
            naive.Design with { Step = 2, Window = new(2, 21), Exclude = [new(11, 15)], Include = [1], MinGap = 3 };

        TrialPlan plan = naive.Model.Trial(naive.Options with { P = 4 }, design).Plan;

        double[] best = Known.Schedules([1, 2, 4, 6, 8, 10, 16, 18, 20], 4)
            .Where(times => times[0] == 1 && times.Zip(times.Skip(1)).All(pair => pair.Second - pair.First >= 3))
            .Where(times => estimand != "final" || times[^1] == 20)
            .MinBy(naive.Subjects)!;
        Assert.Equal(best, plan.Times);
    }

    [Theory]
    [InlineData("shape", 0, false, 1)]
    [InlineData("shape", 0.05, true, 1)]
    [InlineData("shape", 0.05, false, 8)]
    [InlineData("final", 0.06, false, 1)]
    [InlineData("final", 0.06, true, 8)]
    [InlineData("slope", 0, false, 1)]
    [InlineData("slope", 0.05, true, 8)]
    public void NoStudyIsCheaper(string estimand, double hazard, bool costsVary, double effectSize)
    {
        double[] grid = [0, 2, 5, 9, 13, 17, 21, 24];
        var naive = new NaiveTrial(estimand) { Grid = grid, Hazard = hazard, Effect = t => 0.05 * effectSize * t };
        double VisitCost(double time) => costsVary ? 8 + 30 * Math.Abs(Math.Sin(time)) : 12;
        double Cost(double[] times) =>
            2 * Math.Ceiling(naive.Subjects(times)) * (200 + times.Sum(t => VisitCost(t) * naive.Retention(t)));

        Trial trial = naive.Model.Trial(
            naive.Options with { SubjectCost = 200, VisitCost = [.. grid.Select(VisitCost)] }, naive.Design);

        int fewest = estimand == "slope" ? 2 : 1;
        IEnumerable<double[]> all = Enumerable.Range(fewest, grid.Length - fewest + 1).SelectMany(naive.Schedules);
        Assert.Equal(all.Select(Cost).Where(double.IsFinite).Min(), trial.Plan.Cost!.Value, 1e-6);
        Assert.Equal(Cost(trial.Plan.Times), trial.Plan.Cost.Value, 1e-6);
        Assert.True(trial.Proven);
    }

    [Fact]
    public void CheapVisitsAreLimitedWithAWarning()
    {
        var naive = new NaiveTrial("shape");
        var job = new Job();

        Trial trial = naive.Model.Trial(naive.Options with { SubjectCost = 1, VisitCost = [0], MaxP = 3 }, job: job);

        Assert.Equal(3, trial.Plan.Times.Length);
        Assert.Contains("max_p = 3", Assert.Single(job.Warnings));
    }

    [Fact]
    public void TheEndpointStaysLastThoughTheEffectPeaksSooner()
    {
        var naive = new NaiveTrial("final") { Effect = time => time * Math.Exp(-time / 8) };

        Trial trial = naive.Find(4);

        Assert.Equal([0, 8, 16, 24], trial.Plan.Times);
        Assert.Contains("only the last visit counts", trial.Note);
        Assert.True(naive.Subjects([8]) < trial.Plan.UnroundedSubjects.Control / 2);
    }

    [Fact]
    public void TheSlopeOfABentEffectIsNotSteepenedByTheSearch()
    {
        var naive = new NaiveTrial("slope") { Grid = Coarse, Effect = time => Math.Min(time, 3) / 3, Hazard = 0.02 };
        var job = new Job();

        Trial trial = naive.Find(3, job);

        IEnumerable<double[]> spanning = naive.Schedules(3).Where(times => times is [0, _, 24]);
        Assert.Equal(spanning.MinBy(times => naive.Estimate(times).Variance), trial.Plan.Times);
        Assert.Equal(naive.Subjects(trial.Plan.Times), trial.Plan.UnroundedSubjects.Control, 1e-7);
        Assert.True(naive.Subjects([0, 1, 3]) < trial.Plan.UnroundedSubjects.Control / 2);
        Assert.False(trial.Proven);
        Assert.Contains("not a straight line", Assert.Single(job.Warnings));
    }

    [Theory]
    [InlineData("final")]
    [InlineData("slope")]
    public void TheExchangeFindsTheProvenScheduleOnAnyThreadsButClaimsNoProof(string estimand)
    {
        var naive = new NaiveTrial(estimand) { Grid = Known.Even(0, 24, 13), Hazard = 0.05 };
        Trial Run(DesignOptions design, int threads) =>
            naive.Model.Trial(naive.Options with { P = 5 }, design, new Job(threads));

        Trial exact = Run(naive.Design with { Search = "exact" }, 3);
        Trial exchange = Run(naive.Design with { Search = "exchange" }, 1);

        Assert.Equal(exact.Plan.Times, exchange.Plan.Times);
        Assert.Equal(exact.Plan.Times, Run(naive.Design, 1).Plan.Times);
        Assert.Equal((SearchStop.Proven, SearchStop.Heuristic), (exact.Stop, exchange.Stop));
        Assert.Equal(SearchStop.TimeLimit, Run(naive.Design with { TimeLimit = 0 }, 1).Stop);
    }

    [Fact]
    public void ALongSearchCanBeCancelled()
    {
        var naive = new NaiveTrial("slope") { Grid = Known.Even(0, 24, 200) };
        var job = new Job(2, _ => true);

        Assert.Throws<OperationCanceledException>(
            () => naive.Model.Trial(naive.Options with { P = 9 }, new() { Search = "exact" }, job));
    }
}
