using MathNet.Numerics.Distributions;
using OptDes.Runtime;

namespace OptDes.Trials;

/// <summary>The subjects in each arm. Even when rounded, they may be too many for an integer.</summary>
internal readonly record struct Arms(double Control, double Treated)
{
    public double Total => Control + Treated;

    /// <summary>The variance of a difference between the arms, over that of one subject.</summary>
    public double VarianceFactor => 1 / Control + 1 / Treated;
}

/// <summary>
/// A two-sided test by normal quantiles. With the information I of one subject, its statistic has the mean
/// √(I / (1/n₀ + 1/n₁)), which must reach the sum of the quantiles of 1 − α/2 and of the power.
/// </summary>
internal sealed class SampleSize
{
    /// <summary>More than this is no trial.</summary>
    public const long MostSubjects = 1_000_000_000;

    private const double UsualPower = 0.8;
    private const int FewestInAnArm = 2;

    /// <summary>A number that is this little above a whole one is that one.</summary>
    private const double Rounding = 1e-12;

    private readonly double critical;
    private readonly double neededMean;

    public SampleSize(TrialOptions options)
    {
        Allocation = options.Subjects is [long control, long treated]
            ? (double)treated / control
            : options.Allocation ?? 1;
        Given = options.Subjects is { } subjects ? Split(subjects) : null;
        WantedPower = options.Power ?? UsualPower;
        if (Given is null && WantedPower <= options.Alpha)
        {
            throw new InputException($"power must be above alpha = {Require.Show(options.Alpha)}, "
                + $"which a trial has with no effect at all; it is {Require.Show(WantedPower)}.");
        }
        critical = -Normal.InvCDF(0, 1, options.Alpha / 2);
        neededMean = critical + Normal.InvCDF(0, 1, WantedPower);
    }

    /// <summary>Null if the subjects are to be found.</summary>
    public Arms? Given { get; }

    public double WantedPower { get; }
    public double Allocation { get; }

    /// <summary>The arms that reach the power, before rounding; or those that were given.</summary>
    public Arms Unrounded(double information) => Given ?? Needed(information);

    /// <summary>The smaller arm is rounded up, and the larger keeps the allocation to it.</summary>
    public Arms Whole(double information)
    {
        if (Given is { } given) return given;
        Arms needed = Needed(information);
        double smaller = Math.Max(FewestInAnArm, Up(Math.Min(needed.Control, needed.Treated)));
        return Allocation >= 1 ? new(smaller, Up(smaller * Allocation)) : new(Up(smaller / Allocation), smaller);
    }

    /// <summary>Whether or not the subjects were given.</summary>
    public Arms Needed(double information)
    {
        double control = neededMean * neededMean * (1 + 1 / Allocation) / information;
        return new Arms(control, control * Allocation);
    }

    public Arms Sharing(double total) => new(total / (1 + Allocation), total * Allocation / (1 + Allocation));

    public double Power(double information, Arms arms)
    {
        double mean = Math.Sqrt(information / arms.VarianceFactor);
        return Math.Min(1, Normal.CDF(0, 1, mean - critical) + Normal.CDF(0, 1, -mean - critical));
    }

    private static double Up(double subjects) => Math.Ceiling(subjects * (1 - Rounding));

    private Arms Split(long[] subjects)
    {
        if (subjects is [long control, long treated])
        {
            Require.Between(control, FewestInAnArm, MostSubjects, "The subjects in the control arm");
            Require.Between(treated, FewestInAnArm, MostSubjects, "The subjects in the treated arm");
            return new Arms(control, treated);
        }
        long total = subjects[0];
        Require.Between(total, 2 * FewestInAnArm, MostSubjects, "subjects, the number in both arms,");
        double controls = Math.Clamp(Math.Round(Sharing(total).Control), FewestInAnArm, total - FewestInAnArm);
        return new Arms(controls, total - controls);
    }
}
