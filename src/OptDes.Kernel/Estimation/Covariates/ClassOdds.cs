using OptDes.Models;
using OptDes.Numerics;

namespace OptDes.Estimation;

/// <summary>
/// The log odds of the second class before any measurement, by shrunk logistic regression on the covariates.
/// </summary>
/// <param name="Constant">Those of an average subject.</param>
/// <param name="Effects">A row for each column, of one number.</param>
internal sealed record ClassOdds(double Constant, Matrix Effects)
{
    private const int NewtonSteps = 10;

    /// <summary>That of the logistic distribution, which sets the scale of the effects' prior.</summary>
    private const double LogisticVariance = Math.PI * Math.PI / 3;

    /// <summary>The constant's prior standard deviation.</summary>
    private const double Vague = 100;

    /// <param name="classed">Subjects who all have a class.</param>
    /// <param name="job">Cancellation.</param>
    public static ClassOdds Of(Pilot classed, Job job)
    {
        double[] classes = classed.Responses!;
        var odds = new ClassOdds(TwoClasses.LogOdds(classes.Average()), new Matrix(0, 1));
        if (classed.Covariates.Length == 0) return odds;
        var columns = new CovariateColumns(classed.Covariates, job);
        odds = odds with { Effects = new Matrix(columns.Count, 1) };
        var constant = new NormalPrior([0], Matrix.Identity(1).Scale(Vague));
        var prior = new EffectPrior([Matrix.Identity(1)], LogisticVariance, LogisticVariance);
        for (int step = 0; step < NewtonSteps; step++)
        {
            var equations = NormalEquations.Empty(columns.Count, 1);
            for (int i = 0; i < classes.Length; i++)
            {
                double logOdds = TwoClasses.LogOdds(odds.ProbabilityAt(columns.Values.Row(i)));
                double probability = TwoClasses.Probability(logOdds);
                double weight = probability * TwoClasses.Probability(-logOdds);
                equations.Add(columns.Values.Row(i), logOdds + (classes[i] - probability) / weight, weight);
            }
            var fit = new ShrunkRegression(equations, columns, constant, prior, job);
            odds = new ClassOdds(fit.Constant[0], fit.Effects);
        }
        return odds;
    }

    /// <summary>Columns beyond the covariates', such as that of the classes, do not count.</summary>
    public double LogOddsAt(ReadOnlySpan<double> columns) => Constant + Effects.TransposeTimes(columns)[0];

    public double ProbabilityAt(ReadOnlySpan<double> columns) => TwoClasses.Probability(LogOddsAt(columns));
}
