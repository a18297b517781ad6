using OptDes.Models;
using OptDes.Numerics;

namespace OptDes.Estimation;

/// <summary>The effects of a pilot's covariates and classes under one working model, and their removal.</summary>
internal sealed class Adjustment
{
    /// <summary>That of the draws of unknown classes. Folds have the negative ones.</summary>
    private const long ClassStream = 1;

    /// <param name="subjects">The subjects.</param>
    /// <param name="working">What the effects leave, as far as is known.</param>
    /// <param name="known">Those effects, as a factor of the covariance that they add.</param>
    /// <param name="job">Cancellation.</param>
    public Adjustment(Subjects subjects, Model working, Matrix known, Job job)
    {
        From = subjects;
        working = working.WithRidge(working.DefaultRidge, null, job);
        Curve = new CurveEffects(subjects.Pilot.Visits, Columns, working.Process, known, job);
        if (subjects.Odds is null && subjects.Pilot.Responses is not null)
            Response = ResponseEffects.Of(subjects.Pilot, Columns, Curve, working, job);
        Between = Products.Multiply(Cholesky.Pivoted(Columns.Moments, Columns.Count, job), Curve.OnGrid, job);
    }

    public Subjects From { get; }
    public CovariateColumns Columns => From.Columns;
    public CurveEffects Curve { get; }

    /// <summary>Null unless there is a response that is a number.</summary>
    public ResponseEffects? Response { get; }

    /// <summary>A factor of the covariance that the effects add.</summary>
    public Matrix Between { get; }

    /// <summary>The second class's effect less the first's, from those of all columns.</summary>
    public double[] ClassDifference(Matrix ofColumns)
    {
        Matrix ofClasses = Columns.EffectOf(Columns.Covariates.Length - 1, ofColumns);
        return Vectors.Tabulate(ofClasses.Columns, j => ofClasses[1, j] - ofClasses[0, j]);
    }

    /// <summary>A pilot less the effects, and without classes.</summary>
    public Pilot Apply(Pilot pilot, long seed)
    {
        Covariate[] covariates = From.Odds is null ? pilot.Covariates : [.. pilot.Covariates, Completed(pilot, seed)];
        Matrix columns = Columns.ValuesFor(covariates);
        return pilot with
        {
            Visits = Curve.RemovedFrom(pilot.Visits, columns),
            Responses = Response?.RemovedFrom(pilot.Responses!, columns),
            ResponseLevels = null,
        };
    }

    /// <summary>
    /// The classes, with each unknown one drawn by its probability. The probability itself would leave too little
    /// variance within classes.
    /// </summary>
    private Covariate Completed(Pilot pilot, long seed)
    {
        Covariate classes = pilot.ResponseColumn!;
        int[] unknown = [.. Enumerable.Range(0, pilot.Subjects).Where(i => double.IsNaN(classes.Values[i]))];
        if (unknown.Length == 0) return classes;
        Pilot unclassed = pilot.Select(unknown);
        Covariate allFirst = classes with { Values = new double[unknown.Length] };
        Matrix asFirst = Columns.ValuesFor([.. unclassed.Covariates, allFirst]);
        double[] difference = ClassDifference(Curve.Fit.Effects);
        double[] codes = [.. classes.Values];
        var random = new RandomStream(seed, ClassStream);
        foreach ((int k, NormalEquations own) in Curve.EachSubject(unclassed.Visits).Index())
        {
            double[] midway = Curve.Fit.FittedAt(asFirst.Row(k));
            Vectors.AddScaled(midway, 0.5, difference);
            double logOdds = From.Odds!.LogOddsAt(asFirst.Row(k)) + Vectors.Dot(difference, own.ScoreAt(midway));
            codes[unknown[k]] = random.Uniform() < TwoClasses.Probability(logOdds) ? 1 : 0;
        }
        return classes with { Values = codes };
    }

    /// <summary>
    /// Those from whom effects are estimated: all, or all who have a class. That is then the last covariate.
    /// </summary>
    internal sealed class Subjects
    {
        public Subjects(Pilot pilot, Job job)
        {
            bool hasClasses = pilot.ResponseLevels is not null;
            Pilot = hasClasses ? pilot.WithResponsesOnly() : pilot;
            Covariate[] covariates = hasClasses ? [.. Pilot.Covariates, Pilot.ResponseColumn!] : pilot.Covariates;
            Columns = new CovariateColumns(covariates, job) { EndsWithClasses = hasClasses };
            Odds = hasClasses ? ClassOdds.Of(Pilot, job) : null;
        }

        public Pilot Pilot { get; }
        public CovariateColumns Columns { get; }
        public ClassOdds? Odds { get; }
    }
}
