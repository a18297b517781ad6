namespace OptDes;

/// <summary>Noisy measurements of a model's curve: A = Γ + the ridge on the diagonal.</summary>
internal sealed class Instrument
{
    private readonly Job job;

    /// <summary>What is added to the variance at each time of the grid.</summary>
    private readonly double[] diagonal;
    private double[]? roughness;

    /// <param name="model">The curve.</param>
    /// <param name="ridge">The model's noise variance and any guard against error in Γ.</param>
    /// <param name="futureNoise">A noise variance to use in place of the model's. The guard stays.</param>
    /// <param name="job">Cancellation.</param>
    public Instrument(Model model, double ridge, double[]? futureNoise, Job job)
    {
        double least = model.LeastRidge, own = model.Noise.Average();
        (Ridge, this.job) = (Math.Max(ridge, least), job);
        double[] noise = futureNoise ?? model.Noise;
        double guard = Math.Max(0, Ridge - own), shrink = futureNoise is null && Ridge < own ? Ridge / own : 1;
        diagonal = futureNoise is null && noise.Length == 1 ? Vectors.Filled(model.Size, Ridge)
            : Vectors.Tabulate(model.Size, i => Math.Max(least, shrink * noise[i % noise.Length] + guard));
        Model = model.WithResponseSoundFor(diagonal, job);
    }

    public Model Model { get; }
    public double Ridge { get; }

    /// <summary>The variance of a measurement beyond that of the interpolated curve.</summary>
    public double NoiseAt(Place place)
    {
        if (place.Share == 0) return diagonal[place.Index];
        roughness ??= Vectors.Tabulate(Model.Size - 1, step => Roughness.OfStep(Model.Times, (i, j) => Model.Gamma[i, j], step));
        return place.Of(diagonal) + place.Share * (1 - place.Share) * roughness[place.Index];
    }

    public Matrix Covariance(Place[] places)
    {
        Matrix covariance = Grids.InterpolateSurface(Model.Gamma, places, job);
        for (int i = 0; i < places.Length; i++) covariance[i, i] += NoiseAt(places[i]);
        return covariance;
    }
}
