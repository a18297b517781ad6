namespace OptDes;

/// <summary>
/// Gives the mean and the leading components of a dense pilot the detail that is too fine for the basis. The residuals at each
/// time are regressed on one score after another, and each profile is shrunk by the share of its fine part that noise would explain.
/// </summary>
internal static class FineDetail
{
    private const int MostComponents = 20;

    public static Estimate Add(Estimate smooth, EstimationProblem problem, ReducedPilot pilot, CurveBasis basis, Population population, PrincipalScores components, Job job)
    {
        Visits visits = problem.Visits;
        double[] times = visits.DistinctTimes;
        double freedom = pilot.Cohorts.Sum(cohort => (double)cohort.NoiseCount * cohort.Subjects.Length);
        if (freedom == 0) return smooth;
        double unexpressed = pilot.Cohorts.Sum(cohort => cohort.NoiseSquares.Sum()) / freedom, level = unexpressed;

        Matrix scores = components.Expected(), splines = basis.Curves(Matrix.Identity(basis.Size), times), factor = smooth.Factor.Copy();
        Matrix gram = Products.Gram(splines.Transposed(), job).Add(1e-9, Matrix.Identity(basis.Size)), gramRoot = Cholesky.Factor(gram);
        (int[] columns, double[] residuals) = Residuals(visits, basis, population.Mean, scores, components.Loadings, job);
        Place[] places = Grids.Locate(times, problem.Grid);
        double[] mean = [.. smooth.Mean];
        double spare = times.Length - basis.Size;
        for (int k = -1; k < Math.Min(Math.Min(MostComponents, basis.Size), visits.Subjects / 2); k++)
        {
            job.Checkpoint();
            double[] score = k < 0 ? Vectors.Filled(visits.Subjects, 1) : scores.Column(k), profile = new double[times.Length], weights = new double[times.Length];
            for (int i = 0; i < score.Length; i++)
            {
                for (int v = visits.Offsets[i]; v < visits.Offsets[i + 1]; v++)
                {
                    profile[columns[v]] += score[i] * residuals[v];
                    weights[columns[v]] += score[i] * score[i];
                }
            }

            // One subject's worth of ridge mutes a component that the measurements hardly reveal.
            for (int j = 0; j < times.Length; j++) profile[j] /= weights[j] + 1;
            Vectors.AddScaled(profile, -1, splines.TransposeTimes(Cholesky.Solve(gramRoot, splines.Times(profile))));
            double byChance = level * weights.Average(weight => weight / ((weight + 1) * (weight + 1))) * (spare + 2 * Math.Sqrt(2 * spare));
            double energy = Vectors.SquaredNorm(profile);
            if (!(energy > byChance)) continue;
            double kept = 1 - byChance / energy;
            Vectors.Scale(profile, kept);
            Vectors.AddScaled(k < 0 ? mean : factor.Row(k), 1, Grids.Interpolate(profile, places));
            level = Math.Max(0, level - Enumerable.Range(0, times.Length).Sum(j => weights[j] * profile[j] * profile[j]) / kept / freedom);
            for (int i = 0; i < score.Length; i++)
            {
                for (int v = visits.Offsets[i]; v < visits.Offsets[i + 1]; v++) residuals[v] -= score[i] * profile[columns[v]];
            }
        }
        return new Estimate(mean, factor, Math.Max(NoiseScale.Floor, smooth.NoiseVariance * (unexpressed > 0 ? level / unexpressed : 1)));
    }

    /// <summary>For each measurement, the number of its time and what the subject's fitted curve leaves of it.</summary>
    private static (int[] Columns, double[] Residuals) Residuals(Visits visits, CurveBasis basis, double[] mean, Matrix scores, Matrix loadings, Job job)
    {
        BandRow[] rows = [.. visits.DistinctTimes.Select(basis.At)];
        (int[] columns, double[] residuals) = (new int[visits.Count], new double[visits.Count]);
        for (int i = 0; i < visits.Subjects; i++)
        {
            job.Checkpoint();
            double[] coefficients = loadings.TransposeTimes(scores.Row(i));
            Vectors.AddScaled(coefficients, 1, mean);
            for (int v = visits.Offsets[i], column = 0; v < visits.Offsets[i + 1]; v++)
            {
                while (visits.DistinctTimes[column] < visits.Times[v]) column++;
                (columns[v], residuals[v]) = (column, visits.Values[v] - rows[column].Dot(coefficients));
            }
        }
        return (columns, residuals);
    }
}
