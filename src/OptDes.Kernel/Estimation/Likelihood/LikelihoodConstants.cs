namespace OptDes.Estimation;

/// <summary>
/// The constants that shape the likelihood estimate, in the order of the steps in docs/likelihood.md. Variances and
/// times are in standard units. <see cref="PriorFamily"/> and <see cref="NoiseFamily"/> list their own hyperpriors.
/// </summary>
/// <remarks>
/// "The tuning studies" are the simulations of benchmarks/estimators_study.py and small_pilots.py, and the dense public
/// data sets (benchmarks/estimators_data.py). The constants were set on them as a whole: no benchmark varies one alone.
/// The unseen processes of benchmarks/populations.py were not used, and so serve as a check.
/// </remarks>
internal static class LikelihoodConstants
{
    // The size of the basis. Set on the tuning studies.

    /// <summary>A spline basis has this many functions times the fourth root of the number of visits.</summary>
    public const double SplinesPerRootVisits = 5.5;

    public const int FewestSplines = 24;
    public const int MostSplinesByVisits = 40;

    /// <summary>It has more if that is fewer than this many for each visit of an average subject.</summary>
    public const double SplinesPerSubjectVisit = 1.5;

    // Limits on cost. Judgements, not tuned; benchmarks/estimators_speed.py measures what they cost.

    public const int LargestBasis = 64;

    /// <summary>A basis of this size is affordable for any pilot.</summary>
    public const int AffordableBasis = 32;

    /// <summary>The multiplications that a pass over the subjects should stay within, during tuning.</summary>
    public const double PassWork = 1e7;

    public const int FewestTuningSubjects = 200;
    public const int MostTuningSubjects = 2000;

    /// <summary>The pace of the visits and the spread about the mean are read from about this many.</summary>
    public const int ProfileVisits = 20_000;

    // The prior covariance Ψ and the jitter δ. Set on the tuning studies.

    /// <summary>Ψ is penalised once it implies this many times the variance that was observed.</summary>
    public const double MostImpliedVariance = 1.5;

    /// <summary>That penalty is the squared logarithm of the excess, times this for each measurement.</summary>
    public const double ImpliedVarianceWeight = 0.2;

    /// <summary>δ lifts the least variance to this multiple of a measurement's usual conditional variance.</summary>
    public const double LeastVarianceRatio = 0.1;

    // The noise. The floor follows from the precision of a double. The others are judgements that RecoveryTests holds
    // from both sides: noise that grows is found, and a peak of the curves' variance is not taken for noise.

    /// <summary>Keeps every V invertible when there is no noise.</summary>
    public const double NoiseFloor = 1e-8;

    /// <summary>Noise counts as constant unless its largest variance is this many times its least.</summary>
    public const double VaryingNoiseRatio = 2.5;

    /// <summary>Noise that grows with the level is a candidate only if it lowers the objective by this much.</summary>
    public const double LevelNoiseGain = 2;

    /// <summary>And noise that changes freely with time only by this much more.</summary>
    public const double FreeNoiseGain = 18;

    /// <summary>
    /// Either must lower the held-out deviance, and the second by this much, having been fitted to those subjects too.
    /// </summary>
    public const double FreeNoiseHeldOutGain = 4;

    /// <summary>
    /// A response shares the measurements' noise only if that lowers its marginal deviance by this much.
    /// </summary>
    public const double SharedNoiseGain = 8;

    // The prior on the mean. Set on the tuning studies.

    /// <summary>The order of the differences that are penalised.</summary>
    public const int MeanDifferenceOrder = 3;

    /// <summary>A precision that keeps the mean defined where nobody was seen.</summary>
    public const double MeanVaguePrecision = 1e-3;

    /// <summary>
    /// The mean may depart from smoothness as a subject does, with this multiple of Σ. Otherwise a sharp peak in the
    /// mean would be smoothed away, and return as variance.
    /// </summary>
    public const double MeanDeviationScale = 0.2;

    /// <summary>The prior on the variance of the differences is flat in this power of it.</summary>
    public const double MeanFlatPower = 0.25;

    // The prior on Σ. Set on the tuning studies.

    /// <summary>A component with this share of the variance is halfway between trailing and leading.</summary>
    public const double LeadingShare = 0.035;

    /// <summary>The exponent of the logistic step from trailing to leading.</summary>
    public const double LeadingSteepness = 3;

    /// <summary>The prior weight that is added for a component on which the pilot has no information.</summary>
    public const double UnidentifiedWeight = 32;

    /// <summary>The effective number of subjects that halves that addition.</summary>
    public const double UnidentifiedSubjects = 3;

    // Cross-validating its weights ν. Set on the tuning studies, where finer grids and closer fits gave no better
    // designs.

    public const int FoldCount = 4;
    public const int FoldIterations = 15;
    public const double FoldTolerance = 0.3;

    /// <summary>The candidates, in the order tried.</summary>
    public static readonly double[] TrailingWeights = [256, 48, 8, 1, 0.05];

    public static readonly double[] LeadingWeights = [128, 24, 4, 0.7];

    /// <summary>
    /// The trailing weights tried next, for as long as the last was the best. The prior then all but vanishes, as it
    /// must where the curves are mixtures of a few shapes, without noise.
    /// </summary>
    public static readonly double[] VanishingWeights = [5e-3, 1e-4, 1e-6];

    /// <summary>Below this weight a fit starts with EM, for Σ may have to shrink by orders of magnitude.</summary>
    public const double EmBelowWeight = 0.02;

    /// <summary>
    /// Below this trailing weight the leading one is the same, since any more would add false shapes.
    /// </summary>
    public const double NoPriorBelowWeight = 1e-3;

    public const int MostEmSteps = 10;

    /// <summary>
    /// The tolerance is then at least this for each coefficient of each subject. What EM leaves to gain lies in
    /// directions whose variance is near rounding error.
    /// </summary>
    public const double EmTolerance = 0.02;

    /// <summary>The median of a log-normal hyperprior, which decides where the folds cannot.</summary>
    public static readonly PriorWeights MedianWeights = new(Leading: 8, Trailing: 32);

    public const double LogWeightVariance = 3;

    /// <summary>The held-out deviance is divided by this, because the folds share their training subjects.</summary>
    public const double FoldDispersion = 1.5;

    /// <summary>Held-out subjects are scored by a t distribution, so that one outlier cannot decide.</summary>
    public const double HeldOutDegreesOfFreedom = 20;

    /// <summary>No smaller weights are tried after one whose deviance is this far above the least.</summary>
    public const double HeldOutCutoff = 10;

    // Convergence. Judgements, not tuned: a tolerance is a fall in the objective too small to matter, for a pilot of up
    // to ToleranceMeasurements. It grows in proportion beyond that.

    public const double ToleranceMeasurements = 1000;
    public const double PriorTolerance = 0.05;
    public const int PriorIterations = 60;
    public const double FinalTolerance = 0.01;
    public const double InitialTolerance = 10 * FinalTolerance;
    public const int MostIterations = 500;
}
