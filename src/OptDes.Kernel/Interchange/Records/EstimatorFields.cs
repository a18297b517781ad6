using OptDes.Estimation;
using OptDes.Models;
using OptDes.Runtime;

namespace OptDes.Interchange;

/// <summary>What each estimator reports and what it chose, in the form in which models store them.</summary>
internal static class EstimatorFields
{
    /// <summary>The covariance's parameters, then the noise's, then the two prior weights.</summary>
    private const int LikelihoodTuningLength = PriorFamily.Count + NoiseFamily.Count + 2;

    /// <summary>That of version 0.1, whose prior had other parameters.</summary>
    private const int OldLikelihoodTuningLength = 48;

    public static Fields? Of(FitDetails? details) => details switch
    {
        SmoothDetails smooth => new Fields { ["bandwidths"] = smooth.Bandwidths.ToArray() },
        LikelihoodDetails likelihood => new Fields
        {
            ["converged"] = likelihood.Converged,
            ["iterations"] = likelihood.Iterations,
            ["basis_size"] = likelihood.BasisSize,
            ["prior_weights"] = new[] { likelihood.LeadingPriorWeight, likelihood.TrailingPriorWeight },
            ["deviance"] = likelihood.Deviance,
            ["noise_interval"] = likelihood.NoiseInterval is var (lower, upper) ? new[] { lower, upper } : null,
        },
        OtherDetails other => other.Fields,
        _ => null,
    };

    /// <summary>A model file may hold any details. Those of no known form are kept as they are.</summary>
    public static FitDetails ReadDetails(Fields fields, EstimationMethod method)
    {
        FitDetails? typed = TypedDetails(fields, method);
        return Of(typed)?.All.Count == fields.All.Count ? typed! : new OtherDetails(fields);
    }

    public static double[]? Pack(Tuning? tuning) => tuning switch
    {
        SmoothTuning smooth => smooth.ToArray(),
        LikelihoodTuning(var start, var weights) => [.. start?.Pack() ?? [], weights.Leading, weights.Trailing],
        _ => null,
    };

    /// <summary>Null if these numbers cannot be that method's tuning.</summary>
    public static Tuning? Unpack(double[] numbers, EstimationMethod method)
    {
        if (numbers.Any(double.IsNaN)) return null;
        return (method, numbers) switch
        {
            (EstimationMethod.Smooth, [double mean, double covariance]) => new SmoothTuning(mean, covariance, null),
            (EstimationMethod.Smooth, [double mean, double covariance, double cross]) =>
                new SmoothTuning(mean, covariance, cross),
            (EstimationMethod.Likelihood, [.. double[] parameters, double leading, double trailing])
                when numbers.Length == LikelihoodTuningLength =>
                new LikelihoodTuning(Hyperparameters.Unpack(parameters), new(leading, trailing)),
            (EstimationMethod.Likelihood, [.., double leading, double trailing])
                when numbers.Length is 2 or OldLikelihoodTuningLength =>
                new LikelihoodTuning(null, new(leading, trailing)),
            _ => null,
        };
    }

    private static FitDetails? TypedDetails(Fields fields, EstimationMethod method)
    {
        try
        {
            return method switch
            {
                EstimationMethod.Smooth => new SmoothDetails { Bandwidths = fields.Vector("bandwidths") },
                EstimationMethod.Likelihood => ReadLikelihoodDetails(fields),
                _ => null,
            };
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static LikelihoodDetails ReadLikelihoodDetails(Fields fields)
    {
        double[] weights = fields.Vector("prior_weights");
        Require.Length(weights.Length, 2, "prior_weights", "end of the spectrum");
        return new LikelihoodDetails
        {
            Converged = fields.Flag("converged"),
            Iterations = fields.Integer("iterations"),
            BasisSize = fields.Integer("basis_size"),
            LeadingPriorWeight = weights[0],
            TrailingPriorWeight = weights[1],
            Deviance = fields.OptionalNumber("deviance"),
            NoiseInterval = fields.OptionalVector("noise_interval") is [var lower, var upper] ? (lower, upper) : null,
        };
    }

    private sealed record OtherDetails(Fields Fields) : FitDetails;
}
