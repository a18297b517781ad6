namespace OptDes;

/// <summary>Noisy measurements of a model's curve: A = Γ + the ridge on the diagonal.</summary>
internal sealed class Instrument
{
    private readonly Job job;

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
        Diagonal = futureNoise is null && noise.Length == 1 ? Vectors.Filled(model.Size, Ridge)
            : Vectors.Tabulate(model.Size, i => Math.Max(least, shrink * noise[i % noise.Length] + guard));
        Model = model.WithResponseSoundFor(Diagonal, job);
    }

    public Model Model { get; }
    public double Ridge { get; }

    /// <summary>What is added to the variance at each time of the grid.</summary>
    public double[] Diagonal { get; }

    public Matrix Covariance(Place[] places)
    {
        Matrix covariance = Grids.InterpolateSurface(Model.Gamma, places, job);
        for (int i = 0; i < places.Length; i++) covariance[i, i] += places[i].Of(Diagonal);
        return covariance;
    }
}
