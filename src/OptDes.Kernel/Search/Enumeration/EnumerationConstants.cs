namespace OptDes.Search;

/// <summary>
/// The constants of the enumeration. They are judgements, not tuned. benchmarks/search_speed.py times
/// the enumeration against a hand-vectorised one in C, and two threads against one.
/// </summary>
internal static class EnumerationConstants
{
    /// <summary>The counted work that is worth a thread. Starting one costs about a tenth of this.</summary>
    public const double WorkPerThread = 5e5;

    /// <summary>The most numbers that all threads together may hold: 1 GiB.</summary>
    public const long MostDoubles = 1 << 27;

    /// <summary>From this many points on, a task fixes two of them rather than one, and still leaves three.</summary>
    public const int PointsForPairTasks = 5;

    /// <summary>If pinned sites can take their slots in more ways than this, enumeration counts as endless.</summary>
    public const int MostBoxes = 4096;

    /// <summary>A margin under this fraction of the least ridge lets next to no design through the filter.</summary>
    public const double NegligibleMargin = 1e-9;

    // The sample of random designs that shows how many would pass the filter.
    public const int LeastDraws = 4;
    public const int MostDraws = 256;
    public const int EnoughPassed = 8;
    public const double MostSamplingWork = 1e7;

    /// <summary>The enumeration costs at least this many times as much as the sample.</summary>
    public const double CostPerSamplingWork = 100;

    /// <summary>Equivalent sites are used only if their runs are at least this long on average.</summary>
    public const int LeastMeanRun = 2;

    // A level that is being written looks at the deadline every so many columns (a power of two), once they are long.
    public const int LevelColumnsPerPoll = 256;
    public const int LongColumn = 512;
}
