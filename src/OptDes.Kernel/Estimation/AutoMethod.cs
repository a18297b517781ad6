namespace OptDes;

/// <summary>The estimator that method "auto" stands for. docs/likelihood.md gives the reasons.</summary>
internal static class AutoMethod
{
    /// <summary>The likelihood, unless the pilot has more times than its basis can hold and subjects enough to need no shrinkage.</summary>
    public static string Choose(Visits visits, bool hasResponse)
    {
        long times = visits.DistinctTimes.Length;
        bool isAmple = times > CurveBasis.LargestSize && times <= Limits.GridPoints && visits.Subjects >= (hasResponse ? 5 : 2) * times;
        return isAmple && visits.IsComplete ? "sample" : "likelihood";
    }
}
