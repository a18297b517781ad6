using CsCheck;
using OptDes.Numerics;
using OptDes.Runtime;
using OptDes.Search;

namespace OptDes.Tests.Search;

public class HeuristicTests
{
    /// <summary>Whether subjects drop out, and their attendance.</summary>
    public static TheoryData<bool, double> Losses => new() { { false, 1 }, { true, 1 }, { false, 0.8 }, { true, 0.6 } };

    [Theory]
    [MemberData(nameof(Losses))]
    public void SequentialTakesTheBestPairAndThenTheBestPointThatLeavesRoom(bool dropout, double attendance) =>
        ExactSearchTests.Sample(Gen.Int[8, 16], attendance == 1 ? 100 : 15, (sites, random) =>
        {
            Problem problem = Rough(dropout, attendance, sites, 4 + random.Below(2), random);
            problem = Problems.Constrain(problem, random) with { Forbidden = [] };
            int[][] allowed = [.. Problems.Designs(problem)];
            int[] design = problem.Included;
            IEnumerable<int[]> Grow(int[] start) => allowed.Where(whole => start.All(whole.Contains))
                .SelectMany(whole => whole)
                .Except(start)
                .Select(site => start.Append(site).Order().ToArray());
            design = Grow(design).SelectMany(Grow).MaxBy(pair => Oracle.R2(problem, pair))!;
            while (design.Length < problem.Points)
                design = Grow(design).MaxBy(longer => Oracle.R2(problem, longer))!;
            Assert.Equal(design, problem.Solve(SearchMethod.Sequential).Sites);
        });

    [Theory]
    [MemberData(nameof(Losses))]
    public void AWorkingDesignTracksTheCriterion(bool dropout, double attendance) =>
        ExactSearchTests.Sample(Gen.Int[9, 33], attendance == 1 ? 30 : 5, (sites, random) =>
        {
            Problem problem = Rough(dropout, attendance, sites, 5, random);
            using var arena = new Arena();
            WorkingDesign design = WorkingDesign.For(problem.Space(), arena);
            design.Reset(RandomDesigns.Draw(problem.Rule, 1, random)[0]);
            for (int step = 0; step < 20; step++)
            {
                int index = random.Below(5);
                int[] others = [.. design.Sites[..index], .. design.Sites[(index + 1)..]];
                double highest = Enumerable.Range(0, sites).Except(others)
                    .Max(site => Oracle.R2(problem, [.. others, site]));
                double gain = -1;
                design.BestReplacement(index, ref gain);
                Assert.Equal(highest, design.Value - design.Loss(index) + gain, 1e-8);
                design.RemoveAt(index);
                design.Add(random.Permutation(sites).First(design.Admits));
                Assert.Equal(Oracle.R2(problem, design.Sites.ToArray()), design.Value, 1e-8);
            }
        });

    [Theory]
    [InlineData(false, 1, 100, 4)]
    [InlineData(true, 1, 60, 4)]
    [InlineData(true, 0.8, 20, 2)]
    public void ExchangeFindsNearlyEveryOptimum(bool dropout, double attendance, int cases, int sizes)
    {
        var random = new RandomStream(7, 0);
        int found = Enumerable.Range(0, cases).Count(run =>
        {
            string kind = Problems.Kinds[run % 4];
            Problem problem = Problems.Random(kind, 30 + random.Below(20), 3 + random.Below(sizes), random);
            problem = (dropout ? Problems.WithDropout(problem, random) : problem) with { Attendance = attendance };
            double optimum = problem.Solve(SearchMethod.Exact).R2;
            return problem.Solve(SearchMethod.Exchange).R2 >= optimum - Oracle.Tolerance(problem);
        });
        Assert.InRange(found, 0.95 * cases, cases);
    }

    [Fact]
    public void ExchangeBeatsSequentialOnTheLargestDesigns()
    {
        Problem problem = Problems.Brownian(400, Limits.DesignPoints, 1e-3);
        problem = problem with { Next = [.. Enumerable.Range(2, 400)] };
        SearchResult result = problem.Solve(new SearchSettings(SearchMethod.Exchange, Effort: 0.1), threads: 2);
        Assert.True(Problems.Allows(problem, result.Sites));
        Assert.Equal(Oracle.R2(problem, result.Sites), result.R2, 1e-10);
        Assert.True(result.R2 > problem.Solve(SearchMethod.Sequential).R2);
    }

    [Fact]
    public void RandomDesignsAreUniformOverTheAllowedOnes()
    {
        const int PerDesign = 400;
        Problem problem = Problems.Paper(10, 4) with { Included = [4], Next = [2, 3, 3, 4, 5, 7, 9, 9, 10, 10] };
        string[] allowed = [.. Problems.Designs(problem).Select(design => string.Join(' ', design))];
        var counts = RandomDesigns.Draw(problem.Rule, PerDesign * allowed.Length, new RandomStream(1, 0))
            .CountBy(design => string.Join(' ', design))
            .ToArray();
        Assert.Equal(allowed.Order(), counts.Select(count => count.Key).Order());
        double chiSquared = counts.Sum(count => Math.Pow(count.Value - PerDesign, 2) / PerDesign);
        Assert.InRange(chiSquared, 0, allowed.Length + 5 * Math.Sqrt(2 * allowed.Length));
    }

    /// <summary>Nobody's visit is worthless, so no two designs tie.</summary>
    private static Problem Rough(bool dropout, double attendance, int sites, int points, RandomStream random)
    {
        Problem problem = Problems.Random("rough", sites, points, random) with { Attendance = attendance };
        if (!dropout) return problem;
        double[] retention = Problems.WithDropout(problem, random).Retention!;
        return problem with { Retention = [.. retention.Select(share => 0.1 + 0.9 * share)] };
    }
}
