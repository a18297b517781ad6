namespace OptDes;

/// <summary>A model, a target, a ridge and constraints: all that turns times into an R², and a p into a search.</summary>
internal sealed class Plan
{
    /// <summary>The effort of each search when a call runs many.</summary>
    public const double RepeatedEffort = 0.02;

    private readonly Job owner;
    private AllowedTimes? allowed;

    public Plan(Model model, DesignOptions options, Job job)
    {
        options.Check(model);
        (Model, Options, Target, owner) = (model, options, options.Target ?? Target.DefaultFor(model), job);
        Instrument = new Instrument(model, options.Ridge ?? DefaultRidge, options.NoiseVariance, job);
        Factor = new TargetFactor(Target, Instrument.Model, job);
    }

    private Plan(Plan other, double ridge)
    {
        (Model, Options, Target, allowed, owner) = (other.Model, other.Options, other.Target, other.allowed, other.owner);
        Instrument = new Instrument(Model, ridge, Options.NoiseVariance, owner);
        Factor = Model.ResponseNeedsNoise ? new TargetFactor(Target, Instrument.Model, owner) : other.Factor;
    }

    public Model Model { get; }
    public DesignOptions Options { get; }
    public Target Target { get; }
    public TargetFactor Factor { get; }
    public Instrument Instrument { get; }
    public RidgeTrial? RidgeTrial { get; private init; }
    public double DefaultRidge => (Target is ResponseTarget ? Model.ResponseRidge : null) ?? Model.DefaultRidge;
    public AllowedTimes Allowed => allowed ??= AllowedTimes.Of(Model, Options);
    private SearchSettings Settings => new(Options.Search, Options.Seed, Options.TimeLimit);

    public Plan WithRidge(double ridge, RidgeTrial? trial = null) => new(this, ridge) { RidgeTrial = trial };

    public int CheckSize(long p)
    {
        Allowed.RequireRoomFor(p, Model, Options);
        return (int)p;
    }

    public SearchProblem Problem(int p) => Problem(p, Allowed);

    public SearchProblem Problem(int p, AllowedTimes sites)
    {
        Place[] places = Grids.Locate(Model.Times, sites.Times);
        return new SearchProblem(Instrument.Covariance(places), Array.ConvertAll(places, Instrument.NoiseAt), Factor.At(places), p)
        {
            Included = sites.Included,
            Next = sites.Next,
        };
    }

    /// <summary>The best design. If cancelled during the search, the best so far.</summary>
    public Design Optimise(int p, Job job) => Found(Searcher.Run(Problem(p), Settings, job));

    /// <summary>One of a call's many searches, which cancellation ends.</summary>
    public SearchResult Search(SearchProblem problem, double effort, Job job, int[]? hint = null)
    {
        SearchResult result = Searcher.Run(problem, Settings with { Effort = effort, Hint = hint }, job.Step());
        job.Checkpoint();
        return result;
    }

    public Design Found(SearchResult result) => new(this, [.. result.Sites.Select(site => Allowed.Times[site])], result.R2)
    {
        Bound = Math.Clamp(Math.Max(result.Bound, result.R2), 0, 1),
        StopReason = result.StopReason,
        Search = result.Method,
        Nodes = result.Nodes,
    };

    public Design Evaluate(ReadOnlySpan<double> times, Job job, string name = "times")
    {
        Require.Between(times.Length, 1, Limits.GridPoints, $"The number of {name}");
        Model.RequireCovered(times, name);
        return new Design(this, times.ToArray(), R2(times, job));
    }

    /// <summary>R² = tr(A⁻¹M) = |L⁻¹Fᵀ|² at any times.</summary>
    public double R2(ReadOnlySpan<double> times, Job job)
    {
        Place[] places = Grids.Locate(Model.Times, times);
        Matrix whitened = Cholesky.SolveLower(Cholesky.Factor(Instrument.Covariance(places), job), Factor.At(places).Transposed(), job);
        return Math.Min(1, Vectors.SquaredNorm(whitened.Data));
    }
}
