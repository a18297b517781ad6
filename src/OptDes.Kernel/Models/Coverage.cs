namespace OptDes.Models;

/// <summary>
/// When a pilot's subjects were seen, as far as a design must know it. It says nothing of any one of them.
/// </summary>
/// <param name="GridKind">Where the model's times come from.</param>
/// <param name="Range">From the first visit to the last.</param>
/// <param name="Gaps">The open stretches with next to no visits.</param>
/// <param name="Retention">
/// The share still in the study at each time of the grid; null if nobody is seen to leave.
/// </param>
internal sealed record Coverage(GridKind GridKind, Period Range, Period[] Gaps, double[]? Retention);
