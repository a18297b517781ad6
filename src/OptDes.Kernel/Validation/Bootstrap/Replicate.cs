namespace OptDes;

/// <summary>One resample of the subjects, refitted and searched. It depends on the seed and its number alone.</summary>
/// <param name="Sites">Its design.</param>
/// <param name="Optimism">
/// log((1 − achieved) / (1 − reported)): the R² that a refit's design and predictor achieve under the pilot's model,
/// against the R² that it reports. Unlike their difference, this hardly depends on the level of R².
/// </param>
/// <param name="Sketch">Its criterion, for bagging; only the first replicates keep one.</param>
internal sealed record Replicate(int[] Sites, double? Optimism, CriterionSketch? Sketch)
{
    private const int Sketched = 200;
    private const int Simulated = 100;
    private const double LeastUnexplained = 1e-9;

    public static Replicate Run(Plan plan, int p, long number, Job job)
    {
        (Plan Plan, SearchProblem Problem, SearchResult Result) Search(Model refitted)
        {
            // A ridge that was given or cross-validated is kept; the default follows each replicate's own noise.
            var own = new Plan(refitted, plan.Options.RidgeCandidates is null ? plan.Options : plan.Options with { Ridge = plan.Instrument.Ridge, RidgeCandidates = null }, job);
            SearchProblem problem = own.Problem(p);
            return (own, problem, own.Search(problem, Plan.RepeatedEffort, job));
        }
        double OptimismOf((Plan Plan, SearchProblem Problem, SearchResult Result) refit)
        {
            var predictor = new FixedPredictor(refit.Plan, refit.Plan.Found(refit.Result).Schedule, job);
            return Math.Log(Math.Max(LeastUnexplained, 1 - predictor.R2Under(plan)) / Math.Max(LeastUnexplained, 1 - predictor.R2));
        }

        var random = new RandomStream(plan.Options.Seed, (1L << 32) + number);
        var resampled = Search(Resampling.OfSubjects(plan.Model, random, job));

        // A shrunken model is not the population of its own pilot's subjects; judged by it, resamples would look far too hopeful.
        bool shrunken = plan.Model.Method == "likelihood" && plan.Model.ResponseCurve is null;
        double? optimism = !shrunken ? OptimismOf(resampled) : number < Simulated ? OptimismOf(Search(Resampling.FromModel(plan.Model, random, job))) : null;
        return new Replicate(resampled.Result.Sites, optimism, number < Sketched ? CriterionSketch.Of(resampled.Problem, job) : null);
    }

    public static Replicate FromFields(Fields fields, Plan plan, int p)
    {
        double[] sites = fields.Vector("sites");
        double? optimism = fields.Has("optimism") ? fields.Number("optimism") : null;
        var replicate = new Replicate([.. sites.Select(site => (int)site)], optimism, fields.Has("unexplained") ? CriterionSketch.FromFields(fields, plan.Allowed.Times.Length) : null);
        if (sites.Length != p || !sites.All(site => site >= 0 && site < plan.Allowed.Times.Length) || !plan.Allowed.Allows(replicate.Sites) || !(Math.Abs(optimism ?? 0) < 1000))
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
}
