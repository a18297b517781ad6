namespace OptDes;

/// <summary>The whole procedure (fit, ridge, search) on all but a fold of the pilot, scored on that fold.</summary>
internal static class CrossValidation
{
    private const int UsualFolds = 5;
    private const double Effort = 0.1;

    public static Fields Run(Plan plan, int p, long? asked, Job job)
    {
        Pilot pilot = plan.Model.RequireSource("Cross-validation").Pilot;
        long foldCount = asked ?? Math.Min(UsualFolds, pilot.Subjects);
        Require.Between(foldCount, 2, pilot.Subjects, "folds");
        var folds = new Folds(pilot.Visits, (int)foldCount, plan.Options.Seed);
        (double[] Times, ScoreSheet Sheet)[] results = Workers.Map(job, folds.Count, fold =>
        {
            Job step = job.Step();
            Model training;
            try
            {
                training = Estimator.Refit(plan.Model, pilot.Select(folds.Training(fold)), reuseTuning: false, step);
            }
            catch (InputException failure)
            {
                throw new InputException($"The pilot is too small to cross-validate. Without fold {fold + 1}: {failure.Message}");
            }
            Plan own = new RidgeSelection(new Plan(training, plan.Options, step), step).For(p);
            double[] times = own.Found(own.Search(own.Problem(p), Effort, step)).Schedule;
            return (times, new Scorer(own.Instrument, pilot.Select(folds.HeldOut(fold)), step).AddAll(times));
        }, "cross-validating");
        Fields fields = ScoreSheet.Total(results.Select(result => result.Sheet)).ToFields(pilot.Subjects, job);
        fields["times"] = Matrix.Tabulate(results.Length, p, (fold, k) => results[fold].Times[k]);
        return fields;
    }
}
