using OptDes.Models;
using OptDes.Numerics;

namespace OptDes.Prediction;

/// <summary>
/// S = Σ cⱼ exp Z(tⱼ), for a Gaussian Z of covariance K and positive cⱼ, taken as lognormal. With πⱼ each term's share
/// of E S, log S is Σ πⱼ Z(tⱼ) plus a remainder of the second order, which no linear predictor explains.
/// </summary>
internal sealed class LognormalSum
{
    private readonly CurveProcess process;

    public LognormalSum(CurveProcess process, IEnumerable<(Site Site, double Coefficient)> terms)
    {
        this.process = process;
        double MeanAt(Site site) => Math.Exp(process.MeanAt(site) + Covariance(process, site, site) / 2);
        (Site Site, double Amount)[] amounts =
            [.. terms.Select(term => (term.Site, term.Coefficient * MeanAt(term.Site)))];
        Mean = amounts.Sum(term => term.Amount);
        Shares = Array.ConvertAll(amounts, term => (term.Site, term.Amount / Mean));

        // What each pair's covariance has beyond that of each with the linear part.
        double[] withSum = Array.ConvertAll(
            Shares, one => Shares.Sum(other => other.Share * Covariance(process, one.Site, other.Site)));
        double linear = Shares.Zip(withSum, (term, covariance) => term.Share * covariance).Sum();
        Remainder = Math.Max(0, LogMeanExp(this, (i, j) => linear - withSum[i] - withSum[j]));
        LogMean = Math.Log(Mean) - (linear + Remainder) / 2;
    }

    /// <summary>E S.</summary>
    public double Mean { get; }

    /// <summary>E log S.</summary>
    public double LogMean { get; }

    /// <summary>π.</summary>
    public (Site Site, double Share)[] Shares { get; }

    /// <summary>The variance of the remainder; 0 for one term.</summary>
    public double Remainder { get; }

    /// <summary>cov(Z(s), Z(t)), with what extrapolation misses.</summary>
    public static double Covariance(CurveProcess process, Site one, Site other) =>
        process.CovarianceAt(one, other) + (one.Time == other.Time ? process.ExtrapolationVarianceAt(one) : 0);

    /// <summary>The exponent k for which cov(S, S′) = E S · E S′ · (exp k − 1), exactly.</summary>
    public double ExponentWith(LognormalSum other) => LogMeanExp(other, (_, _) => 0);

    /// <summary>log Σ πᵢ π′ⱼ exp(Kᵢⱼ + shift).</summary>
    private double LogMeanExp(LognormalSum other, Func<int, int, double> shift)
    {
        double sum = 0;
        for (int i = 0; i < Shares.Length; i++)
        {
            for (int j = 0; j < other.Shares.Length; j++)
            {
                double exponent = Covariance(process, Shares[i].Site, other.Shares[j].Site) + shift(i, j);
                sum += Shares[i].Share * other.Shares[j].Share * Exponentials.ExpM1(exponent);
            }
        }
        return Exponentials.Log1P(sum);
    }
}
