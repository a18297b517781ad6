using System.Text.RegularExpressions;
using MathNet.Numerics.Distributions;
using OptDes.Designs;
using OptDes.Numerics;
using OptDes.Tables;

namespace OptDes.Trials;

/// <summary>The pilot's own estimated difference between two arms, which are values of a covariate.</summary>
/// <param name="Covariate">Its name.</param>
/// <param name="Names">The control arm's, and the treated arm's.</param>
/// <param name="Subjects">The pilot's in each.</param>
/// <param name="Values">The difference at each time of the grid.</param>
internal sealed record PilotDifference(string Covariate, string[] Names, Arms Subjects, double[] Values)
{
    /// <summary>An effect is made of no more curves.</summary>
    private const int MostDirections = 32;

    /// <summary>From here on, the error of a variance does not count.</summary>
    private const double MostFreedom = 1000;

    private static readonly Regex Control = Pattern.Anywhere(@"\b(placebo|pbo|control|ctrl|sham|vehicle|untreated)\b");

    public static PilotDifference Of(Model model, string name, IReadOnlyList<string>? asked)
    {
        CovariateEffect effect = model.Covariates.FirstOrDefault(own => own.Name == name) ?? throw new InputException(
            $"effect is {Words.Quote(name)}, which is no covariate of the model. To take the pilot's own difference, "
            + "fit it with the column of its arms among the covariates.");
        double[] counts = effect.Counts ?? throw new InputException($"{Words.Quote(name)} is a number with more than "
            + $"two values. To compare two of them, fit it as the category {Words.Quote($"factor({name})")}.");
        string[] levels = [.. effect.Levels ?? effect.Range!.Select(Words.Numeral)];
        asked ??= [.. levels.OrderBy(level => !Control.Fits(level))];
        int[] arms = [.. asked.Select(arm => OptDes.Covariate.PlaceOf(arm, levels))];
        if (arms is not [>= 0 and int control, >= 0 and int treated] || control == treated)
        {
            throw new InputException($"{Words.Quote(name)} has the arms {Words.Listing(levels)}. "
                + "Name the control and the treated with arms=.");
        }

        double[] MeanOf(int arm)
        {
            double[] mean = new double[model.GridSize];
            effect.AddTo(mean, effect.Unshrunk, effect.Range?[arm] ?? arm);
            return mean;
        }
        double[] difference = MeanOf(treated);
        Vectors.AddScaled(difference, -1, MeanOf(control));
        return new(name, [levels[control], levels[treated]], new Arms(counts[control], counts[treated]), difference);
    }

    /// <summary>
    /// How far the estimate's interval reaches, as a share of it, had the pilot kept to a trial's visits.
    /// </summary>
    public double RelativeMargin(TrialProblem problem, TrialSites visits, Job job)
    {
        Model model = problem.Model;
        double[] retention = new Absences(model.Times, model.Coverage?.Retention, 1).RetentionAt(visits.Times);
        double visitsEach = (double?)model.PilotSummary?.Measurements / model.PilotSummary?.Subjects ?? retention.Sum();
        TrialSites asInPilot = visits with
        {
            Covariance = problem.PilotProcess.MeasurementCovariance(model.Process.SitesAt(visits.Times), job),
            Retention = retention,
            Attendance = Math.Min(1, visitsEach / retention.Sum()),
        };
        double error = Math.Sqrt(Subjects.VarianceFactor / problem.EstimateFrom(asInPilot).Information);
        return Quantile(problem, visits) * error;
    }

    /// <summary>
    /// The estimand "shape" tests along the very estimate, at times chosen for it. Scheffé's quantile holds for every
    /// direction among the times that there were to choose from.
    /// </summary>
    private double Quantile(TrialProblem problem, TrialSites visits)
    {
        int times = problem.Options.Times is null ? problem.Model.GridSize : visits.Times.Length;
        double directions = problem.Estimand.IsOfTraceForm ? Math.Min(times, MostDirections) : 1;
        double freedom = Math.Clamp(Subjects.Total - 2, 1, MostFreedom);
        double share = Beta.InvCDF(directions / 2, freedom / 2, problem.Options.Level);
        return Math.Sqrt(freedom * share / (1 - share));
    }
}
