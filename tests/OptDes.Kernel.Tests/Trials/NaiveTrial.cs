using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace OptDes.Tests.Trials;

/// <summary>A trial by its definition: the information of each pattern of visits, inverted as it stands.</summary>
internal sealed record NaiveTrial(string Estimand)
{
    /// <summary>For 80% power at 5%.</summary>
    public static readonly double Quantiles = Math.Pow(Normal.InvCDF(0, 1, 0.975) + Normal.InvCDF(0, 1, 0.8), 2);

    public double[] Grid { get; init; } = Known.Even(0, 24, 25);
    public Func<double, double, double> Covariance { get; init; } = Reference;
    public double Noise { get; init; } = 1;
    public Func<double, double> Effect { get; init; } = time => 0.05 * time;
    public double Hazard { get; init; }
    public double Attendance { get; init; } = 1;

    public Model Model => Known.Model(Grid, Covariance, Noise);
    public TrialOptions Options => new() { Estimand = Estimand, Effect = [.. Grid.Select(Effect)] };

    public DesignOptions Design =>
        new() { Retention = Hazard > 0 ? [.. Grid.Select(Retention)] : null, Attendance = Attendance };

    public static double Reference(double s, double t) => 4 + 0.02 * s * t + 3 * Math.Exp(-Math.Abs(s - t) / 6);

    public double Retention(double time) => Math.Exp(-Hazard * time);

    public Trial Judge(double[] times, Job? job = null) => Model.Trial(Options with { Times = times }, Design, job);

    public Trial Find(int p, Job? job = null) => Model.Trial(Options with { P = p }, Design, job);

    /// <summary>In each of two equal arms, before rounding.</summary>
    public double Subjects(double[] times)
    {
        (double variance, double difference) = Estimate(times);
        return 2 * Quantiles * variance / (difference * difference);
    }

    public (double Variance, double Difference) Estimate(double[] times)
    {
        int columns = Estimand switch { "shape" => 1, "slope" => 2, _ => times.Length };
        double Entry(int visit, int column) => Estimand switch
        {
            "shape" => Effect(times[visit]),
            "slope" => column == 0 ? 1 : times[visit],
            _ => visit == column ? 1 : 0,
        };
        Matrix<double> information = Matrix<double>.Build.Dense(columns, columns);
        Vector<double> score = Vector<double>.Build.Dense(columns);
        foreach ((int[] seen, double chance) in Patterns(times))
        {
            double[] own = [.. seen.Select(visit => times[visit])];
            Matrix<double> covariance = Known.Table(own, own, Covariance);
            covariance.SetDiagonal(covariance.Diagonal() + Noise);
            Matrix<double> x = Matrix<double>.Build.Dense(seen.Length, columns, (i, j) => Entry(seen[i], j));
            Matrix<double> weights = chance * x.Transpose() * covariance.Inverse();
            information += weights * x;
            score += weights * Vector<double>.Build.DenseOfEnumerable(own.Select(Effect));
        }
        Vector<double> tested = information.Inverse().Row(columns - 1);
        return (tested[columns - 1], tested * score);
    }

    /// <summary>Every schedule of a size; for "final", those that end with the grid.</summary>
    public IEnumerable<double[]> Schedules(int p) =>
        Known.Schedules(Grid, p).Where(times => Estimand != "final" || times[^1] == Grid[^1]);

    private IEnumerable<(int[] Seen, double Chance)> Patterns(double[] times)
    {
        for (int due = 1; due <= times.Length; due++)
        {
            double leaving = Retention(times[due - 1]) - (due < times.Length ? Retention(times[due]) : 0);
            for (int set = Attendance < 1 ? 1 : (1 << due) - 1; set < 1 << due; set++)
            {
                int[] seen = [.. Enumerable.Range(0, due).Where(visit => (set >> visit & 1) == 1)];
                yield return (
                    seen, leaving * Math.Pow(Attendance, seen.Length) * Math.Pow(1 - Attendance, due - seen.Length));
            }
        }
    }
}
