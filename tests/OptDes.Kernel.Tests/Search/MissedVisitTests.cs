using CsCheck;
using OptDes.Numerics;
using OptDes.Search;

namespace OptDes.Tests.Search;

public class MissedVisitTests
{
    private static readonly SearchMethod[] Methods = [.. Problems.Methods.Except([SearchMethod.BranchAndBound])];

    public static TheoryData<string> Kinds => [.. Problems.Kinds];

    [Fact]
    public void ThePapersModelHasItsReferenceValue()
    {
        SearchResult result = (Problems.Paper(51, 3) with { Attendance = 0.8 }).Solve(SearchMethod.Auto);
        Assert.True(result.Proven);
        Assert.Equal([4, 32, 44], result.Sites);
        Assert.Equal(0.6264510612, result.R2, 1e-9);
    }

    [Theory]
    [InlineData(0, 0.8)]
    [InlineData(5, 0.8)]
    [InlineData(12, 0.3)]
    [InlineData(13, 0.8)]
    [InlineData(128, 0.97)]
    [InlineData(5000, 0.9)]
    [InlineData(5000, 1)]
    public void PatternsHaveTheAttendanceAtEveryVisit(int points, double attendance)
    {
        IReadOnlyList<VisitPattern> patterns = MissedVisits.Patterns(points, attendance);
        double[] shares = new double[points];
        foreach ((int[] attended, double probability) in patterns)
        {
            Assert.Equal(attended.Distinct().Order(), attended);
            foreach (int visit in attended) shares[visit] += probability;
        }
        double rounding = points <= 12 || attendance == 1 ? 1e-12 : 1.0 / patterns.Count;
        Assert.Equal(1, patterns.Sum(pattern => pattern.Probability), 1e-12);
        Assert.All(shares, share => Assert.Equal(attendance, share, rounding));
        Assert.Equal(points * attendance, shares.Sum(), rounding);
    }

    [Fact]
    public void ASampleOfPatternsComesCloseToAllOfThem() =>
        ExactSearchTests.Sample(Gen.Int[20, 40], 3, (sites, random) =>
        {
            Problem problem = Problems.Random("rough", sites, 13, random) with { Attendance = 0.7 };
            int[] design = RandomDesigns.Draw(problem.Rule, 1, random)[0];
            Assert.Equal(Oracle.R2(problem, design), problem.Criterion.R2(design), 0.005);
        });

    [Fact]
    public void TheOrderOfTheSitesChangesNoR2()
    {
        Problem problem = Problems.PaperWithDropout(51, 4) with { Attendance = 0.8 };
        Assert.Equal(Oracle.R2(problem, [3, 13, 22, 40]), problem.Criterion.R2([40, 3, 22, 13]), 1e-12);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void EverySearchAgreesWithSolvingEverySubset(string kind) =>
        ExactSearchTests.Sample(Gen.Int[1, 14], 40, (sites, random) =>
        {
            int points = 1 + random.Below(sites switch { <= 7 => sites, <= 10 => 4, _ => 3 });
            ExactSearchTests.AssertAgreesWithOracle(Draw(kind, sites, points, random), Methods);
        });

    [Theory]
    [MemberData(nameof(Kinds))]
    public void TheFilterLosesNoDesignToRounding(string kind) =>
        ExactSearchTests.Sample(Gen.Int[6, 16], 40, (sites, random) =>
        {
            Problem problem = Draw(kind, sites, 2 + random.Below(4), random);
            int[] first = Problems.Designs(problem)
                .MaxBy(design => Math.Floor(problem.Criterion.R2(design) * (1L << 34) + 0.5))!;
            Assert.Equal(first, problem.Solve(SearchMethod.Enumeration).Sites);
        });

    [Theory]
    [MemberData(nameof(Kinds))]
    public void WhereEnumerationIsTooDearTheBoundCoversTheBestDesign(string kind)
    {
        int bounded = 0;
        ExactSearchTests.Sample(Gen.Int[28, 34], 12, (sites, random) =>
        {
            Problem problem = Draw(kind, sites, 5, random);
            SearchResult result = problem.Solve(new SearchSettings(SearchMethod.Auto, Effort: 4e-4));
            Assert.InRange(problem.Solve(SearchMethod.Exact).R2, result.R2, result.Bound);
            if (result.Stop == SearchStop.Budget && result.Bound < 1) bounded++;
        });
        Assert.InRange(bounded, 2, 12);
    }

    [Fact]
    public void TheBoundCountsTheMissedVisits()
    {
        Problem problem = Problems.Paper(51, 6) with { Attendance = 0.6 };
        SearchResult result = problem.Solve(new SearchSettings(SearchMethod.Auto, Effort: 0.05));
        Assert.Equal(SearchStop.Budget, result.Stop);
        Assert.InRange(result.Bound, result.R2, (result.R2 + Problems.Paper(51, 6).Solve(SearchMethod.Exact).R2) / 2);
    }

    [Theory]
    [InlineData(SearchMethod.BranchAndBound, 3, "cannot count missed visits")]
    [InlineData(SearchMethod.Exact, 13, "p up to 12, not 13")]
    [InlineData(SearchMethod.Enumeration, 13, "p up to 12, not 13")]
    public void ASearchThatCannotKeepItsPromiseIsRefused(SearchMethod method, int points, string message)
    {
        Problem problem = Problems.Paper(20, points) with { Attendance = 0.8 };
        Assert.Contains(message, Assert.Throws<InputException>(() => problem.Solve(method)).Message);
    }

    [Fact]
    public void ASampledCriterionIsNeverProven()
    {
        Problem problem = Problems.Paper(15, 14) with { Attendance = 0.8 };
        SearchResult result = problem.Solve(new SearchSettings(SearchMethod.Auto, Effort: 0.05));
        Assert.Equal(SearchStop.Heuristic, result.Stop);
        Assert.InRange(result.Bound, Problems.Designs(problem).Max(design => problem.Criterion.R2(design)), 0.99);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0.8, 0)]
    [InlineData(0.8, 0.05)]
    public void ASearchOutOfTimeGivesAnAllowedDesign(double attendance, double seconds)
    {
        Problem problem = Problems.PaperWithDropout(300, 10) with { Attendance = attendance, Included = [100, 299] };
        SearchResult result = problem.Solve(new SearchSettings(SearchMethod.Exact, TimeLimit: seconds));
        Assert.Equal(SearchStop.TimeLimit, result.Stop);
        Assert.True(Problems.Allows(problem, result.Sites));
        Assert.Equal(Oracle.R2(problem, result.Sites), result.R2, 1e-10);
        Assert.InRange(result.Bound, result.R2, 1);
    }

    private static Problem Draw(string kind, int sites, int points, RandomStream random)
    {
        Problem problem = Problems.Random(kind, sites, points, random) with { Attendance = random.Uniform() };
        return Problems.Constrain(random.Below(2) == 0 ? problem : Problems.WithDropout(problem, random), random);
    }
}
