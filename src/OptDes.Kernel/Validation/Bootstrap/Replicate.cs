namespace OptDes;

/// <summary>One resample of the subjects, refitted and searched. It depends on the seed and its number alone.</summary>
/// <param name="Sites">Its design.</param>
/// <param name="Optimism">Its R² by its own model, less the R² that its design and predictor achieve by the pilot's.</param>
/// <param name="Sketch">Its criterion, for bagging; only the first replicates keep one.</param>
internal sealed record Replicate(int[] Sites, double Optimism, CriterionSketch? Sketch)
{
    private const int Sketched = 200;
    private const int Attempts = 50;

    public static Replicate Run(Plan plan, int p, long number, Job job)
    {
        var own = new Plan(Resample(plan, number, job), plan.Options, job);

        // A ridge that was given or cross-validated is kept; the default follows each replicate's own noise.
        if (plan.Options.RidgeCandidates is not null) own = own.WithRidge(plan.Instrument.Ridge);
        SearchProblem problem = own.Problem(p);
        SearchResult result = own.Search(problem, Plan.RepeatedEffort, job);
        var predictor = new FixedPredictor(own, own.Found(result).Schedule, job);

        return new Replicate(result.Sites, predictor.R2 - predictor.R2Under(plan), number < Sketched ? CriterionSketch.Of(problem, job) : null);
    }

    public static Replicate FromFields(Fields fields, Plan plan, int p)
    {
        double[] sites = fields.Vector("sites");
        double optimism = fields.Number("optimism");
        var replicate = new Replicate([.. sites.Select(site => (int)site)], optimism, fields.Has("unexplained") ? CriterionSketch.FromFields(fields, plan.Allowed.Times.Length) : null);
        if (sites.Length != p || !sites.All(site => site >= 0 && site < plan.Allowed.Times.Length) || !plan.Allowed.Allows(replicate.Sites) || !(Math.Abs(optimism) < 1e100))
            throw new InputException("A bootstrap part does not belong to this model, p and options.");
        return replicate;
    }

    public Fields ToFields()
    {
        Fields fields = Sketch?.ToFields() ?? new Fields();
        fields["sites"] = Sites.Select(site => (double)site).ToArray();
        fields["optimism"] = Optimism;
        return fields;
    }

    private static Model Resample(Plan plan, long number, Job job)
    {
        Pilot pilot = plan.Model.RequireSource("The bootstrap").Pilot;
        var random = new RandomStream(plan.Options.Seed, (1L << 32) + number);
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                return Estimator.Refit(plan.Model, pilot.Select([.. Enumerable.Range(0, pilot.Subjects).Select(_ => random.Below(pilot.Subjects)).Order()]), reuseTuning: true, job);
            }
            catch (InputException failure)
            {
                // A small pilot can resample to copies of one subject.
                if (attempt == Attempts) throw new InputException($"The pilot is too small to resample: {failure.Message}");
            }
        }
    }
}
