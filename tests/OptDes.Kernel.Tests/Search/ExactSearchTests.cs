using CsCheck;
using OptDes.Numerics;
using OptDes.Runtime;
using OptDes.Search;

namespace OptDes.Tests.Search;

public class ExactSearchTests
{
    /// <summary>Each kind of covariance, without and with dropout.</summary>
    public static IEnumerable<object[]> Kinds =>
        Problems.Kinds.SelectMany(kind => new object[][] { [kind, false], [kind, true] });

    [Theory]
    [InlineData(51, 3, false, 0.7638270259)]
    [InlineData(51, 4, false, 0.8906289651)]
    [InlineData(51, 8, false, 0.9579284858)]
    [InlineData(101, 4, false, 0.8914874381)]
    [InlineData(101, 6, false, 0.9368158892)]
    [InlineData(101, 8, false, 0.9582967180)]
    [InlineData(365, 4, false, 0.8917164459)]
    [InlineData(101, 4, true, 0.977341876)]
    [InlineData(101, 6, true, 0.988120539)]
    [InlineData(101, 8, true, 0.990534152)]
    public void ThePapersModelHasItsReferenceValues(int sites, int points, bool response, double expected)
    {
        Problem problem = Problems.Paper(sites, points, response);
        SearchMethod[] methods = points == 8
            ? [SearchMethod.Auto, SearchMethod.Exact]
            : [SearchMethod.Enumeration, SearchMethod.BranchAndBound];
        foreach (SearchMethod method in methods)
        {
            SearchResult result = problem.Solve(method);
            Assert.True(result.Proven);
            Assert.Equal(expected, result.R2, 1e-9);
        }
    }

    [Fact]
    public void BrownianMotionIsBestMeasuredAtThreeQuarters()
    {
        SearchResult result = Problems.Brownian(201, 1, 1e-10).Solve(SearchMethod.Exact);
        Assert.Equal([150], result.Sites);
        Assert.Equal(0.75, result.R2, 1e-4);
    }

