using MathNet.Numerics.Distributions;
using OptDes.Models;
using OptDes.Numerics;

namespace OptDes.Trials;

/// <summary>
/// How well a pilot tells a trial's information I, by the delta method. The covariance is written Φ(1 + E)Φᵀ over its
/// leading components, with a scale each for the other components and for the noise. With F the Fisher information of
/// normal subjects on these parameters and g the gradient of log I, var(log I) = gᵀF⁻¹g. That is taken as 2/ν for a
/// chi-square, which is exact for one variance from a complete pilot.
/// </summary>
internal sealed class PilotInformation
{
    // Judgements. benchmarks/trial_pilots.py measures how often the range holds the truth.
    private const int MostComponents = 12;
    private const int MostTimes = 32;

    /// <summary>The worth of the estimator's prior, in subjects seen in full.</summary>
    private const double PriorSubjects = 1;

    /// <summary>The step of a finite difference, in parameters of order 1.</summary>
    private const double Step = 1e-4;

    private readonly TrialProblem problem;
    private readonly TrialSites visits;
    private readonly Job job;

    /// <summary>Some of the grid's times, for the pilot. The matrices have these first, and then the visits.</summary>
    private readonly double[] times;

    private readonly Matrix components;
    private readonly Matrix rest;
    private readonly double[] noise;
    private readonly Matrix measured;

    private PilotInformation(TrialProblem problem, TrialSites visits, Job job)
    {
        this.problem = problem;
        this.visits = visits;
        this.job = job;
        double[] grid = problem.Model.Times;
        int count = Math.Min(grid.Length, MostTimes);
        times = Vectors.Tabulate(count, k => grid[k * (grid.Length - 1) / (count - 1)]);

        CurveProcess process = problem.PilotProcess;
        Site[] sites = process.SitesAt([.. times, .. visits.Times]);
        noise = Array.ConvertAll(sites, process.NoiseAt);
        measured = process.MeasurementCovariance(sites, job);
        Matrix curves = process.WithNoise([0]).MeasurementCovariance(sites, job);

        // The components are those of the correlations, so that a time of small variance has its share of them.
        double[] deviations = Array.ConvertAll(measured.Diagonal(), Math.Sqrt);
        double[] scales = Array.ConvertAll(deviations, deviation => 1 / deviation);
        Spectrum spectrum = Spectrum.Of(curves.Copy().ScaleRows(scales).ScaleColumns(scales), job);
        components = spectrum.Above(0).Leading(MostComponents).Factor().ScaleColumns(deviations);
        rest = curves.Add(-1, Products.Gram(components, job));
    }

    /// <summary>Null for a model that does not know its pilot.</summary>
    public static InformationRange? Range(TrialProblem problem, TrialSites visits, Job job)
    {
        if (problem.Model is not { Uncertainty: not null, PilotSummary: not null }) return null;
        double variance = new PilotInformation(problem, visits, job).VarianceOfLogarithm();
        return ChiSquareRange(Math.Clamp(2 / variance, 1, SampleSize.MostSubjects), problem.Options.Level);
    }

    /// <summary>By the cube root of Wilson and Hilferty where the exact quantiles would be slow.</summary>
    private static InformationRange ChiSquareRange(double freedom, double level)
    {
        const double MostExact = 1000;
        double spread = 2 / (9 * freedom);
        double Quantile(double probability) => freedom <= MostExact
            ? ChiSquared.InvCDF(freedom, probability) / freedom
            : Math.Pow(1 - spread + Normal.InvCDF(0, 1, probability) * Math.Sqrt(spread), 3);
        return new InformationRange(Quantile((1 - level) / 2), Quantile((1 + level) / 2), freedom);
    }

    private double VarianceOfLogarithm()
    {
        double[] gradient = Gradient();
        var fisher = new Matrix(gradient.Length, gradient.Length);
        fisher.AddToDiagonal(PriorSubjects / 2);
        foreach ((int[] seen, double subjects) in PilotSchedules.Of(problem.Model, times))
        {
            job.Checkpoint();
            fisher.Add(subjects, FisherOfSubject(seen));
        }
        return Vectors.Dot(gradient, Cholesky.Solve(Cholesky.Factor(fisher), gradient));
    }

    private double[] Gradient()
    {
        int[] places = Array.ConvertAll(visits.All, visit => times.Length + visit);

        // The noise of another instrument is known, and owes nothing to the pilot.
        double[] own = problem.Design.NoiseVariance is null ? noise : new double[noise.Length];
        double planned = problem.EstimateFrom(visits).Information;
        double Slope(Matrix change)
        {
            job.Checkpoint();
            TrialSites moved = visits with { Covariance = visits.Covariance.Copy().Add(Step, change) };
            return Math.Log(problem.EstimateFrom(moved).Information / planned) / Step;
        }
        return [.. Derivatives(ComponentsAt(places), Part(rest, places), Diagonal(own, places)).Select(Slope)];
    }

    /// <summary>½ tr(A⁻¹ ∂ₐA A⁻¹ ∂ᵦA), for a subject who is seen at some of the times.</summary>
    private Matrix FisherOfSubject(int[] seen)
    {
        Matrix inverse = Cholesky.Inverse(Cholesky.Factor(Part(measured, seen)));
        Matrix Whitened(Matrix part) => Products.Multiply(inverse, Products.Multiply(part, inverse.Transposed()));
        Matrix loadings = Products.Multiply(ComponentsAt(seen), inverse.Transposed());
        Matrix[] changes = [.. Derivatives(loadings, Whitened(Part(rest, seen)), Whitened(Diagonal(noise, seen)))];
        int size = seen.Length;
        var entries = Matrix.Tabulate(size * size, changes.Length, (i, k) => changes[k][i / size, i % size]);
        return Products.Gram(entries).Scale(0.5);
    }

    /// <summary>∂A for each parameter, scaled so that a subject who shows all of it has the information ½.</summary>
    private static IEnumerable<Matrix> Derivatives(Matrix loadings, Matrix rest, Matrix noise)
    {
        for (int a = 0; a < loadings.Rows; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                double scale = a == b ? 0.5 : Math.Sqrt(0.5);
                yield return new Matrix(loadings.Columns, loadings.Columns)
                    .AddOuter(scale, loadings.Row(a), loadings.Row(b))
                    .AddOuter(scale, loadings.Row(b), loadings.Row(a));
            }
        }
        yield return rest;
        yield return noise;
    }

    private Matrix ComponentsAt(int[] places) =>
        Matrix.Tabulate(components.Rows, places.Length, (k, j) => components[k, places[j]]);

    private static Matrix Part(Matrix matrix, int[] places) =>
        Matrix.Tabulate(places.Length, places.Length, (i, j) => matrix[places[i], places[j]]);

    private static Matrix Diagonal(double[] entries, int[] places) =>
        Matrix.Tabulate(places.Length, places.Length, (i, j) => i == j ? entries[places[i]] : 0);
}

/// <summary>What a subject's information may really be, as multiples of the planned.</summary>
/// <param name="Lower">The least.</param>
/// <param name="Upper">The most.</param>
/// <param name="Freedom">ν: the pilot tells it as well as so many subjects tell a variance.</param>
internal sealed record InformationRange(double Lower, double Upper, double Freedom);
