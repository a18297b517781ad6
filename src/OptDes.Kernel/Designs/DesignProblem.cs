using OptDes.Models;
using OptDes.Numerics;
using OptDes.Prediction;
using OptDes.Runtime;
using OptDes.Search;
using OptDes.Targets;

namespace OptDes.Designs;

/// <summary>A model, a target, a ridge and constraints: what turns times into an R², and p into a search.</summary>
internal sealed class DesignProblem
{
    /// <summary>A ridge is printed to four digits, and may be typed in again.</summary>
    private const double RidgeRounding = 1e-3;

    private AllowedTimes? allowed;
    private Correction? correction;

    public DesignProblem(Model model, DesignOptions options, Job job)
    {
        Model = model;
        Options = options.OnGridOf(model);
        Options.Check(model);
        Target = Options.Target ?? Target.DefaultFor(model);
        Ridge = Math.Max(Options.Ridge ?? DefaultRidge, model.LeastRidge);
        Regularised = RegularisedFor(Target, job);
        Factor = new TargetFactor(Target, Regularised);
        Absences = Absences.Of(model, Options, job);
    }

    private DesignProblem(DesignProblem other, double ridge, Job job)
    {
        Model = other.Model;
        Options = other.Options;
        Target = other.Target;
        Absences = other.Absences;
        allowed = other.allowed;
        Ridge = Math.Max(ridge, Model.LeastRidge);
        Regularised = RegularisedFor(Target, job);
        bool isSame = !Model.ResponseNeedsNoise
            && Regularised.IsOfMeasuredCurves == other.Regularised.IsOfMeasuredCurves;
        Factor = isSame ? other.Factor : new TargetFactor(Target, Regularised);
    }

    public Model Model { get; }
    public DesignOptions Options { get; private set; }
    public Absences Absences { get; }
    public Target Target { get; }
    public double Ridge { get; }
    public RidgeTrial? RidgeTrial { get; private init; }

    /// <summary>The model with the ridge in the role of its noise.</summary>
    public Model Regularised { get; }

    public CurveProcess Process => Regularised.Process;
    public TargetFactor Factor { get; }
    public double DefaultRidge => Target.DefaultRidgeIn(Model);
    public AllowedTimes Allowed => allowed ??= AllowedTimes.Of(Model, Options);

    private SearchSettings Settings => new(Options.SearchMethod, Options.Seed, Options.TimeLimit);

    public DesignProblem WithRidge(double ridge, RidgeTrial? trial, Job job) =>
        new(this, ridge, job) { RidgeTrial = trial };

    /// <summary>The same, with times at which the pilot has next to no visits if only these make room for p.</summary>
    public DesignProblem WithRoomFor(long p) =>
        p <= Allowed.Capacity ? this : WithConstraints(Options with { LeavesPilotTimes = true });

    /// <summary>The same under options that differ only in the times that they allow.</summary>
    public DesignProblem WithConstraints(DesignOptions options)
    {
        var constrained = (DesignProblem)MemberwiseClone();
        constrained.Options = options;
        constrained.allowed = null;
        return constrained;
    }

    public int CheckSize(long p)
    {
        Allowed.RequireRoomFor(p, Model, Options);
        return (int)p;
    }

    /// <summary>The criterion over the allowed times.</summary>
    public TraceCriterion Criterion(Job job)
    {
        Site[] sites = Process.SitesAt(Allowed.Times);
        return CriterionAt(sites, Factor.At(sites, job), job);
    }

    /// <summary>The criterion of a target's factor at increasing sites.</summary>
    public TraceCriterion CriterionAt(Site[] sites, Matrix factor, Job job) =>
        new(Process.MeasurementCovariance(sites, job), Process.IndependentVariances(sites), factor)
        {
            Retention = Absences.Retention is null ? null : Absences.RetentionAt(sites.Select(site => site.Time)),
            Attendance = Absences.Attendance,
        };

    /// <summary>A call's one search. If cancelled, it gives the best design so far.</summary>
    public Design Optimise(int p, Job job) => Found(Searcher.Run(Criterion(job), Allowed.Rule(p), Settings, job));

    /// <summary>The best design, as one of a call's many searches.</summary>
    public Design Best(int p, double effort, Job job) => Found(Search(Criterion(job), Allowed.Rule(p), effort, job));

