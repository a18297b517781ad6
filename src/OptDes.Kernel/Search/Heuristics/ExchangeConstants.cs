namespace OptDes.Search;

/// <summary>
/// The constants of the two exchanges. They are judgements, not tuned. For a criterion of trace form,
/// benchmarks/search_proofs.py counts how often the exchange finds a proven optimum, and search_speed.py times it.
/// </summary>
internal static class ExchangeConstants
{
    public const int MostStarts = 16;

    /// <summary>The usual work for each p²G: enough for some hundreds of ascents.</summary>
    public const double UsualWorkPerSize = 2e3;

    /// <summary>A second or two of one core.</summary>
    public const double MostUsualWork = 1e9;

    /// <summary>Less work than this stays on one thread.</summary>
    public const double ThreadedWork = 1e6;

    /// <summary>Bounds an ascent that rounding would keep going in circles.</summary>
    public const int MostSweeps = 200;

    /// <summary>When two neighbours move together, one of them goes at most this many sites.</summary>
    public const int PairReach = 2;

    // A perturbation relocates up to so many points at random, or shifts up to so many neighbours.
    public const int MostRelocated = 3;
    public const int MostShifted = 12;

    /// <summary>The counted work that each of the general exchange's two stages may take.</summary>
    public const double GeneralStageWork = 2e9;

    /// <summary>Each of those stages may evaluate this many designs, whatever they cost.</summary>
    public const int LeastEvaluations = 4;
}
