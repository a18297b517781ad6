using OptDes.Numerics;
using OptDes.Pilots;
using OptDes.Runtime;
using static OptDes.Estimation.LikelihoodConstants;

namespace OptDes.Estimation;

/// <summary>Chooses the weights ν of the prior covariance by the held-out deviance.</summary>
internal sealed class Shrinkage(ReducedPilot pilot, Folds folds, FittedPriors fitted, Job job)
{
    private readonly Split[] splits =
    [
        .. Enumerable.Range(0, folds.Count)
            .Select(fold => new Split(pilot.Where(i => folds.Of(i) != fold), pilot.Where(i => folds.Of(i) == fold)))
            .Where(split => split.Training.Subjects > 0 && split.HeldOut.Subjects > 0),
    ];

    private int tried;

    /// <summary>The two weights act on different components, so each is chosen with the other held still.</summary>
    public (PriorWeights Weights, double HeldOutDeviance) Choose()
    {
        Choice trailing = Search(
            [.. TrailingWeights, .. VanishingWeights],
            MedianWeights.Trailing,
            weight => new PriorWeights(Math.Min(MedianWeights.Leading, weight), weight),
            [.. splits.Select(_ => fitted.Start)]);
        if (trailing.Weight < NoPriorBelowWeight)
            return (new PriorWeights(trailing.Weight, trailing.Weight), trailing.Deviance);
        Choice leading = Search(
            LeadingWeights,
            MedianWeights.Leading,
            weight => new PriorWeights(weight, trailing.Weight),
            trailing.Fits);
        return (new PriorWeights(leading.Weight, trailing.Weight), leading.Deviance);
    }

    /// <summary>Minus twice the log-likelihood under a t distribution, up to a constant.</summary>
    private static double HeldOutDeviance(ReducedPilot heldOut, Population population)
    {
        using var solver = new CohortSolver(heldOut, population);
        double deviance = Deviance.OfResiduals(heldOut, population);
        foreach (Cohort cohort in heldOut.Cohorts)
        {
            if (!solver.Solve(cohort)) return double.PositiveInfinity;
            double exponent = HeldOutDegreesOfFreedom + cohort.Rows.Length;
            for (int i = 0; i < cohort.Subjects.Length; i++)
            {
                double distance = Math.Max(0, solver.SquaredDistance(i));
                deviance += solver.LogDeterminant + exponent * Math.Log(1 + distance / HeldOutDegreesOfFreedom);
            }
        }
        return deviance;
    }

    /// <summary>Tries the candidates in order, each from the fits of the one before.</summary>
    private Choice Search(
        double[] candidates, double median, Func<double, PriorWeights> weightsFor, PopulationParameters[] fits)
    {
        double[] deviances = Vectors.Filled(candidates.Length, double.PositiveInfinity);
        PopulationParameters[] best = fits;
        for (int k = 0; k < candidates.Length; k++)
        {
            job.Report("choosing the shrinkage", (double)tried / (TrailingWeights.Length + LeadingWeights.Length));
            if (!VanishingWeights.Contains(candidates[k])) tried++;
            (fits, double heldOut) = CrossValidate(fitted.Priors.WithWeights(weightsFor(candidates[k])), fits);
            double hyperprior = Math.Pow(Math.Log(candidates[k] / median), 2) / LogWeightVariance;
            deviances[k] = heldOut / FoldDispersion + hyperprior;
            if (deviances[k] == deviances.Min()) best = fits;

            // A vanishing weight is tried only after the best so far.
            double cutoff = VanishingWeights.Contains(candidates.ElementAtOrDefault(k + 1)) ? 0 : HeldOutCutoff;
            if (!(deviances[k] <= deviances.Min() + cutoff)) break;
        }
        double[] logarithms = [.. candidates.Select(weight => Math.Log(weight))];
        double geometricMean = Math.Exp(Vectors.Dot(ModelAveraging.Weights(deviances), logarithms));
        return new Choice(geometricMean, best, deviances.Min());
    }

    private (PopulationParameters[] Fits, double Deviance) CrossValidate(Priors priors, PopulationParameters[] starts)
    {
        (PopulationParameters Fit, double Deviance)[] results = Workers.Map(job, splits.Length, fold =>
        {
            (ReducedPilot training, ReducedPilot heldOut) = splits[fold];
            var objective = new PopulationFit(training, priors, starts[fold], job);
            PopulationParameters fit = objective.Run(training.Tolerance(FoldTolerance), FoldIterations).Parameters;
            return (fit, HeldOutDeviance(heldOut, priors.PopulationAt(fit)));
        });
        return ([.. results.Select(result => result.Fit)], results.Sum(result => result.Deviance));
    }

    private sealed record Split(ReducedPilot Training, ReducedPilot HeldOut);

    /// <param name="Weight">The geometric mean of the candidates, weighted by their posterior probability.</param>
    /// <param name="Fits">The best candidate's fit to each training set.</param>
    /// <param name="Deviance">Its held-out deviance, with the hyperprior's penalty.</param>
    private sealed record Choice(double Weight, PopulationParameters[] Fits, double Deviance);
}
