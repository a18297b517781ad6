namespace OptDes;

/// <summary>The estimator that method "auto" stands for. docs/likelihood.md gives the reasons.</summary>
internal static class AutoMethod
{
    public static string Choose(Visits visits, bool hasResponse) =>
        visits.IsComplete && !hasResponse && visits.Subjects >= 10 * visits.DistinctTimes.Length ? "sample" : "likelihood";
}
