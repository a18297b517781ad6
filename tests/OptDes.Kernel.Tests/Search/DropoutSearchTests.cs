using CsCheck;
using OptDes.Numerics;
using OptDes.Search;

namespace OptDes.Tests.Search;

/// <summary>What is peculiar to dropout. The other tests of the searches also run with it.</summary>
public class DropoutSearchTests
{
    private static readonly SearchMethod[] Proofs =
        [SearchMethod.Auto, SearchMethod.Exact, SearchMethod.Enumeration, SearchMethod.BranchAndBound];

    [Theory]
    [InlineData(false, 0.4916899900, new[] { 4, 18 })]
    [InlineData(false, 0.6214515154, new[] { 3, 13, 24 })]
    [InlineData(false, 0.7105968496, new[] { 3, 13, 22, 32 })]
    [InlineData(true, 0.5838786345, new[] { 14, 31, 47 })]
    public void ThePapersModelHasItsReferenceValues(bool response, double expected, int[] sites)
    {
        foreach (SearchMethod method in Proofs)
        {
            SearchResult result = Problems.PaperWithDropout(51, sites.Length, response).Solve(method);
            Assert.True(result.Proven);
            Assert.Equal(sites, result.Sites);
            Assert.Equal(expected, result.R2, 1e-9);
        }
    }

    [Fact]
    public void TheDefaultSearchProvesOrdinaryProblems()
    {
        foreach (int[] included in new int[][] { [], [0], [50], [0, 25, 50] })
        {
            Problem problem = Problems.PaperWithDropout(51, 6) with { Included = included };
            SearchResult result = problem.Solve(SearchMethod.Auto);
            Assert.True(result.Proven);
            Assert.Equal(problem.Solve(SearchMethod.BranchAndBound).Sites, result.Sites);
        }
    }

    [Fact]
    public void AConstantRetentionScalesTheR2AndKeepsTheDesign()
    {
        Problem problem = Problems.Paper(40, 5) with { Included = [17] };
        SearchResult complete = problem.Solve(SearchMethod.Exact);
        foreach (double share in new[] { 1, 0.5 })
        {
            SearchResult result = (problem with { Retention = Vectors.Filled(40, share) }).Solve(SearchMethod.Exact);
            Assert.Equal(complete.Sites, result.Sites);
            Assert.Equal(share * complete.R2, result.R2, 1e-15);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    [InlineData(9)]
    public void VisitsThatNobodyReachesGoAsEarlyAsTheyMay(int reached)
    {
        double[] retention = Vectors.Tabulate(200, j => j < reached ? 1 - 0.1 * j : 0);
        Problem problem = Problems.Paper(200, 12) with { Retention = retention, Included = [150] };
        SearchResult result = problem.Solve(new SearchSettings(SearchMethod.Auto, Effort: 0.1));
        Assert.True(result.Proven);
        Assert.Equal([.. Enumerable.Range(0, 11), 150], result.Sites);
    }

    [Fact]
    public void ManyIncludedSitesKeepTheirPlacesInTime() =>
        ExactSearchTests.Sample(Gen.Int[9, 15], 60, (sites, random) =>
        {
            int[] included = [.. random.Permutation(sites).Take(3 + random.Below(4)).Order()];
            Problem problem = Problems.Random("rough", sites, included.Length + 1 + random.Below(3), random);
            problem = Problems.WithDropout(problem, random) with { Included = included };
            ExactSearchTests.AssertAgreesWithOracle(problem, Problems.Methods);
        });

    [Fact]
    public void SlotsThatShareTheirMultipliersLoseNoDesign() =>
        ExactSearchTests.Sample(Gen.Int[29, 31], 4, (sites, random) =>
        {
            const int Points = ProofConstants.Bounding.MostStages + 2;
            Problem problem = Problems.WithDropout(Problems.Random("smooth", sites, Points, random), random);
            SearchResult expected = problem.Solve(SearchMethod.Enumeration);
            SearchSpace space = problem.Space();
            var best = new Incumbent(Points);
            space.NewEvaluator().Offer(space.Constraints.Whole.Last, best);
            var tree = new BranchAndBound(space, new Relaxation(space, expected.R2, 1e8), best, 0);
            Assert.True(tree.Run(double.PositiveInfinity, 1e5));
            Assert.Equal(expected.Sites, best.Design);
        });

    [Fact]
    public void RandomDesignsAreUniformOverThoseWithThePinnedSites()
    {
        const int PerDesign = 200;
        Problem problem = Problems.PaperWithDropout(10, 5) with { Included = [0, 4, 7] };
        Constraints constraints = Constraints.For(problem.Criterion, problem.Rule);
        Assert.Equal([3, 6], constraints.Pinned);
        var designs = new RandomDesigns(constraints);
        var random = new RandomStream(1, 0);
        string[] allowed = [.. Problems.Designs(problem).Select(design => string.Join(' ', design))];
        var counts = Enumerable.Range(0, PerDesign * allowed.Length)
            .CountBy(_ => string.Join(' ', constraints.Expand(designs.Draw(random))))
            .ToArray();
        Assert.Equal(allowed.Length, designs.Count);
        Assert.Equal(allowed.Order(), counts.Select(count => count.Key).Order());
        Assert.All(counts, count => Assert.Equal(PerDesign, count.Value, 5 * Math.Sqrt(PerDesign)));
    }

    [Theory]
    [InlineData(SearchMethod.Auto, 1, 10)]
    [InlineData(SearchMethod.BranchAndBound, 1, 6)]
    [InlineData(SearchMethod.Enumeration, 1, 6)]
    [InlineData(SearchMethod.Exchange, 1, 10)]
    [InlineData(SearchMethod.Auto, 0.8, 7)]
    [InlineData(SearchMethod.Auto, 0.8, 14)]
    [InlineData(SearchMethod.Enumeration, 0.8, 5)]
    public void TheNumberOfThreadsDoesNotShow(SearchMethod method, double attendance, int points)
    {
        Problem problem = Problems.PaperWithDropout(61, points) with { Attendance = attendance, Included = [40] };
        var settings = new SearchSettings(method, Seed: 3, Effort: 0.02);
        SearchResult one = problem.Solve(settings);
        SearchResult three = problem.Solve(settings, threads: 3);
        Assert.Equal(one.Sites, three.Sites);
        Assert.Equal(one with { Sites = three.Sites }, three);
    }
}
