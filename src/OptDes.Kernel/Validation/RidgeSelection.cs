namespace OptDes;

/// <summary>
/// Section 5.2: the ridge whose designs predict held-out subjects best. Each split is fitted once, for all candidates.
/// Dense subjects are scored at the training part's design. Sparse ones, each at the best design among their own visits.
/// </summary>
internal sealed class RidgeSelection(Plan plan, Job job)
{
    private const int FoldCount = 5;
    private const int FewestMatches = 10;
    private const int MostHeldOut = 1000;
    private const int FirstCandidates = 8;
    private const double Ratio = 2.5;

    /// <summary>An edge that improves on its neighbour by less than this share is a plateau, not a reason to widen.</summary>
    private const double Flat = 1e-4;

    /// <summary>The plan with its ridge settled, for designs of p points.</summary>
    public Plan For(int p)
    {
        if (plan.Options.RidgeCandidates is not { } given) return plan;
        if (given is [double only]) return plan.WithRidge(only);
        Require.Between(given.Length, 0, 1000, "The number of ridge candidates");
        Split[] splits = FitSplits(plan.Model.RequireSource("Cross-validating the ridge").Pilot);
        Func<double, ScoreSheet>[] trials = Workers.Map(job, splits.Length, k => splits[k].Trial(p, job));

        var errors = new OrderedDictionary<double, double>();
        int matches = int.MaxValue;
        void Try(double[] ridges)
        {
            ScoreSheet[][] sheets = Workers.Map(job, trials.Length, k => ridges.Select(trials[k]).ToArray(), "cross-validating the ridge");
            foreach ((int index, double ridge) in ridges.Index())
            {
                (errors[ridge], int scored) = Loss(ScoreSheet.Total(sheets.Select(sheet => sheet[index])));
                matches = Math.Min(matches, scored);
            }
        }

        double scale = Math.Max(plan.Model.Scale, plan.Model.LeastRidge);
        Try(given.Length > 0 ? [.. given.Distinct()] : [.. Enumerable.Range(0, FirstCandidates).Select(k => scale / Math.Pow(Ratio, k))]);
        if (matches < FewestMatches)
        {
            job.Warn($"The ridge could not be cross-validated: only {matches} held-out subjects have visits that match a design of {p} points, "
                + $"and {FewestMatches} are needed. It falls back on the default, which is based on the noise variance.");
            return plan.WithRidge(plan.DefaultRidge);
        }
        while (given.Length == 0)
        {
            double[] tried = [.. errors.Keys.Order()];
            bool Leads(double edge, double inner) => errors[edge] <= errors.Values.Min() && errors[edge] < (1 - Flat) * errors[inner];
            if (Leads(tried[0], tried[1]) && tried[0] > 1e-9 * scale) Try([tried[0] / Ratio, tried[0] / (Ratio * Ratio)]);
            else if (Leads(tried[^1], tried[^2]) && tried[^1] < 100 * scale) Try([tried[^1] * Ratio, tried[^1] * Ratio * Ratio]);
            else break;
        }
        double[] candidates = given.Length > 0 ? given : [.. errors.Keys.Order()];

        // Errors that tie but for rounding go to the larger ridge, which is the safer.
        double enough = errors.Values.Min() * (1 + 1e-9);
        return plan.WithRidge(candidates.Where(ridge => errors[ridge] <= enough).Max(), new RidgeTrial(candidates, [.. candidates.Select(ridge => errors[ridge])]));
    }

    /// <summary>The same for one schedule, whatever the constraints.</summary>
    public static Plan ForSchedule(Plan plan, ReadOnlySpan<double> times, Job job)
    {
        if (plan.Options.RidgeCandidates is null) return plan;
        Require.Between(times.Length, 1, Limits.DesignPoints, "The number of times");
        plan.Model.RequireCovered(times, "times");
        var fixedTimes = new Plan(plan.Model, plan.Options with { Include = times.ToArray(), Candidates = times.ToArray(), Window = null, Exclude = [], MinGap = 0 }, job);
        Plan chosen = new RidgeSelection(fixedTimes, job).For(fixedTimes.Allowed.Times.Length);
        return plan.WithRidge(chosen.Instrument.Ridge, chosen.RidgeTrial);
    }

    /// <summary>APE for a response and ARE for a curve. A blend adds them up, each relative to its own spread.</summary>
    private (double Error, int Scored) Loss(ScoreSheet sheet)
    {
        Model model = plan.Model;
        (double Error, double Spread, int Scored, double Share)[] parts = [.. plan.Target.Parts().Select(part => part.Target switch
        {
            ResponseTarget => (sheet.Ape, model.Response!.Variance, sheet.Responses, part.Share),
            ResponseCurveTarget => (sheet.ResponseCurveAre, model.ResponseCurve!.VarianceValues.Average(), sheet.ResponseCurves, part.Share),
            _ => (sheet.Are, model.Scale, sheet.Curves, part.Share),
        })];
        double error = parts.Length == 1 ? parts[0].Error : parts.Sum(part => part.Spread > 0 ? part.Share * part.Error / Math.Sqrt(part.Spread) : 0);
        return (error, parts.Min(part => part.Scored));
    }

    private Split[] FitSplits(Pilot pilot)
    {
        var folds = new Folds(pilot.Visits, FoldCount, plan.Options.Seed);
        return [.. Workers.Map(job, folds.Count, fold =>
        {
            int[] heldOut = folds.HeldOut(fold);
            int count = Math.Min(heldOut.Length, MostHeldOut);
            try
            {
                Model training = Estimator.Refit(plan.Model, pilot.Select(folds.Training(fold)), reuseTuning: true, job.Step());
                return new Split(new Plan(training, plan.Options, job), pilot.Select([.. Enumerable.Range(0, count).Select(i => heldOut[(long)i * heldOut.Length / count])]), pilot.Visits.IsDense);
            }
            catch (InputException)
            {
                // Too few subjects are left to fit; the count of matches will show it.
                return null;
            }
        }, "fitting for cross-validation").OfType<Split>()];
    }

    private sealed record Split(Plan Training, Pilot HeldOut, bool IsDense)
    {
        public Func<double, ScoreSheet> Trial(int p, Job job)
        {
            double[] relevance = new double[Training.Model.Size];
            foreach ((PlainTarget target, double share) in Training.Target.Parts())
            {
                double[] own = target.Relevance(Training.Model);
                Vectors.AddScaled(relevance, share / own.Average(), own);
            }
            Scorer ScorerFor(Plan own) => new(own.Instrument, HeldOut, job) { Relevance = relevance, LeaveOutUsed = !IsDense };
            if (IsDense)
            {
                return ridge =>
                {
                    Plan own = Training.WithRidge(ridge);
                    return ScorerFor(own).AddAll(own.Found(own.Search(own.Problem(p), Plan.RepeatedEffort, job)).Schedule);
                };
            }
            Func<double, double[]>?[] designs = [.. Enumerable.Range(0, HeldOut.Subjects).Select(i => Matching.OwnBest(Training, HeldOut.Visits.TimesOf(i), p, job))];
            return ridge =>
            {
                Scorer scorer = ScorerFor(Training.WithRidge(ridge));
                foreach ((int subject, Func<double, double[]>? design) in designs.Index())
                {
                    if (design is not null) scorer.Add(subject, design(ridge));
                }
                return scorer.Sheet;
            };
        }
    }
}
