using OptDes.Search;

namespace OptDes.Trials;

/// <summary>
/// The generalised least squares estimate of an estimand, from schedules of one size. A subject's information is
/// J = Σₖ rₖ wₖwₖᵀ, where wₖ is row k of L⁻¹X and LLᵀ = A, averaged over the patterns of missed visits. That equals
/// Σₖ (rₖ − rₖ₊₁) XₖᵀAₖ⁻¹Xₖ over the first k visits. Several threads may use one instance.
/// </summary>
internal sealed class LeastSquares(Estimand estimand, TrialSites sites, int visits)
{
    private const int MostOnStack = 1024;

    private readonly VisitPattern[] patterns = [.. MissedVisits.Patterns(visits, sites.Attendance)];
    private readonly int tested = estimand.Coefficients(visits) - 1;

    /// <summary>The counted work of one schedule, in units of about a nanosecond. An estimate.</summary>
    public double Cost
    {
        get
        {
            double attended = sites.Attendance == 1 ? visits : (visits + 1) / 2.0;
            double width = tested + 1;
            double pattern = attended * (30 + attended * (attended / 4 + width) + width * width);
            return 50 + patterns.Length * pattern + width * width * width / 3;
        }
    }

    /// <summary>1 / cᵀJ⁻¹c: the reciprocal of the variance that one subject adds to an arm's estimate.</summary>
    public double Precision(ReadOnlySpan<int> schedule) => Solve(schedule, withEffect: false).Precision;

    /// <summary>That, and the estimate's mean when the arms differ by the effect.</summary>
    public Estimate Of(ReadOnlySpan<int> schedule) => Solve(schedule, withEffect: true);

    private Estimate Solve(ReadOnlySpan<int> schedule, bool withEffect)
    {
        // δ rides along as one more column of X.
        int width = tested + (withEffect ? 2 : 1);
        int size = width * width + visits * (visits + width);
        Span<double> space = size <= MostOnStack ? stackalloc double[size] : new double[size];
        Span<double> information = space[..(width * width)];
        foreach (VisitPattern pattern in patterns) Add(pattern, schedule, width, information, space[(width * width)..]);

        // The coefficients that are not tested are eliminated, in the lower triangle.
        for (int k = 0; k < tested; k++)
        {
            double pivot = information[k * width + k];
            if (!(pivot > 0)) continue;
            for (int i = k + 1; i < width; i++)
            {
                double factor = information[i * width + k] / pivot;
                for (int j = k + 1; j <= i; j++) information[i * width + j] -= factor * information[j * width + k];
            }
        }
        double precision = information[tested * width + tested];
        if (!(precision > 0)) return new Estimate(0, 0);
        return new Estimate(precision, information[(width - 1) * width + tested] / precision);
    }

    private void Add(
        VisitPattern pattern, ReadOnlySpan<int> schedule, int width, Span<double> information, Span<double> space)
    {
        int[] attended = pattern.Attended;
        Span<double> lower = space[..(visits * visits)];
        Span<double> whitened = space[(visits * visits)..];
        for (int k = 0; k < attended.Length; k++)
        {
            int site = schedule[attended[k]];
            Span<double> covariance = sites.Covariance.Row(site);
            Span<double> root = lower.Slice(k * visits, k + 1);
            Span<double> row = whitened.Slice(k * width, width);
            row.Clear();
            row[^1] = width > tested + 1 ? sites.Effect[site] : 0;
            estimand.WriteRow(row, attended[k], sites.Times[site] - sites.Times[0], sites.Effect[site]);

            // L's diagonal is kept as its reciprocal.
            double variance = covariance[site];
            for (int j = 0; j < k; j++)
            {
                double entry = covariance[schedule[attended[j]]];
                for (int i = 0; i < j; i++) entry -= root[i] * lower[j * visits + i];
                root[j] = entry *= lower[j * visits + j];
                variance -= entry * entry;
                for (int i = 0; i < row.Length; i++) row[i] -= entry * whitened[j * width + i];
            }
            root[k] = variance > 0 ? 1 / Math.Sqrt(variance) : 0;

            double weight = pattern.Probability * sites.Retention[site];
            for (int i = 0; i < row.Length; i++)
            {
                row[i] *= root[k];
                double weighted = weight * row[i];
                for (int j = 0; j <= i; j++) information[i * width + j] += weighted * row[j];
            }
        }
    }
}

/// <summary>What one subject in each arm tells of an estimand.</summary>
/// <param name="Precision">The reciprocal of the variance that each adds; 0 if they tell nothing.</param>
/// <param name="Difference">The estimate's mean.</param>
internal readonly record struct Estimate(double Precision, double Difference)
{
    /// <summary>I: the squared difference over that variance.</summary>
    public double Information => Difference * Difference * Precision;
}
