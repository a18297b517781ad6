using OptDes.Designs;
using OptDes.Numerics;
using OptDes.Search;

namespace OptDes.Validation;

/// <summary>The mean R² of a design over a bootstrap's replicates.</summary>
/// <param name="sketches">The replicates' criteria.</param>
/// <param name="retention">The share still in the study at each site.</param>
/// <param name="absences">The attendance.</param>
internal sealed class Bagging(CriterionSketch[] sketches, double[] retention, Absences absences) : ICriterion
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
        var bagging = new Bagging(sketches, problem.Absences.RetentionAt(allowed.Times), problem.Absences);
        SearchResult result = Searcher.Run(bagging, allowed.Rule(design.Length), settings, job);
        job.Checkpoint();
        return result.Sites;
    }

    public double R2(ReadOnlySpan<int> sites)
    {
        double sum = 0;
        int[] ordered = [.. sites.ToArray().Order()];
        foreach (VisitPattern pattern in absences.Patterns(ordered.Length))
        {
            int[] attended = Array.ConvertAll(pattern.Attended, visit => ordered[visit]);
            double[] staying = Array.ConvertAll(attended, site => retention[site]);
            foreach (CriterionSketch sketch in sketches)
                sum += pattern.Probability * Math.Min(1, Vectors.Dot(staying, sketch.Gains(attended)));
        }
        return sum / sketches.Length;
    }

    public double Cost(int points) =>
        (double)absences.Patterns(points).Count() * sketches.Length * (WorkPerSketch + WorkPerPair * points * points);
}
