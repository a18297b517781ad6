namespace OptDes;

/// <summary>The best predictor for one schedule, and how the R² of those same coefficients changes when visits move.</summary>
internal sealed class FixedPredictor
{
    private readonly Plan plan;
    private readonly Place[] centre;

    /// <summary>B, a row per visit, and H = BBᵀ.</summary>
    private readonly Matrix coefficients, products;

    public FixedPredictor(Plan plan, double[] times, Job job)
    {
        (this.plan, centre) = (plan, Grids.Locate(plan.Model.Times, times));
        Matrix lower = Cholesky.Factor(plan.Instrument.Covariance(centre), job);
        coefficients = Cholesky.SolveLower(lower, plan.Factor.At(centre).Transposed(), job);
        R2 = Vectors.SquaredNorm(coefficients.Data);
        products = Products.Gram(Cholesky.SolveUpper(lower, coefficients, job).Transposed(), job);
    }

    public double R2 { get; }
    public int Outcomes => coefficients.Columns;

    /// <summary>The R² of these coefficients if the truth is another model.</summary>
    public double R2Under(Plan truth)
    {
        // Coefficients for this model's scaled outcomes are rescaled by taking the truth's covariances on the same scale.
        Matrix ownScale = truth.Factor.At(centre, scaledAs: plan.Factor).Transposed(), covariance = truth.Instrument.Covariance(centre);
        double[] ratios = truth.Factor.SquaredScaleRatios(plan.Factor);
        Matrix weighted = coefficients.Copy().ScaleColumns(ratios);
        double[] bias = coefficients.TransposeTimes([.. centre.Select(place => place.Of(truth.Model.MeanValues) - place.Of(plan.Model.MeanValues))]);
        Vectors.AddScaled(bias, 1, plan.Factor.MeansLess(truth.Factor));
        return 2 * Vectors.Dot(weighted.Data, ownScale.Data) - Vectors.Dot(weighted.Data, Products.Multiply(covariance, coefficients).Data)
            - bias.Zip(ratios, (error, ratio) => ratio * error * error).Sum();
    }

    /// <summary>The change in R² if visit k alone moves to each of the places.</summary>
    public double[] Changes(int k, Place[] places)
    {
        Place[] all = [.. places, centre[k]];
        double[] terms = plan.Factor.Combine(coefficients.Row(k), all);
        for (int i = 0; i < all.Length; i++)
        {
            terms[i] = 2 * terms[i] - products[k, k] * (Covariance(all[i], all[i]) + plan.Instrument.NoiseAt(all[i]));
            for (int l = 0; l < centre.Length; l++) terms[i] -= l == k ? 0 : 2 * products[k, l] * Covariance(all[i], centre[l]);
        }
        return Vectors.Tabulate(places.Length, i => terms[i] - terms[^1]);
    }

    /// <summary>The most that moving visits k and l together can cost beyond their two single changes; never positive.</summary>
    public double LeastInteraction(int k, Place[] first, int l, Place[] second)
    {
        double least = 0, unmoved = Covariance(centre[k], centre[l]);
        double[] secondAlone = [.. second.Select(place => Covariance(centre[k], place) - unmoved)];
        foreach (Place place in first)
        {
            double firstAlone = Covariance(place, centre[l]);
            for (int j = 0; j < second.Length; j++) least = Math.Min(least, -2 * products[k, l] * (Covariance(place, second[j]) - firstAlone - secondAlone[j]));
        }
        return least;
    }

    private double Covariance(Place a, Place b)
    {
        Matrix gamma = plan.Model.Gamma;
        return a.Share == 0 ? b.Of(gamma.Row(a.Index)) : (1 - a.Share) * b.Of(gamma.Row(a.Index)) + a.Share * b.Of(gamma.Row(a.Index + 1));
    }
}
