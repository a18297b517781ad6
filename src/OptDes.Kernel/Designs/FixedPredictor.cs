using OptDes.Models;
using OptDes.Numerics;
using OptDes.Targets;

namespace OptDes.Designs;

/// <summary>
/// The best predictor for one schedule, and the R² of those same coefficients when the visits move or the model is
/// another. That R² is linear in B and BBᵀ, so their means serve for subjects who drop out and miss visits.
/// </summary>
internal sealed class FixedPredictor
{
    private readonly DesignProblem problem;
    private readonly CurveProcess process;
    private readonly Site[] centre;
    private readonly ExpectedPrediction expected;

    /// <summary>B, a row per visit.</summary>
    private readonly Matrix coefficients;

    /// <summary>H = BBᵀ.</summary>
    private readonly Matrix products;

    /// <param name="problem">The model, the target and who is absent.</param>
    /// <param name="times">The schedule, in order.</param>
    /// <param name="job">Cancellation.</param>
    /// <param name="retention">The share taken to be in the study at each visit; by default that at its time.</param>
    public FixedPredictor(DesignProblem problem, double[] times, Job job, double[]? retention = null)
    {
        this.problem = problem;
        process = problem.Process;
        centre = process.SitesAt(times);
        retention ??= problem.Absences.RetentionAt(times);
        expected = new ExpectedPrediction(problem, problem.Absences, centre, retention, job);
        Gains = expected.Gains();
        R2 = Vectors.Dot(retention, Gains);
        (coefficients, products) = expected.Moments();
    }

    public double R2 { get; }

    /// <summary>For each visit, the growth of R² with the share who are still in the study.</summary>
    public double[] Gains { get; }

    public int Outcomes => coefficients.Columns;

    /// <summary>The R² of these coefficients if the truth is another model on the same grid.</summary>
    public double R2Under(DesignProblem truth, Job job) => R2Under(truth.Process, truth.Factor, job);

    /// <summary>The same, from the truth's process and its target's factor.</summary>
    public double R2Under(CurveProcess truth, TargetFactor trueFactor, Job job)
    {
        // The coefficients are for this model's scaled outcomes, so the truth's covariances are put on that scale.
        Matrix cross = trueFactor.At(centre, scaledAs: problem.Factor, job).Transposed();
        double[] ratios = trueFactor.SquaredScaleRatios(problem.Factor);
        Matrix weighted = coefficients.Copy().ScaleColumns(ratios);
        double covariation = Vectors.Dot(weighted.Data, cross.Data);

        // The measurements' second moments about this model's mean, and the error in the target's mean.
        double[] shifts = Array.ConvertAll(centre, site => truth.MeanAt(site) - process.MeanAt(site));
        Matrix moments = truth.MeasurementCovariance(centre, job).AddOuter(1, shifts, shifts);
        double squares = Vectors.Dot(expected.Moments(ratios).Products.Data, moments.Data);
        double[] bias = problem.Factor.MeansLess(trueFactor);
        double squaredBias = bias.Zip(ratios, (error, ratio) => ratio * error * error).Sum();
        return 2 * covariation - squares - 2 * Vectors.Dot(weighted.TransposeTimes(shifts), bias) - squaredBias;
    }

    /// <summary>The change in R² if visit k alone moves to each of the sites.</summary>
    public double[] Changes(int k, Site[] sites)
    {
        Site[] all = [.. sites, centre[k]];
        double[] terms = problem.Factor.Combine(coefficients.Row(k), all);
        for (int i = 0; i < all.Length; i++)
        {
            terms[i] = 2 * terms[i] - products[k, k] * process.MeasurementVarianceAt(all[i]);
            for (int l = 0; l < centre.Length; l++)
            {
                if (l != k) terms[i] -= 2 * products[k, l] * process.CovarianceAt(all[i], centre[l]);
            }
        }
        return Vectors.Tabulate(sites.Length, i => terms[i] - terms[^1]);
    }

    /// <summary>The least that moving visits k and l together adds to their single changes; never positive.</summary>
    public double LeastInteraction(int k, Site[] first, int l, Site[] second)
    {
        double unmoved = process.CovarianceAt(centre[k], centre[l]);
        double[] secondAlone = Array.ConvertAll(second, site => process.CovarianceAt(centre[k], site) - unmoved);
        double least = 0;
        foreach (Site site in first)
        {
            double firstAlone = process.CovarianceAt(site, centre[l]);
            for (int j = 0; j < second.Length; j++)
            {
                double together = process.CovarianceAt(site, second[j]) - firstAlone - secondAlone[j];
                least = Math.Min(least, -2 * products[k, l] * together);
            }
        }
        return least;
    }
}
