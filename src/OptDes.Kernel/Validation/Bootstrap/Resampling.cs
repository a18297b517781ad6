namespace OptDes;

/// <summary>Models refitted to other pilots that there might have been.</summary>
internal static class Resampling
{
    private const int Attempts = 50;
    private const int MostComponents = 256;

    /// <summary>Subjects drawn from the pilot, with replacement.</summary>
    public static Model OfSubjects(Model model, RandomStream random, Job job)
    {
        Pilot pilot = model.RequireSource("The bootstrap").Pilot;
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                return Estimator.Refit(model, pilot.Select([.. Enumerable.Range(0, pilot.Subjects).Select(_ => random.Below(pilot.Subjects)).Order()]), reuseTuning: true, job);
            }
            catch (InputException failure)
            {
                // A small pilot can resample to copies of one subject.
                if (attempt == Attempts) throw new InputException($"The pilot is too small to resample: {failure.Message}");
            }
        }
    }

    /// <summary>Gaussian subjects drawn from the model, seen at the pilot's visits.</summary>
    public static Model FromModel(Model model, RandomStream random, Job job)
    {
        Pilot pilot = model.RequireSource("The bootstrap").Pilot;
        (Visits visits, int size) = (pilot.Visits, model.Size);

        // The response is one more entry after the curve's, scaled to be of their size.
        double scale = model.Response is null ? 0 : Math.Sqrt(model.Scale / model.Response.Variance);
        double[] cross = [.. (model.Response?.CrossCovariance ?? new double[size]).Select(entry => scale * entry), model.Scale];
        double[] left = [.. model.Gamma.Diagonal(), model.Scale];
        Matrix root = Cholesky.Pivoted(left, row => row < size ? [.. model.Gamma.Row(row), cross[row]] : [.. cross], MostComponents, job);

        var instrument = new Instrument(model, model.Noise.Average(), null, job);
        double[] values = new double[visits.Count];
        double[]? responses = pilot.Responses is null ? null : new double[visits.Subjects];
        for (int i = 0; i < visits.Subjects; i++)
        {
            job.Checkpoint();
            double[] drawn = root.TransposeTimes(Vectors.Tabulate(root.Rows, _ => random.Gaussian()));
            for (int row = visits.Offsets[i]; row < visits.Offsets[i + 1]; row++)
            {
                Place place = Grids.Locate(model.Times, visits.Times[row]);
                values[row] = place.Of(model.MeanValues) + place.Of(drawn) + Math.Sqrt(instrument.NoiseAt(place) + Math.Max(0, place.Of(left))) * random.Gaussian();
            }
            responses?[i] = double.IsNaN(pilot.Responses![i]) ? double.NaN : model.Response!.Mean + drawn[size] / scale;
        }
        return Estimator.Refit(model, pilot with { Visits = visits.WithValues(values), Responses = responses }, reuseTuning: true, job);
    }
}
