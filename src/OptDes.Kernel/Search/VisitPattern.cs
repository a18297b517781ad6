namespace OptDes.Search;

/// <summary>The visits of a design that a subject attends.</summary>
/// <param name="Attended">Their places in the design, ascending from 0. There may be none.</param>
/// <param name="Probability">The share of subjects who attend just these.</param>
internal sealed record VisitPattern(int[] Attended, double Probability);
