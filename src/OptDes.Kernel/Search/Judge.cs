namespace OptDes;

/// <summary>One thread's way to put designs before an incumbent.</summary>
internal sealed class Judge(SearchProblem problem, Constraints constraints)
{
    private readonly Criterion criterion = new(problem, problem.Points);
    private readonly int[] sites = new int[problem.Points];

    /// <summary>The counted work of one design. All work is counted in units of about a nanosecond of a current core.</summary>
    public double Cost { get; } = 20 + problem.Points * (20 + problem.Factor.Rows * 1.5 + problem.Points * (5 + problem.Factor.Rows / 16.0));

    /// <summary>Takes a well-spaced design, ascending.</summary>
    public void Offer(ReadOnlySpan<int> design, Incumbent best)
    {
        if (constraints.Forbids(design)) return;
        constraints.Expand(design, sites);
        best.Offer(design, criterion.Of(sites));
    }
}
