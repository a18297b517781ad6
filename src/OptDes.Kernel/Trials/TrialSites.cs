using OptDes.Numerics;

namespace OptDes.Trials;

/// <summary>All that a trial's precision depends on, at some increasing times.</summary>
/// <param name="Times">The sites' times.</param>
/// <param name="Covariance">A: that of a subject's measurements, noise included.</param>
/// <param name="Effect">δ.</param>
/// <param name="Retention">r: the share still in the study, never rising.</param>
/// <param name="Attendance">The chance that someone who is still in the study comes to a visit.</param>
internal sealed record TrialSites(
    double[] Times, Matrix Covariance, double[] Effect, double[] Retention, double Attendance)
{
    public int[] All => [.. Enumerable.Range(0, Times.Length)];

    /// <summary>Whether whoever makes one visit makes them all.</summary>
    public bool HaveNoGaps => Attendance == 1 && Retention[^1] == Retention[0];
}
