using OptDes.Designs;
using OptDes.Estimation;
using OptDes.Numerics;
using OptDes.Pilots;
using OptDes.Runtime;

namespace OptDes.Validation;

/// <summary>The whole procedure (fit, ridge, search) on all but a fold of the pilot, scored on that fold.</summary>
internal static class CrossValidation
{
    private const int UsualFolds = 5;

    public static Score Run(DesignProblem problem, int p, long? askedFolds, Job job)
    {
        Pilot pilot = problem.Model.RequireSource("Cross-validation").Pilot;
        long count = askedFolds ?? Math.Min(UsualFolds, pilot.Subjects);
        Require.Between(count, 2, pilot.Subjects, "folds");
        var folds = new Folds(pilot, (int)count, problem.Options.Seed);

        FoldResult Score(int fold)
        {
            Job step = job.Step();
            Model training = FitWithout(fold, problem.Model, pilot.Select(folds.Training(fold)), step);
            DesignProblem own = RidgeSelection.For(new DesignProblem(training, problem.Options, step), p, step);
            double[] times = own.Best(p, Effort.Fold, step).Schedule;
            Pilot test = pilot.Select(folds.HeldOut(fold));
            FormulaTrial.Pair[] pairs = FormulaTrial.Run(own, times, test, Enumerable.Range(0, test.Subjects), step);
            return new FoldResult(times, new Scorer(own, test, step).AddAll(times), pairs);
        }

        FoldResult[] results = Workers.Map(job, folds.Count, Score, "cross-validating");
        Score total =
            ErrorSums.Total(results.Select(result => result.Sums)).ToScore(pilot.Subjects, problem.Model, job);
        return total with
        {
            Agreement = FormulaTrial.Summarise([.. results.SelectMany(result => result.Pairs)], problem),
            FoldTimes = Matrix.Tabulate(results.Length, p, (fold, k) => results[fold].Times[k]).View,
        };
    }

    private static Model FitWithout(int fold, Model model, Pilot rest, Job job)
    {
        try
        {
            return ModelFitter.Refit(model, rest, reuseTuning: false, job);
        }
        catch (InputException failure)
        {
            throw new InputException(
                $"The pilot is too small to cross-validate. Without fold {fold + 1}: {failure.Message}");
        }
    }

    private sealed record FoldResult(double[] Times, ErrorSums Sums, FormulaTrial.Pair[] Pairs);
}
