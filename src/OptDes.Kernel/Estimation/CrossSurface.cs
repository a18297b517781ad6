using OptDes.Models;
using OptDes.Numerics;
using OptDes.Pilots;
using OptDes.Runtime;

namespace OptDes.Estimation;

/// <summary>
/// The cross-covariance of two curves on the same subjects, each dense or sparse. EM fits the joint covariance of their
/// leading standardised scores, which is positive semi-definite by construction.
/// </summary>
/// <param name="Fitted">cov(X(t), Y(s)), with a row for each t.</param>
/// <param name="Shrunk">Its posterior mean.</param>
/// <param name="Subjects">Those who have both curves.</param>
internal sealed record CrossSurface(Matrix Fitted, Matrix Shrunk, int Subjects)
{
    // Judgements, not tuned: no benchmark has a response curve.
    private const int PredictorComponents = 15;
    private const int ResponseComponents = 10;
    private const int Iterations = 40;
    private const int MostSubjects = 10_000;
    private const int SubjectsPerTask = 64;

    /// <summary>The weight, in subjects, of the prior belief that the curves are unrelated.</summary>
    private const double PriorWeight = 2;

    /// <summary>The least noise variance, relative to the curve's. It keeps the precisions finite.</summary>
    private const double LeastNoise = 1e-6;

    // How much of each score is seen is read from about so many subjects, and is never quite 0.
    private const int ProbedSubjects = 64;
    private const double LeastSeenShare = 1e-6;

    public static CrossSurface Estimate(Model x, Visits xVisits, Model y, Visits yVisits, Job job)
    {
        var predictor = new TruncatedCurve(x, PredictorComponents, job);
        var response = new TruncatedCurve(y, ResponseComponents, job);
        if (predictor.Rank == 0 || response.Rank == 0)
            return new CrossSurface(new(x.GridSize, y.GridSize), new(x.GridSize, y.GridSize), xVisits.Subjects);
        int size = predictor.Rank + response.Rank;
        int subjects = Math.Min(xVisits.Subjects, MostSubjects);
        ScoreLikelihood[] likelihoods = Workers.Map(job, subjects, i =>
        {
            int subject = (int)((long)i * xVisits.Subjects / subjects);
            var likelihood = new ScoreLikelihood(new Matrix(size, size), new double[size]);
            predictor.AddMeasurements(xVisits, subject, likelihood, 0);
            response.AddMeasurements(yVisits, subject, likelihood, predictor.Rank);
            return likelihood;
        });

        var joint = Matrix.Identity(size);
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            job.Report("fitting the response curve", (double)iteration / Iterations);
            joint = EmStep(joint, likelihoods, job);
        }

        // Whitening each curve's scores leaves its own covariance as it was fitted.
        int first = predictor.Rank;
        Matrix xx = Matrix.Tabulate(first, first, (i, j) => joint[i, j]);
        Matrix xy = Matrix.Tabulate(first, response.Rank, (i, j) => joint[i, first + j]);
        Matrix yy = Matrix.Tabulate(response.Rank, response.Rank, (i, j) => joint[first + i, first + j]);
        Matrix correlation = Products.Multiply(InverseRoot(xx, job), Products.Multiply(xy, InverseRoot(yy, job)));
        Matrix Surface(Matrix ofScores) =>
            Products.TransposeMultiply(predictor.Factor, Products.Multiply(ofScores, response.Factor), job);

        double[] seen = SeenShares(likelihoods);
        var errors = Matrix.Tabulate(first, response.Rank, (i, j) => 1 / (subjects * seen[i] * seen[first + j]));
        var sizes = Matrix.Tabulate(first, response.Rank, (i, j) => predictor.Shares[i] * response.Shares[j]);

