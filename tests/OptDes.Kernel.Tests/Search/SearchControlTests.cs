namespace OptDes.Tests.Search;

public class SearchControlTests
{
    public static TheoryData<string> Methods => [.. Problems.Methods];

    [Theory]
    [MemberData(nameof(Methods))]
    public void TheThreadCountDoesNotShow(string method)
    {
        foreach (SearchProblem problem in new[] { Problems.Paper(60, 6), Problems.Brownian(40, 6, 0.01) with { Included = [7] } })
            AssertSame(Problems.Solve(problem, method), Problems.Solve(problem, method, threads: 5));
    }

    [Fact]
    public void AutoStopsAtTheSamePlaceOnAnyThreadCount()
    {
        SearchProblem problem = Problems.Paper(101, 8);
        var settings = new SearchSettings("auto", Effort: 0.01);
        SearchResult result = Searcher.Run(problem, settings, new Job(1));
        AssertSame(result, Searcher.Run(problem, settings, new Job(3)));
        Assert.Equal("budget", result.StopReason);
        Assert.InRange(result.Bound, 0.9582967180, 0.97);
        Assert.True(result.R2 >= Searcher.Run(problem, settings with { Method = "exchange" }, new Job(1)).R2);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void WithNoTimeASearchStillGivesAnAllowedDesignAndABound(string method)
    {
        SearchProblem problem = Problems.Paper(365, 6) with { Next = [.. Enumerable.Range(9, 365)] };
        SearchResult result = Searcher.Run(problem, new SearchSettings(method, TimeLimit: 0), new Job(2));
        Assert.Equal("time_limit", result.StopReason);
        Assert.True(Problems.Allows(problem, result.Sites));
        Assert.Equal(Oracle.R2(problem, result.Sites), result.R2, 1e-10);
        Assert.True(result.R2 >= Oracle.R2(problem, [30, 91, 152, 212, 273, 334]) - 1e-10);
        Assert.InRange(result.Bound, 0.93, 1);
    }

    [Theory]
    [InlineData("exact")]
    [InlineData("enumeration")]
    public void ACancelledSearchGivesItsBestDesignAndReportsItsGap(string method)
    {
        // Neither search could finish this in a lifetime.
        SearchProblem problem = Problems.Brownian(120, 16, 1e-4);
        Progress? seen = null;
        var job = new Job(2, progress => (seen = progress).Gap < 1);
        SearchResult result = Searcher.Run(problem, new SearchSettings(method), job);
        Assert.Equal("cancelled", result.StopReason);
        Assert.Equal("searching", seen!.Stage);
        Assert.InRange(result.R2, 0.97, result.Bound);
        Assert.InRange(result.Bound - result.R2, 0, seen.Gap + 1e-10);
    }

    [Fact]
    public void AHintIsUsedOnlyIfItIsAllowed()
    {
        SearchProblem problem = Problems.Paper(365, 4);
        int[] best = Problems.Solve(problem, "exact").Sites;
        var hurried = new SearchSettings("auto", TimeLimit: 0) { Hint = best };
        Assert.Equal(best, Searcher.Run(problem, hurried, new Job(1)).Sites);
        foreach (SearchProblem other in new[] { problem with { Included = [1] }, problem with { Forbidden = [(best, best)] }, problem with { Points = 5 }, problem with { Next = [.. Enumerable.Range(115, 365)] } })
            Assert.True(Problems.Allows(other, Searcher.Run(other, hurried, new Job(1)).Sites));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ForbiddingEveryDesignIsAnInputError(string method)
    {
        SearchProblem problem = Problems.Paper(30, 3) with { Forbidden = [([0, 0, 0], [9, 29, 29]), ([10, 0, 0], [29, 20, 29]), ([5, 21, 0], [29, 29, 29])] };
        Assert.Throws<InputException>(() => Problems.Solve(problem, method));
    }

    [Fact]
    public void TheEnumeratorAllocatesNothing()
    {
        SearchProblem problem = Problems.Paper(40, 5);
        var constraints = new Constraints(problem);
        var space = new SearchSpace(problem, constraints, new Deadline(new Job(1), double.PositiveInfinity));
        using var arena = new Arena();
        var layout = new Layout(space, 40, arena);
        var best = new Incumbent(5);
        layout.TryArrange(constraints.Whole.First, constraints.Whole.Last);
        layout.Fill();
        var enumerator = new Enumerator(space, layout, best, arena);
        void Walk()
        {
            best.Clear();
            best.Offer(constraints.Whole.First, 0);
            enumerator.Run([]);
        }

        Walk();
        long before = GC.GetAllocatedBytesForCurrentThread();
        Walk();
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal(Problems.Solve(problem, "branch_and_bound").Sites, best.Design);
    }

    private static void AssertSame(SearchResult one, SearchResult other)
    {
        Assert.Equal(one.Sites, other.Sites);
        Assert.Equal(one, other with { Sites = one.Sites });
    }
}
