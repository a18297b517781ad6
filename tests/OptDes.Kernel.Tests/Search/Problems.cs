namespace OptDes.Tests.Search;

/// <summary>Search problems built from first principles, without the kernel's models and targets.</summary>
internal static class Problems
{
    public static readonly string[] Kinds = ["smooth", "rough", "deficient", "noise-free"];
    public static readonly string[] Methods = ["auto", "exact", "enumeration", "branch_and_bound", "exchange", "sequential"];

    public static SearchResult Solve(SearchProblem problem, string method, int threads = 1) => Searcher.Run(problem, new SearchSettings(method), new Job(threads));

    /// <summary>The model of Ji and Müller's Section 6.</summary>
    public static SearchProblem Paper(int sites, int points, bool response = false)
    {
        double[] eigenvalues = Vectors.Tabulate(10, k => k < 4 ? new double[] { 30, 20, 12, 8 }[k] : 30.0 / ((k + 1) * (k + 1)));
        Matrix root = Matrix.Tabulate(10, sites, (k, j) => Math.Sqrt(0.2 * eigenvalues[k]) * Math.Cos((k + 1) * Math.PI * j / (sites - 1)));
        double[] slopes = [1, -2, 1, -2];
        Matrix target = response
            ? Matrix.Tabulate(1, 10, (_, k) => k < 4 ? slopes[k] * Math.Sqrt(eigenvalues[k] / 154.25) : 0)
            : Matrix.Tabulate(10, 10, (c, k) => c == k ? Math.Sqrt(eigenvalues[k] / eigenvalues.Sum()) : 0);
        return From(Products.Gram(root), Vectors.Filled(sites, 0.25), Products.Multiply(target, root), points);
    }

    public static SearchProblem Brownian(int sites, int points, double ridge) =>
        Trajectory(Matrix.Tabulate(sites, sites, (i, j) => Math.Min(i, j) / (sites - 1.0)), ridge, points);

    /// <summary>Recovery of the curve under trapezoid weights.</summary>
    public static SearchProblem Trajectory(Matrix covariance, double ridge, int points)
    {
        int sites = covariance.Rows;
        double[] weights = Vectors.Tabulate(sites, j => j == 0 || j == sites - 1 ? 0.5 : 1);
        double total = Vectors.Dot(weights, covariance.Diagonal());
        return From(covariance, Vectors.Filled(sites, ridge), covariance.Copy().ScaleRows([.. weights.Select(w => Math.Sqrt(w / total))]), points);
    }

    public static SearchProblem From(Matrix covariance, double[] ridge, Matrix factor, int points)
    {
        Matrix withRidge = covariance.Copy();
        for (int j = 0; j < ridge.Length; j++) withRidge[j, j] += ridge[j];
        return new SearchProblem(withRidge, ridge, factor, points);
    }

    /// <summary>A random covariance of one of the <see cref="Kinds"/>, with a random target, noise and scale.</summary>
    public static SearchProblem Random(string kind, int sites, int points, RandomStream random)
    {
        int rank = kind switch { "rough" => sites, "deficient" => 1 + random.Below(points + 1), _ => 4 + random.Below(8) };
        double decay = kind == "rough" ? 0.3 + 0.7 * random.Uniform() : 0.5 + 2 * random.Uniform(), scale = Math.Pow(10, random.Below(13) - 6);
        var root = new Matrix(rank, sites);
        for (int k = 0; k < rank; k++)
        {
            double phase = 2 * Math.PI * random.Uniform(), size = scale * (0.5 + random.Uniform()) / Math.Pow(k + 1, decay);
            for (int j = 0; j < sites; j++) root[k, j] = size * Math.Cos(phase + (k + 0.5) * Math.PI * j / sites);
        }
        Matrix covariance = Products.Gram(root);
        double exponent = kind switch { "noise-free" => 6 + 4 * random.Uniform(), "deficient" => 10 * random.Uniform(), _ => 3 * random.Uniform() };
        double level = covariance.Diagonal().Average() * Math.Pow(10, -exponent), spread = random.Below(2) * 3;

        // The curve, a response, or a few features: each is a linear map of the components.
        Matrix target = random.Below(3) switch
        {
            0 => root.Transposed(),
            int choice => Matrix.Tabulate(choice == 1 ? 1 : 2 + random.Below(3), rank, (_, _) => random.Gaussian()),
        };
        target.Scale(Math.Sqrt((random.Below(2) == 0 ? 1 : 0.7) / Vectors.SquaredNorm(target.Data)));
        return From(covariance, Vectors.Tabulate(sites, _ => level * (1 + spread * random.Uniform())), Products.Multiply(target, root), points);
    }

    /// <summary>Adds included sites, a least gap between uneven times and forbidden boxes, each half of the time.</summary>
    public static SearchProblem Constrain(SearchProblem problem, RandomStream random)
    {
        int sites = problem.Sites, points = problem.Points;
        int[] included = random.Below(2) == 0 ? [] : [.. random.Permutation(sites).Take(1 + random.Below(Math.Min(points, 2))).Order()];
        double gap = random.Below(2) * random.Uniform() * sites / points;
        double[] times = new double[sites];
        for (int j = 1; j < sites; j++) times[j] = times[j - 1] + (included.Contains(j) || included.Contains(j - 1) ? gap : 0) + 0.5 + random.Uniform();
        int[] next = [.. times.Select((time, j) => Math.Max(j + 1, Vectors.LowerBound(times, time + gap)))];
        problem = problem with { Included = included, Next = gap > 0 ? next : null };
        if (!Designs(problem).Any()) problem = problem with { Next = null };
        for (int boxes = random.Below(2) * (1 + random.Below(3)); boxes > 0; boxes--)
        {
            int reach = random.Below(4);
            int[] centre = Searcher.Run(problem, new SearchSettings("exchange", Effort: 0.01), new Job(1)).Sites;
            SearchProblem narrower = problem with { Forbidden = [.. problem.Forbidden, ([.. centre.Select(j => j - reach)], [.. centre.Select(j => j + reach)])] };
            if (Designs(narrower).Any()) problem = narrower;
        }
        return problem;
    }

    public static bool Allows(SearchProblem problem, int[] design) =>
        design.Length == problem.Points && design[0] >= 0 && design[^1] < problem.Sites && problem.Included.All(design.Contains)
        && design.Zip(design.Skip(1)).All(pair => pair.Second >= (problem.Next?[pair.First] ?? pair.First + 1))
        && !problem.Forbidden.Any(box => Enumerable.Range(0, design.Length).All(k => box.First[k] <= design[k] && design[k] <= box.Last[k]));

    /// <summary>Every allowed design, earliest first.</summary>
    public static IEnumerable<int[]> Designs(SearchProblem problem, Box? within = null)
    {
        IEnumerable<int[]> Extend(int[] start, int from) => start.Length == problem.Points ? [start]
            : Enumerable.Range(from, problem.Sites - from)
                .Where(site => within?.Holds(start.Length, site) != false && problem.Included.All(due => due >= site || start.Contains(due)))
                .SelectMany(site => Extend([.. start, site], problem.Next?[site] ?? site + 1));
        return Extend([], 0).Where(design => Allows(problem, design));
    }
}
