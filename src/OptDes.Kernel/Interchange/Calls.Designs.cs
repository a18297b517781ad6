using CommunityToolkit.HighPerformance;

namespace OptDes;

/// <summary>The functions of optdes.h that take design options.</summary>
internal static partial class Calls
{
    private const double DefaultLevel = 0.95;

    public static Fields Design(Model model, long p, Call call) =>
        Run(call, _ => 0, (options, _, job) => model.Design(p, options, job).ToFields());

    public static Fields Evaluate(Model model, ReadOnlySpan<double> times, Call call)
    {
        double[] schedule = times.ToArray();
        return Run(call, _ => 0, (options, _, job) => model.Evaluate(schedule, options, job).ToFields());
    }

    public static Fields Alternatives(Model model, long p, Call call) =>
        WithSize(model, p, call, options => (Count: options.Integer("count") ?? 5, Distance: options.Number("distance")),
            (plan, own, job) => OptDes.Alternatives.Find(plan, (int)p, own.Count, own.Distance, job));

    public static Fields Earliest(Model model, long p, Call call) =>
        WithSize(model, p, call, options => options.Number("alpha") ?? 0.05, (plan, alpha, job) => EarliestDesign.Find(plan, (int)p, alpha, job));

    public static Fields ChooseP(Model model, long p, Call call) =>
        Run(call, options => new SizeChoice(options.Integer("min_p"), p, options.Number("cost"), options.Number("r2")), (options, choice, job) =>
        {
            var plan = new Plan(model, options, job);
            return choice.Run(plan, new RidgeSelection(plan, job).For, job);
        });

    public static Fields Compare(Model model, ReadOnlySpan<double> times, Call call) =>
        WithSchedule(model, times, call, options =>
        {
            JsonOptions schedules = options.Object("schedules");
            return (Schedules: schedules.Keys.Select(name => (name, schedules.Numbers(name) ?? [])).ToArray(), Draws: options.Integer("draws") ?? 1000);
        }, (design, own, job) => Comparison.Of(design, own.Schedules, own.Draws, job));

    public static Fields Windows(Model model, ReadOnlySpan<double> times, Call call) =>
        WithSchedule(model, times, call, options => options.Number("share") ?? 0.95, VisitWindows.Find);

    public static Fields Review(Model model, ReadOnlySpan<double> times, Call call) =>
        WithSchedule(model, times, call, _ => 0, (design, _, job) => Comparison.Review(design, job));

    public static Fields Predict(Model model, ReadOnlySpan<double> times, int subjects, ReadOnlySpan<double> values, Call call)
    {
        double[] table = values.ToArray();
        return WithSchedule(model, times, call, options => (Wanted: ReadPrediction(options), Bands: options.Flag("bands") ?? true), (design, own, job) =>
            Predictor.For(design.Plan, own.Wanted.Type, job).Predict(design.Times, table.AsSpan().AsSpan2D(subjects, design.Times.Length), own.Bands).ToFields(own.Wanted.Level, job));
    }

    public static Fields PredictVisits(Model model, Pilot visits, Call call) => Run(call, ReadPrediction, (options, wanted, job) =>
    {
        if (options.RidgeCandidates is not null) throw new InputException("ridge must be a number here: there is no design to cross-validate it for.");
        RequireSameKindOfTime(model, visits);
        model.RequireCovered(visits.Visits.DistinctTimes, $"'{visits.Labels.Time}'");
        if (wanted.Type == "trajectory") options = options with { Target = options.Target ?? Target.Trajectory() };
        Fields fields = Predictor.For(new Plan(model, options, job), wanted.Type, job).Predict(visits.VisitsInInputOrder(), bands: true).ToFields(wanted.Level, job);
        fields["subjects"] = Array.ConvertAll(visits.InputCodes, code => (double)code);
        return fields;
    });

    public static Fields Score(Model model, ReadOnlySpan<double> times, Pilot test, Call call) => WithSchedule(model, times, call, _ => 0, (design, _, job) =>
    {
        RequireSameKindOfTime(model, test);
        int outside = test.Visits.Times.Count(time => !model.Covers(time));
        if (outside > 0) job.Warn($"{outside} of the {test.Visits.Count} test measurements lie outside the model's domain, and were left out of the score.");
        return new Scorer(design.Plan.Instrument, test, job).AddAll(design.Schedule, inputOrder: true).ToFields(test.Subjects, job);
    });

    public static Fields CrossValidate(Model model, long p, Call call) => Run(call, options => options.Integer("folds"), (options, folds, job) =>
    {
        var plan = new Plan(model, options, job);
        return CrossValidation.Run(plan, plan.CheckSize(p), folds, job);
    });

    public static Fields Bootstrap(Model model, long p, Call call) => WithBootstrap(model, p, call, bootstrap => bootstrap.RunAll());

    public static Fields BootstrapPart(Model model, long p, long first, long count, Call call) =>
        WithBootstrap(model, p, call, bootstrap => bootstrap.RunPart(first, count), voice: false);

    public static Fields BootstrapCombine(Model model, long p, Fields parts, Call call) => WithBootstrap(model, p, call, bootstrap => bootstrap.Combine(parts));

    private static Fields Run<T>(Call call, Func<JsonOptions, T> readOwn, Func<DesignOptions, T, Job, Fields> work, bool voice = true)
    {
        ((DesignOptions options, T own), Job job) = call.Begin(json => (json.ReadDesign(), readOwn(json)));
        Fields fields = work(options, own, job);
        if (voice) fields["warnings"] = job.Warnings;
        return fields;
    }

    private static Fields WithSize<T>(Model model, long p, Call call, Func<JsonOptions, T> readOwn, Func<Plan, T, Job, Fields> work) =>
        Run(call, readOwn, (options, own, job) =>
        {
            var plan = new Plan(model, options, job);
            return work(new RidgeSelection(plan, job).For(plan.CheckSize(p)), own, job);
        });

    private static Fields WithSchedule<T>(Model model, ReadOnlySpan<double> times, Call call, Func<JsonOptions, T> readOwn, Func<Design, T, Job, Fields> work)
    {
        double[] schedule = times.ToArray();
        return Run(call, readOwn, (options, own, job) => work(Designer.Schedule(model, schedule, options, job), own, job));
    }

    private static Fields WithBootstrap(Model model, long p, Call call, Func<Bootstrap, Fields> work, bool voice = true) =>
        Run(call, options => (Replicates: options.Integer("replicates") ?? 200, Level: options.Number("level") ?? DefaultLevel),
            (options, own, job) => work(new Bootstrap(new Plan(model, options, job), p, own.Replicates, own.Level, job)), voice);

    private static (string Type, double Level) ReadPrediction(JsonOptions options)
    {
        double level = options.Number("level") ?? DefaultLevel;
        Require.Share(level, "level");
        return (options.Text("type") ?? "trajectory", level);
    }

    private static void RequireSameKindOfTime(Model model, Pilot data)
    {
        if (data.Labels.TimeKind != model.Labels.TimeKind)
            throw new InputException($"The data's times are of kind '{data.Labels.TimeKind}', but the model's are of kind '{model.Labels.TimeKind}'.");
    }
}
