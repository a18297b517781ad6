using OptDes.Models;
using OptDes.Numerics;
using OptDes.Prediction;
using OptDes.Search;

namespace OptDes.Designs;

/// <summary>
/// Means over subjects who drop out and miss visits, each of whom is predicted as well as their own measurements allow.
/// With B a subject's coefficients, the rows of the visits that they lack are 0.
/// </summary>
internal sealed class ExpectedPrediction
{
    private readonly Absences absences;
    private readonly double[] retention;
    private readonly Matrix covariance;
    private readonly Matrix cross;
    private readonly Job job;

    /// <summary>That of all the visits, which is the only one where none is missed.</summary>
    private Conditioning? complete;

    /// <param name="problem">The process and the target.</param>
    /// <param name="absences">The attendance.</param>
    /// <param name="sites">The visits, in order of time.</param>
    /// <param name="retention">The share still in the study at each.</param>
    /// <param name="job">Cancellation.</param>
    public ExpectedPrediction(DesignProblem problem, Absences absences, Site[] sites, double[] retention, Job job)
    {
        this.absences = absences;
        this.retention = retention;
        this.job = job;
        covariance = problem.Process.MeasurementCovariance(sites, job);
        cross = problem.Factor.At(sites, job).Transposed();
    }

    private int Visits => retention.Length;

    /// <summary>What each visit adds to the R² of the earlier ones, for someone who is still in the study.</summary>
    public double[] Gains()
    {
        double[] gains = new double[Visits];
        foreach (VisitPattern pattern in absences.Patterns(Visits))
        {
            double[] own = Given(pattern).Gains();
            foreach ((int k, int visit) in pattern.Attended.Index()) gains[visit] += pattern.Probability * own[k];
        }
        return gains;
    }

    /// <summary>
    /// The means of B and of B·diag(weights)·Bᵀ, with a weight for each number predicted; 1 by default.
    /// </summary>
    public (Matrix Coefficients, Matrix Products) Moments(double[]? weights = null)
    {
        var coefficients = new Matrix(Visits, cross.Columns);
        var products = new Matrix(Visits, Visits);
        foreach (VisitPattern pattern in absences.Patterns(Visits))
        {
            (int[] attended, double probability) = pattern;
            Conditioning conditioning = Given(pattern);
            double[] staying = Array.ConvertAll(attended, visit => retention[visit]);
            Matrix own = conditioning.MeanCoefficients(staying, job);
            Matrix ownProducts = conditioning.MeanProducts(staying, weights, job);
            foreach ((int k, int visit) in attended.Index())
            {
                Vectors.AddScaled(coefficients.Row(visit), probability, own.Row(k));
                foreach ((int l, int other) in attended.Index())
                    products[visit, other] += probability * ownProducts[k, l];
            }
        }
        return (coefficients, products);
    }

    private Conditioning Given(VisitPattern pattern)
    {
        job.Checkpoint();
        int[] attended = pattern.Attended;
        if (attended.Length == Visits) return complete ??= new Conditioning(covariance, cross.Copy(), job);
        int count = attended.Length;
        var ownCovariance = Matrix.Tabulate(count, count, (k, l) => covariance[attended[k], attended[l]]);
        var ownCross = new Matrix(count, cross.Columns);
        foreach ((int k, int visit) in attended.Index()) cross.Row(visit).CopyTo(ownCross.Row(k));
        return new Conditioning(ownCovariance, ownCross, job);
    }
}
