using OptDes.Numerics;
using static OptDes.Estimation.LikelihoodConstants;

namespace OptDes.Estimation;

/// <summary>The population and the regression that maximise the penalised likelihood under some priors.</summary>
/// <param name="Pilot">The pilot, without its responses.</param>
/// <param name="Joint">The pilot that was fitted: with the responses, if there is a regression.</param>
/// <param name="Priors">With the penalty that was chosen for the mean.</param>
/// <param name="Parameters">The maximum.</param>
/// <param name="Iterations">Those on the whole pilot.</param>
/// <param name="Converged">Whether the last maximisation converged.</param>
internal sealed record PenalisedFit(
    ReducedPilot Pilot,
    ReducedPilot Joint,
    Priors Priors,
    PopulationParameters Parameters,
    int Iterations,
    bool Converged)
{
    /// <summary>The distribution of the coefficients alone.</summary>
    public Population Curve => Priors.PopulationAt(Parameters with { Regression = null });

    /// <summary>A rough fit to the curves alone, which tells how smooth the mean and the regression are.</summary>
    /// <param name="pilot">All the subjects.</param>
    /// <param name="sample">Those to whom the priors were fitted.</param>
    /// <param name="fitted">The priors.</param>
    /// <param name="weights">ν.</param>
    /// <param name="job">Threads and cancellation.</param>
    public static PenalisedFit Initial(
        ReducedPilot pilot, ReducedPilot sample, FittedPriors fitted, PriorWeights weights, Job job)
    {
        Priors priors = fitted.Priors.WithWeights(weights);
        (PopulationParameters Best, Minimum) Minimise(ReducedPilot data, PopulationParameters start) =>
            new PopulationFit(data, priors, start, job).Run(data.Tolerance(InitialTolerance), MostIterations);

        PopulationParameters nearby = sample == pilot ? fitted.Start : Minimise(sample, fitted.Start).Best;
        (PopulationParameters parameters, Minimum minimum) = Minimise(pilot, nearby);
        return new PenalisedFit(pilot, pilot, priors, parameters, minimum.Iterations, minimum.Converged);
    }

    /// <summary>Chooses the mean's penalty anew, under this covariance.</summary>
    public PenalisedFit WithMeanPenalty(CurveBasis basis, Job job)
    {
        (Matrix penalty, double[] mean) = MeanPrior.Choose(Pilot, basis, Curve, job);
        Priors priors = Priors with { MeanPenalty = penalty };
        return this with { Priors = priors, Parameters = Parameters with { Mean = mean } };
    }

    public PenalisedFit WithResponses(double[] responses, Regression regression) =>
        this with { Joint = Pilot.WithResponses(responses), Parameters = Parameters with { Regression = regression } };

    /// <summary>Moves everything together.</summary>
    public PenalisedFit Final(Job job)
    {
        var objective = new PopulationFit(Joint, Priors, Parameters, job);
        (PopulationParameters best, Minimum minimum) = objective.Run(Pilot.Tolerance(FinalTolerance), MostIterations);
        int iterations = Iterations + minimum.Iterations;
        return this with { Parameters = best, Iterations = iterations, Converged = minimum.Converged };
    }
}
