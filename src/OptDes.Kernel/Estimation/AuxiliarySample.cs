using OptDes.Numerics;
using OptDes.Pilots;

namespace OptDes.Estimation;

/// <summary>The subjects that the likelihood sees when its fit only serves another.</summary>
internal static class AuxiliarySample
{
    /// <summary>
    /// Those who have a response, and then those with more than one visit, may be few and must not be lost.
    /// </summary>
    public static int[] Of(Visits visits, double[]? responses, long seed) =>
    [
        .. new RandomStream(seed, 0).Permutation(visits.Subjects)
            .OrderBy(i => responses is not null && double.IsNaN(responses[i]))
            .ThenBy(i => visits.CountOf(i) == 1)
            .Take(LikelihoodConstants.MostTuningSubjects)
            .Order(),
    ];
}
