using OptDes.Models;
using OptDes.Numerics;
using OptDes.Pilots;
using static OptDes.Estimation.LikelihoodConstants;

namespace OptDes.Estimation;

/// <summary>
/// A response that is computed from the measurements, such as their area or their change from baseline, shares their
/// noise. It is regressed on the measurements at the grid's times, as if those were a curve seen without noise.
/// </summary>
internal static class SharedNoise
{
    /// <summary>Whether the measurements make a table on the grid, from which a response could be computed.</summary>
    public static bool IsPossible(EstimationProblem problem)
    {
        (Visits visits, double[] grid) = (problem.Visits, problem.Grid);
        bool isOnGrid = problem.IsNominal || visits.DistinctTimes.SequenceEqual(grid);
        bool isFilled = visits.Cells >= Visits.DenseFilling * visits.Subjects * grid.Length;
        return isOnGrid && isFilled && grid.Length <= LargestBasis;
    }

    /// <summary>The response under an estimate of the curves.</summary>
    public static (ScalarResponse Response, double Deviance) Fit(EstimationProblem problem, Estimate estimate, Job job)
    {
        Matrix covariance = WithNoise(estimate.Factor, estimate.NoiseByTime ?? [estimate.NoiseVariance]);
        (Regression regression, ScoreFit fit) = Regress(problem, estimate.Mean, covariance, job);
        double[] cross = covariance.Times(regression.Slopes);
        double variance = Vectors.Dot(cross, regression.Slopes) + regression.ResidualVariance;
        return (new ScalarResponse(cross, regression.Intercept, variance), fit.Deviance);
    }

    /// <summary>The same under the curves' uncertainty.</summary>
    public static ResponseUncertainty Uncertainty(EstimationProblem problem, Uncertainty curves, Job job)
    {
        Matrix covariance = WithNoise(curves.Factor, curves.Noise);
        (Regression regression, ScoreFit fit) = Regress(problem, curves.Mean, covariance, job);
        double[] cross = covariance.Times(regression.Slopes);
        double explained = Vectors.Dot(cross, regression.Slopes);
        double[] meanError = curves.MeanError.Times(regression.Slopes);
        Vectors.AddScaled(cross, 1, curves.MeanError.TransposeTimes(meanError));
        int responses = problem.Responses!.Count(response => !double.IsNaN(response));
        return fit.Uncertainty(cross, explained, Vectors.SquaredNorm(meanError), responses);
    }

    private static Matrix WithNoise(Matrix factor, double[] noise)
    {
        Matrix covariance = Products.Gram(factor);
        for (int j = 0; j < covariance.Rows; j++) covariance[j, j] += Math.Max(NoiseFloor, noise[j % noise.Length]);
        return covariance;
    }

    private static (Regression, ScoreFit) Regress(EstimationProblem problem, double[] mean, Matrix covariance, Job job)
    {
        var basis = CurveBasis.Saturated(problem.Grid);
        var pilot = ReducedPilot.Of(AtGridTimes(problem.Visits, problem.Grid, mean), basis, job);
        var measurements = new Population(mean, covariance, Vectors.Filled(basis.Size, NoiseFloor));
        return ResponsePrior.Fit(pilot, problem.Responses!, basis, measurements, job);
    }

    /// <summary>Moves each measurement along the mean to the nearest grid time.</summary>
    private static Visits AtGridTimes(Visits visits, double[] grid, double[] mean)
    {
        int[] nearest = Array.ConvertAll(visits.Times, time => Grids.Nearest(grid, time));
        double[] values = Vectors.Tabulate(
            visits.Count,
            row => visits.Values[row] + mean[nearest[row]] - Grids.Locate(grid, visits.Times[row]).Of(mean));
        return new Visits(visits.Offsets, Array.ConvertAll(nearest, j => grid[j]), values);
    }
}
