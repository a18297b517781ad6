using OptDes.Designs;
using OptDes.Numerics;
using OptDes.Search;

namespace OptDes.Validation;

/// <summary>The mean R² of a design over a bootstrap's replicates.</summary>
/// <param name="sketches">The replicates' criteria.</param>
/// <param name="retention">The share still in the study at each site.</param>
/// <param name="patterns">Those of a whole design, which is all that the exchange evaluates.</param>
internal sealed class Bagging(CriterionSketch[] sketches, double[] retention, VisitPattern[] patterns) : ICriterion
{
    // The counted work of one sketch's R². An estimate, not set by a benchmark: it only bounds the search's time.
    private const double WorkPerSketch = 2000;
    private const double WorkPerPair = 100;

    /// <summary>The best of the pilot's design and the replicates' own, then improved by exchange.</summary>
    public static int[] Best(DesignProblem problem, int[] design, Replicate[] replicates, Job job)
    {
        AllowedTimes allowed = problem.Allowed;
        CriterionSketch[] sketches = [.. replicates.Select(replicate => replicate.Sketch).OfType<CriterionSketch>()];
        if (sketches.Length == 0) return design;
        var settings = new SearchSettings(SearchMethod.Exchange)
        {
            Starts = [design, .. replicates.Select(replicate => replicate.Sites)],
            Stage = "bagging",
        };
        Absences absences = problem.Absences;
        var bagging = new Bagging(sketches, absences.RetentionAt(allowed.Times), [.. absences.Patterns(design.Length)]);
        SearchResult result = Searcher.Run(bagging, allowed.Rule(design.Length), settings, job);
        job.Checkpoint();
        return result.Sites;
    }

    public double R2(ReadOnlySpan<int> sites)
    {
        double sum = 0;
        int[] ordered = [.. sites.ToArray().Order()];
        foreach (VisitPattern pattern in patterns)
        {
            int[] attended = Array.ConvertAll(pattern.Attended, visit => ordered[visit]);
            double[] staying = Array.ConvertAll(attended, site => retention[site]);
            foreach (CriterionSketch sketch in sketches)
                sum += pattern.Probability * Math.Min(1, Vectors.Dot(staying, sketch.Gains(attended)));
        }
        return sum / sketches.Length;
    }

    public double Cost(int points) =>
        (double)patterns.Length * sketches.Length * (WorkPerSketch + WorkPerPair * points * points);
}