    [Fact]
    public void OfTwoMirrorImagesTheEarlierWins()
    {
        foreach ((int sites, int points) in new[] { (50, 1), (50, 3), (51, 4), (40, 5), (41, 6) })
        {
            int[] design = Problems.Paper(sites, points).Solve(SearchMethod.Exact).Sites;
            int[] mirror = [.. design.Select(site => sites - 1 - site).Order()];
            Assert.True(design.AsSpan().SequenceCompareTo(mirror) <= 0);
            Assert.Equal(design, Problems.Paper(sites, points).Solve(SearchMethod.BranchAndBound).Sites);
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void EverySearchAgreesWithSolvingEverySubset(string kind, bool dropout) =>
        Sample(Gen.Int[1, 26], dropout ? 80 : 150, (sites, random) =>
        {
            int mostPoints = sites switch { <= 9 => sites, <= 17 => 5, _ => 3 };
            int points = 1 + random.Below(mostPoints);
            Problem problem = Problems.Constrain(Draw(kind, dropout, sites, points, random), random);
            AssertAgreesWithOracle(problem, Problems.Methods);
        });

    [Theory]
    [MemberData(nameof(Kinds))]
    public void TheFilterLosesNoDesignToRounding(string kind, bool dropout) =>
        Sample(Gen.Int[6, 19], 100, (sites, random) =>
        {
            Problem problem = Problems.Constrain(Draw(kind, dropout, sites, 2 + random.Below(4), random), random);
            int[] first = Problems.Designs(problem)
                .MaxBy(design => Math.Floor(problem.Criterion.R2(design) * (1L << 34) + 0.5))!;
            Assert.Equal(first, problem.Solve(SearchMethod.Enumeration).Sites);
        });

    [Theory]
    [MemberData(nameof(Kinds))]
    public void BranchAndBoundEqualsEnumeration(string kind, bool dropout) =>
        Sample(Gen.Int[20, 64], 100, (sites, random) =>
        {
            int points = 2 + random.Below(sites switch { < 26 => 5, < 36 => 4, _ => 3 });
            Problem problem = Problems.Constrain(Draw(kind, dropout, sites, points, random), random);
            SearchResult expected = problem.Solve(SearchMethod.Enumeration);
            Assert.Equal(expected.Sites, problem.Solve(SearchMethod.Exact).Sites);

            // From the earliest design, the tree must find the winner by itself, and its bound is seen at every stage.
            if (problem.Included.Length == points) return;
            SearchSpace space = problem.Space();
            Constraints constraints = space.Constraints;
            var best = new Incumbent(constraints.Points);
            space.NewEvaluator().Offer(constraints.Earliest(new Job(1)), best);
            var tree = new BranchAndBound(space, new Relaxation(space, expected.R2, 1e8), best, 0);
            while (!tree.Run(1.5 * tree.Work + 1, 1e5))
                Assert.True(Math.Max(tree.Bound, best.Ceiling) >= expected.R2);
            Assert.Equal(expected.Sites, constraints.Expand(best.Design));
        });

    [Theory]
    [MemberData(nameof(Kinds))]
    public void TheBoundOfAnyBoxCoversItsDesigns(string kind, bool dropout) =>
        Sample(Gen.Int[12, 40], 150, (sites, random) =>
        {
            int points = 1 + random.Below(4);
            Problem problem = Draw(kind, dropout, sites, points, random);
            SearchSpace space = problem.Space();
            Constraints constraints = space.Constraints;
            int[] centre = RandomDesigns.Draw(problem.Rule, 1, random)[0];
            int[] first = [.. centre.Select(j => Math.Max(0, j - random.Below(4)))];
            int[] last = [.. centre.Select(j => Math.Min(sites - 1, j + random.Below(4)))];
            Node node = Node.Root(new Box(first, last), 1).CopyTo(new Node(points, 32));
            Assert.True(constraints.Tighten(node.First, node.Last));
            var box = new Box([.. node.First], [.. node.Last]);
            int[] winner = Problems.Designs(problem, box).MaxBy(design => Oracle.R2(problem, design))!;
            double floor = Oracle.R2(problem, winner) - Oracle.Tolerance(problem);

            // A low R² lets the relaxation drop much of F, which the bound must make up for.
            using var arena = new Arena();
            var relaxation = new Relaxation(space, random.Below(2) == 0 ? 0.99 : -100, 1e8);
            NodeBound dual = NodeBound.For<Lanes128>(space, relaxation, 32, arena);
            for (int pass = 0; pass < 6; pass++)
            {
                dual.Improve(node, floor);
                Assert.InRange(dual.Of(node), floor, double.MaxValue);
                dual.Narrow(node, floor);
                Assert.True(constraints.Tighten(node.First, node.Last));
                Assert.True(new Box(node.First, node.Last).Holds(winner, winner));
                node.ProjectSupport();
                node.ExtendSupport(dual.BestSites);
            }
        });

    [Theory]
    [InlineData("smooth", false, 36, 7)]
    [InlineData("rough", false, 36, 7)]
    [InlineData("noise-free", false, 130, 4)]
    [InlineData("smooth", true, 36, 7)]
    [InlineData("rough", true, 36, 7)]
    public void ExactEqualsEnumerationWhereItUsesBothSearches(string kind, bool dropout, int sites, int points) =>
        Sample(Gen.Const(sites), 12, (_, random) =>
        {
            Problem problem = Draw(kind, dropout, sites, points, random);
            int[] expected = problem.Solve(SearchMethod.Enumeration).Sites;
            Assert.Equal(expected, problem.Solve(SearchMethod.Exact, threads: 2).Sites);
        });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void EnumeratingTheOpenBoxesFinishesAProof(bool dropout) =>
        Sample(Gen.Int[24, 40], 40, (sites, random) =>
        {
            Problem problem = Problems.Constrain(Draw("rough", dropout, sites, 5, random), random);
            SearchSpace space = problem.Space(threads: 2);
            Constraints constraints = space.Constraints;
            var best = new Incumbent(constraints.Points);
            space.NewEvaluator().Offer(constraints.Earliest(new Job(1)), best);
            var tree = new BranchAndBound(space, new Relaxation(space, 0.9, 1e8), best, 0);
            tree.Run(1e5, 1e5);
            using var enumeration = new Enumeration(space, space.NewEvaluator(), best.Floor);
            enumeration.Run(tree.Open, best, 1);
            Assert.Equal(problem.Solve(SearchMethod.Enumeration).Sites, constraints.Expand(best.Design));
        });

    [Theory]
    [InlineData("white")]
    [InlineData("constant")]
    [InlineData("exchangeable")]
    [InlineData("no target")]
    public void AFlatCriterionIsSettledWithoutTryingItsTies(string kind)
    {
        Problem Flat(int sites, int points) => kind switch
        {
            "white" => Problems.Trajectory(Matrix.Identity(sites), 0.1, points),
            "constant" => Problems.Trajectory(Matrix.Tabulate(sites, sites, (_, _) => 3), 0.1, points),
            "exchangeable" => Problems.Trajectory(Matrix.Tabulate(sites, sites, (i, j) => i == j ? 2 : 1), 0.1, points),
            _ => Problems.Paper(sites, points) with { Factor = new Matrix(1, sites) },
        };

        // The ends weigh less, which matters only where a site tells more about itself than about the others.
        SearchResult result = Flat(200, 12).Solve(new SearchSettings(SearchMethod.Auto, Effort: 0.01));
        Assert.True(result.Proven);
        Assert.Equal(Enumerable.Range(kind is "white" or "exchangeable" ? 1 : 0, 12), result.Sites);

        Sample(Gen.Int[8, 16], 40, (sites, random) =>
        {
            Problem problem = Problems.Constrain(Flat(sites, 1 + random.Below(4)), random);
            double optimum = Oracle.Best(problem);
            int[] earliest = Problems.Designs(problem).First(design => Oracle.R2(problem, design) > optimum - 1e-12);
            Assert.Equal(earliest, problem.Solve(SearchMethod.Exact).Sites);
        });
    }

    [Fact]
    public void WhiteNoiseOfUnequalSizeIsProvenAtTheRoot()
    {
        double[] variances = [.. new RandomStream(1, 0).Permutation(700).Select(rank => 1.0 + rank)];
        variances[0] = 0.5;
        variances[^1] = 0.5;
        Problem problem = Problems.Trajectory(Matrix.Identity(700).ScaleRows(variances), 0.1, 10);
        SearchResult result = problem.Solve(SearchMethod.Auto);
        Assert.True(result.Proven);
        Assert.InRange(result.Nodes, 0, 3);
        Assert.Equal(Enumerable.Range(0, 700).OrderByDescending(j => variances[j]).Take(10).Order(), result.Sites);
    }

    [Fact]
    public void MorePointsThanComponentsWithoutNoiseAreProven()
    {
        Matrix covariance = Matrix.Tabulate(101, 101, (i, j) => 1 + Math.Cos(3.0 * (i - j) / 101));
        SearchResult result = Problems.Trajectory(covariance, 2e-10, 6).Solve(SearchMethod.Auto);
        Assert.True(result.Proven);
        Assert.InRange(result.R2, 1 - 1e-9, 1);
    }

    /// <summary>
    /// Runs a property on seeded cases. CsCheck seeds only its first case, so the others are drawn from that one.
    /// </summary>
    internal static void Sample(Gen<int> sites, int cases, Action<int, RandomStream> property) =>
        Gen.Select(sites, Gen.Long).Array[cases].Sample(
            drawn =>
            {
                foreach ((int size, long seed) in drawn) property(size, new RandomStream(seed, 0));
            },
            seed: "0000OptDes01", iter: 1, threads: 1);

    internal static void AssertAgreesWithOracle(Problem problem, IEnumerable<SearchMethod> methods)
    {
        double optimum = Oracle.Best(problem);
        double tolerance = Oracle.Tolerance(problem);
        foreach (SearchMethod method in methods)
        {
            SearchResult result = problem.Solve(method);
            Assert.True(Problems.Allows(problem, result.Sites), method.ToString());
            Assert.Equal(Oracle.R2(problem, result.Sites), result.R2, tolerance);
            Assert.InRange(result.Bound, optimum - tolerance, 1);
            bool isHeuristic = method is SearchMethod.Sequential or SearchMethod.Exchange;
            bool hasChoice = problem.Included.Length < problem.Points;
            Assert.Equal(isHeuristic && hasChoice ? SearchStop.Heuristic : SearchStop.Proven, result.Stop);
            if (result.Proven) Assert.Equal(optimum, result.R2, tolerance);
        }
    }

    private static Problem Draw(string kind, bool dropout, int sites, int points, RandomStream random)
    {
        Problem problem = Problems.Random(kind, sites, points, random);
        return dropout ? Problems.WithDropout(problem, random) : problem;
    }
}