        // The prior and the whitening have shrunk the fitted correlations, so the posterior starts from those without.
        double ofPrior = PriorWeight / (subjects + PriorWeight);
        double[] scales = Array.ConvertAll(joint.Diagonal(), variance => 1 / Math.Sqrt(variance - ofPrior));
        Matrix observed = xy.ScaleRows(scales.AsSpan(..first)).ScaleColumns(scales.AsSpan(first..));
        Matrix shrunk = SparseCorrelations.PosteriorMean(observed, errors, sizes);
        return new CrossSurface(Surface(correlation), Surface(shrunk), xVisits.Subjects);
    }

    /// <summary>The means' errors are taken to be related as one subject's curves are.</summary>
    /// <param name="own">That of Y alone.</param>
    public ResponseUncertainty Uncertainty(Uncertainty own)
    {
        static double[] Variances(Matrix factor) =>
            Vectors.Tabulate(factor.Columns, j => Vectors.SquaredNorm(factor.Column(j)));

        Matrix cross = Shrunk.Copy().Scale(1 + 1.0 / Subjects);
        return new ResponseUncertainty(own.Mean, Variances(own.Factor), Variances(own.MeanError), cross);
    }

    /// <summary>The share of each score's variance that an average subject's measurements explain.</summary>
    private static double[] SeenShares(ScoreLikelihood[] likelihoods)
    {
        var identity = Matrix.Identity(likelihoods[0].Linear.Length);
        ScoreLikelihood[] some = [.. likelihoods.Where((_, i) => i % (1 + likelihoods.Length / ProbedSubjects) == 0)];
        double[] shares = Vectors.Filled(identity.Rows, 1);
        foreach (ScoreLikelihood one in some)
            Vectors.AddScaled(shares, -1.0 / some.Length, Inverse(one.Precision.Copy().Add(1, identity)).Diagonal());
        return Array.ConvertAll(shares, share => Math.Max(share, LeastSeenShare));
    }

    /// <summary>(νI + Σᵢ E[zzᵀ | measurements]) / (n + ν), with ν the prior's weight.</summary>
    private static Matrix EmStep(Matrix joint, ScoreLikelihood[] likelihoods, Job job)
    {
        Matrix priorPrecision = Inverse(joint);
        ScoreLikelihood[][] tasks = [.. likelihoods.Chunk(SubjectsPerTask)];
        Matrix sum = Matrix.Identity(joint.Rows).Scale(PriorWeight);
        foreach (Matrix part in Workers.Map(job, tasks.Length, task => SecondMoments(priorPrecision, tasks[task])))
            sum.Add(1, part);
        return sum.Scale(1 / (likelihoods.Length + PriorWeight)).Symmetrise();
    }

    private static Matrix SecondMoments(Matrix priorPrecision, ScoreLikelihood[] likelihoods)
    {
        var moments = new Matrix(priorPrecision.Rows, priorPrecision.Rows);
        Matrix covariance = null!;
        for (int i = 0; i < likelihoods.Length; i++)
        {
            // Subjects with the same times have the same posterior covariance.
            Matrix precision = likelihoods[i].Precision;
            if (i == 0 || !precision.Data.AsSpan().SequenceEqual(likelihoods[i - 1].Precision.Data))
                covariance = Inverse(priorPrecision.Copy().Add(1, precision));
            double[] mean = covariance.Times(likelihoods[i].Linear);
            moments.Add(1, covariance).AddOuter(1, mean, mean);
        }
        return moments;
    }

    private static Matrix Inverse(Matrix a) => Products.Gram(Cholesky.Inverse(Cholesky.Factor(a)));

    private static Matrix InverseRoot(Matrix a, Job job)
    {
        var spectrum = Spectrum.Of(a, job);
        double[] scales = Array.ConvertAll(spectrum.Values, value => Math.Pow(value, -0.25));
        return Products.Gram(spectrum.Directions.ScaleRows(scales));
    }

    /// <summary>A subject's log-likelihood of its scores z, as hᵀz − zᵀJz/2.</summary>
    /// <param name="Precision">J.</param>
    /// <param name="Linear">h.</param>
    private sealed record ScoreLikelihood(Matrix Precision, double[] Linear);

    /// <summary>One curve's leading components. The others count as noise.</summary>
    private sealed class TruncatedCurve
    {
        private readonly Model model;
        private readonly double noise;

        public TruncatedCurve(Model model, int components, Job job)
        {
            this.model = model;
            Spectrum all = Components.Of(model.Process, job);
            Factor = all.Leading(components).Factor();
            Shares = [.. all.Values.Take(components).Select(value => value / all.Values[0])];
            double dropped = all.Values.Skip(components).Sum() / model.Span;
            noise = Math.Max(model.DefaultRidge + dropped, LeastNoise * model.MeanVariance);
        }

        public Matrix Factor { get; }

        /// <summary>Each component's variance over the first's.</summary>
        public double[] Shares { get; }

        public int Rank => Factor.Rows;

        /// <summary>Adds a subject's measurements to the likelihood, where this curve's scores start.</summary>
        public void AddMeasurements(Visits visits, int subject, ScoreLikelihood likelihood, int first)
        {
            Domain domain = model.Domain;
            for (int row = visits.Offsets[subject]; row < visits.Offsets[subject + 1]; row++)
            {
                // Only a grid of the user's own can be meant to leave visits out.
                if (model.Source?.Options.Grid is not null && !domain.Covers(visits.Times[row])) continue;
                Place place = Grids.Locate(model.Times, visits.Times[row]);
                double[] loadings = Vectors.Tabulate(Rank, k => place.Of(Factor.Row(k)));
                double residual = visits.Values[row] - place.Of(model.Process.Mean);
                Vectors.AddScaled(likelihood.Linear.AsSpan(first, Rank), residual / noise, loadings);
                for (int k = 0; k < Rank; k++)
                {
                    Span<double> target = likelihood.Precision.Row(first + k).Slice(first, Rank);
                    Vectors.AddScaled(target, loadings[k] / noise, loadings);
                }
            }
        }
    }
}