    /// <summary>One of a call's many searches, which cancellation ends.</summary>
    public SearchResult Search(ICriterion criterion, IFeasibility rule, double effort, Job job, params int[][] starts)
    {
        SearchSettings settings = Settings with { Effort = effort, Starts = starts };
        SearchResult result = Searcher.Run(criterion, rule, settings, job.Step());
        job.Checkpoint();
        return result;
    }

    /// <summary>It takes a job of its own, since a search that was cancelled still gives its design.</summary>
    public Design Found(SearchResult result) => new(this, Allowed.TimesOf(result.Sites), R2Of(result), new Job(1))
    {
        Bound = Math.Clamp(Factor.R2At(Math.Max(result.Bound, result.R2)), 0, 1),
        Stop = result.Stop,
        SearchMethod = result.Method,
        Nodes = result.Nodes,
    };

    /// <summary>A search knows only its criterion.</summary>
    public double R2Of(SearchResult result) => Factor.R2At(result.R2);

    public Design Evaluate(ReadOnlySpan<double> times, Job job, string name = "times")
    {
        Require.Between(times.Length, 1, Limits.GridPoints, $"The number of {name}");
        Model.Domain.RequireReached(times, name);
        return new Design(this, times.ToArray(), R2(times, job), job);
    }

    /// <summary>R² at any times, over those who drop out and miss visits.</summary>
    public double R2(ReadOnlySpan<double> times, Job job) => R2Under(Absences, times, job);

    public double R2Under(Absences absences, ReadOnlySpan<double> times, Job job) =>
        Factor.R2At(CriterionUnder(absences, times, job));

    /// <summary>tr(A⁻¹M), or its mean over those who drop out and miss visits.</summary>
    public double CriterionUnder(Absences absences, ReadOnlySpan<double> times, Job job)
    {
        if (absences.AreNone) return CompleteCriterion(times, job);
        double[] ordered = [.. times.ToArray().Order()];
        double[] retention = absences.RetentionAt(ordered);
        var prediction = new ExpectedPrediction(this, absences, Process.SitesAt(ordered), retention, job);
        return Math.Min(1, Vectors.Dot(retention, prediction.Gains()));
    }

    /// <summary>For a subject who comes to every visit.</summary>
    public double CompleteR2(ReadOnlySpan<double> times, Job job) => Factor.R2At(CompleteCriterion(times, job));

    /// <summary>What to expect of a schedule on new subjects; null for a model without uncertainty.</summary>
    public (double R2, double? Rmse)? Corrected(double[] times, Job job)
    {
        if (correction is null && NewSubjectsFor(Target, job) is { } subjects)
            correction = new Correction(Target, subjects);
        return correction?.Of(this, times, job);
    }

    public Predictor PredictorOf(Target target, Job job)
    {
        Model model = target.IsArea == Target.IsArea ? Regularised : RegularisedFor(target, job);
        return new Predictor(model, target.OutcomeIn, new(() => NewSubjectsFor(target, job)), job);
    }

    private double CompleteCriterion(ReadOnlySpan<double> times, Job job)
    {
        Site[] sites = Process.SitesAt(times);
        return Math.Min(1, Conditioning.On(Process, sites, Factor.At(sites, job).Transposed(), job).ExplainedVariance);
    }

    /// <summary>An area is that of the measured curves, unless the options put other noise on the samples.</summary>
    private MeasuredCurves? MeasuredFor(Target target)
    {
        // A host goes on with a design by passing its ridge back, so the default is known by its value.
        bool isDefaultRidge = Math.Abs(Ridge / Math.Max(Model.DefaultRidge, Model.LeastRidge) - 1) < RidgeRounding;
        return target.IsArea && isDefaultRidge && Options.NoiseVariance is null ? Model.Measured : null;
    }

    private Model RegularisedFor(Target target, Job job) =>
        MeasuredFor(target)?.In(Model, guard: Math.Max(0, Ridge - Model.MeanNoise))
        ?? Model.WithRidge(Ridge, Options.NoiseVariance, job);

    private NewSubjects? NewSubjectsFor(Target target, Job job) =>
        NewSubjects.Of(Model, Options.NoiseVariance, MeasuredFor(target), job);
}
