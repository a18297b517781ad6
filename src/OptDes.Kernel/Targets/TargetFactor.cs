namespace OptDes;

/// <summary>
/// A target in one model, as the factor F of M = FᵀF: the outcomes' covariances with X, each row scaled by the root of
/// its share of the variance to explain. This is all that a search learns of a target.
/// </summary>
internal sealed class TargetFactor
{
    private readonly (Outcome Outcome, double[] Scales)[] parts;
    private readonly Job job;

    public TargetFactor(Target target, Model model, Job job)
    {
        this.job = job;
        (PlainTarget Target, double Share)[] plain = [.. target.Parts()];
        Require.Between(plain.Length, 1, 100, "The number of targets in a blend");
        parts = [.. plain.Select(part =>
        {
            Outcome outcome = part.Target.OutcomeIn(model);
            double total = outcome.TotalVariance;
            if (!double.IsFinite(total)) throw new InputException("The target's variance is too large to compute. Rescale the times, values or weights.");
            return (outcome, Vectors.Tabulate(outcome.Weights.Length, i => total > 1e-290 ? Math.Sqrt(part.Share * outcome.Weights[i] / total) : 0));
        })];
    }

    /// <summary>False if the model leaves nothing to predict.</summary>
    public bool Varies => parts.Any(part => part.Scales.Any(scale => scale > 0));

    /// <summary>F at some times. It can take its scales from the same target in another model, to compare predictors.</summary>
    public Matrix At(Place[] places, TargetFactor? scaledAs = null)
    {
        var scaled = (scaledAs ?? this).parts;
        var factor = new Matrix(Math.Max(1, scaled.Sum(part => part.Scales.Count(scale => scale > 0))), places.Length);
        for (int k = 0, row = 0; k < parts.Length; k++)
        {
            double[] scales = scaled[k].Scales;
            for (int i = 0; i < scales.Length; i++)
            {
                if (i % 64 == 63) job.Checkpoint();
                if (!(scales[i] > 0)) continue;
                Span<double> source = parts[k].Outcome.Cross.Row(i), target = factor.Row(row++);
                for (int j = 0; j < places.Length; j++) target[j] = scales[i] * places[j].Of(source);
            }
        }
        return factor;
    }

    /// <summary>A combination of the rows of F at some nearby times, without forming F.</summary>
    public double[] Combine(ReadOnlySpan<double> coefficients, Place[] places)
    {
        double[] sum = new double[parts[0].Outcome.Cross.Columns];
        Range used = places.Min(place => place.Index)..Math.Min(sum.Length, places.Max(place => place.Index) + 2);
        int row = 0;
        foreach ((Outcome outcome, double[] scales) in parts)
        {
            for (int i = 0; i < scales.Length; i++)
            {
                if (scales[i] > 0) Vectors.AddScaled(sum.AsSpan(used), scales[i] * coefficients[row++], outcome.Cross.Row(i)[used]);
            }
        }
        return Grids.Interpolate(sum, places);
    }

    /// <summary>For each row of F, the outcome's mean less its mean in another model, on this factor's scale.</summary>
    public double[] MeansLess(TargetFactor other) =>
    [
        .. parts.Zip(other.parts).SelectMany(pair => pair.First.Scales.Index().Where(scale => scale.Item > 0)
            .Select(scale => scale.Item * (pair.First.Outcome.Mean[scale.Index] - pair.Second.Outcome.Mean[scale.Index]))).DefaultIfEmpty(0),
    ];

    /// <summary>For each row of the other's F, the square of this factor's scale over the other's.</summary>
    public double[] SquaredScaleRatios(TargetFactor other) =>
    [
        .. parts.SelectMany(part => part.Scales).Zip(other.parts.SelectMany(part => part.Scales))
            .Where(pair => pair.Second > 0).Select(pair => Math.Pow(pair.First / pair.Second, 2)).DefaultIfEmpty(0),
    ];
}
