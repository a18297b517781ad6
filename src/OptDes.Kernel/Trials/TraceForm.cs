using OptDes.Models;
using OptDes.Numerics;
using OptDes.Search;

namespace OptDes.Trials;

/// <summary>The information δᵀA⁻¹δ as a design's criterion, with M = δδᵀ, so that its proofs serve.</summary>
/// <param name="Criterion">The information, as a share of <paramref name="Unit"/>.</param>
/// <param name="Unit">That of a visit at every site, if nobody left.</param>
/// <param name="MostInformation">The same with dropout.</param>
internal sealed record TraceForm(TraceCriterion Criterion, double Unit, double MostInformation)
{
    public static TraceForm Of(TrialSites sites, CurveProcess process, Job job)
    {
        int count = sites.Times.Length;
        Matrix lower = Cholesky.Factor(sites.Covariance, job);
        double[] whitened = Cholesky.SolveLower(lower, Matrix.FromRows(sites.Effect, count, 1), job).Column(0);
        double[] gains = Array.ConvertAll(whitened, entry => entry * entry);
        double unit = gains.Sum();
        if (!(unit > 0)) throw new InputException("effect is 0 at every allowed time, so no trial could detect it.");
        if (double.IsInfinity(unit))
            throw new InputException("effect is out of all proportion to the model's variance.");

        Matrix factor = Matrix.FromRows(sites.Effect, 1, count).Scale(1 / Math.Sqrt(unit));
        double[] independent = process.IndependentVariances(process.SitesAt(sites.Times));
        var criterion = new TraceCriterion(sites.Covariance, independent, factor)
        {
            Retention = sites.Retention,
            Attendance = sites.Attendance,
        };
        return new TraceForm(criterion, unit, Vectors.Dot(gains, sites.Retention));
    }
}
