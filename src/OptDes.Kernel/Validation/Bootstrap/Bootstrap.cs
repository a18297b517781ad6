using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace OptDes;

/// <summary>How far a design and its R² depend on who happened to be in the pilot.</summary>
internal sealed class Bootstrap
{
    private const double HighestLevel = 0.9999;

    private readonly Plan plan;
    private readonly int p;
    private readonly int count;
    private readonly double level;
    private readonly Job job;

    public Bootstrap(Plan unsettled, long size, long replicates, double level, Job job)
    {
        unsettled.Model.RequireSource("The bootstrap");
        Require.Between(replicates, 2, Limits.Replicates, "replicates");
        Require.Share(level, "level");
        if (level > HighestLevel) throw new InputException($"level must be at most {HighestLevel}: the replicates say nothing of rarer outcomes.");
        (p, count, this.level, this.job) = (unsettled.CheckSize(size), (int)replicates, level, job);
        plan = new RidgeSelection(unsettled, job).For(p);
    }

    public Fields RunAll() => Summarise(Run(0, count));

    public Fields RunPart(long first, long length)
    {
        Require.Between(first, 0, count - 1, "The first replicate");
        Require.Between(length, 1, count - first, "The number of replicates in a part");
        var fields = new Fields();
        foreach ((int index, Replicate replicate) in Run(first, (int)length).Index()) fields[$"replicate_{first + index}"] = replicate.ToFields();
        return fields;
    }

    public Fields Combine(Fields parts)
    {
        var byReplicate = new Dictionary<string, Fields>();
        foreach ((string name, object value) in parts.All)
        {
            if (name.Split('.') is not [string replicate, string field]) continue;
            byReplicate.TryAdd(replicate, new Fields());
            byReplicate[replicate][field] = value;
        }
        return Summarise([.. Enumerable.Range(0, count).Select(number => Replicate.FromFields(
            byReplicate.GetValueOrDefault($"replicate_{number}") ?? throw new InputException($"Replicate {number} is in none of the bootstrap's parts."), plan, p))]);
    }

    private Replicate[] Run(long first, int length) => Workers.Map(job, length, i => Replicate.Run(plan, p, first + i, job.Step()), "bootstrap");

    private Fields Summarise(Replicate[] replicates)
    {
        SearchResult result = plan.Search(plan.Problem(p), 1, job);
        Design design = DesignDoubts.Voice(plan.Found(result), job);
        double[] times = plan.Allowed.Times, frequency = new double[times.Length], optimism = [.. replicates.Select(replicate => replicate.Optimism).OfType<double>()];
        if (optimism.Length < 2) throw new InputException("The bootstrap's parts lack their optimism.");
        foreach (int site in replicates.SelectMany(replicate => replicate.Sites)) frequency[site]++;
        Design bagged = plan.Evaluate([.. Bagging.Best(plan.Allowed, result.Sites, replicates, job).Select(site => times[site])], job);
        double Corrected(double by) => Math.Clamp(1 - (1 - design.R2) * Math.Exp(Math.Min(by, 100)), 0, 1);
        (double mean, double spread) = ArrayStatistics.MeanStandardDeviation(optimism);
        double freedom = Math.Max(1, Math.Min(optimism.Length, plan.Model.Source!.Pilot.Subjects - p) - 1);
        double margin = spread * StudentT.InvCDF(0, 1, freedom, (1 + level) / 2);
        return new Fields
        {
            ["times"] = Matrix.Tabulate(count, p, (i, k) => times[replicates[i].Sites[k]]),
            ["candidates"] = times,
            ["frequency"] = frequency.Select(chosen => chosen / count).ToArray(),
            ["r2"] = Corrected(mean),
            ["r2_lower"] = Corrected(mean + margin),
            ["r2_upper"] = Corrected(mean - margin),
            ["level"] = level,
            ["design"] = design.ToFields(),
            ["bagged"] = (bagged with { Search = "bagging", StopReason = "heuristic", Bound = Math.Max(design.Bound, bagged.R2) }).ToFields(),
        };
    }
}
