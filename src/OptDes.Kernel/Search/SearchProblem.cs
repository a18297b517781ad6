namespace OptDes;

/// <summary>
/// Choose <see cref="Points"/> of the sites, which stand in order of time, to maximise R²(S) = tr(A_SS⁻¹ M_SS).
/// The search knows nothing of targets: they differ only in M.
/// </summary>
/// <param name="Covariance">A: the covariance of the measurements at the sites, with the ridge on its diagonal.</param>
/// <param name="Ridge">The part of each diagonal entry that is ridge; always positive.</param>
/// <param name="Factor">F, a column for each site, with M = FᵀF. Every R² lies in [0, 1].</param>
/// <param name="Points">The size of a design, the included sites among them.</param>
internal sealed record SearchProblem(Matrix Covariance, double[] Ridge, Matrix Factor, int Points)
{
    public int Sites => Covariance.Rows;

    /// <summary>Sites that every design has, ascending. No other site is too close to them: those are left out beforehand.</summary>
    public int[] Included { get; init; } = [];

    /// <summary>For each site, the first that may follow it in a design; never decreasing. Null allows every later site.</summary>
    public int[]? Next { get; init; }

    /// <summary>Designs to avoid: a design is ruled out if, for some box, its k-th site lies in [First[k], Last[k]] for every k.</summary>
    public IReadOnlyList<(int[] First, int[] Last)> Forbidden { get; init; } = [];
}

/// <summary>How to search.</summary>
/// <param name="Method">"auto", "exact", "sequential" or "exchange"; or one half of "exact": "enumeration" or "branch_and_bound".</param>
/// <param name="Seed">Seeds the starts of the exchange.</param>
/// <param name="TimeLimit">In seconds.</param>
/// <param name="Effort">Scales the counted work of "auto" and "exchange", for callers that run many searches.</param>
internal sealed record SearchSettings(string Method, long Seed = 0, double TimeLimit = double.PositiveInfinity, double Effort = 1)
{
    /// <summary>A design worth starting from, such as that of a similar problem. It is ignored if it is not allowed.</summary>
    public int[]? Hint { get; init; }
}

/// <summary>What a search found.</summary>
/// <param name="Sites">The design, ascending, with the included sites.</param>
/// <param name="R2">Its criterion.</param>
/// <param name="Bound">No allowed design has a higher R².</param>
/// <param name="StopReason">"proven", "heuristic", "budget", "time_limit" or "cancelled".</param>
/// <param name="Method">The search that ended it: "enumeration", "branch_and_bound", "exchange" or "sequential".</param>
/// <param name="Nodes">The nodes of the branch and bound.</param>
internal sealed record SearchResult(int[] Sites, double R2, double Bound, string StopReason, string Method, long Nodes)
{
    public bool Proven => StopReason == "proven";
}
