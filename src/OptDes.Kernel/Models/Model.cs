using CommunityToolkit.HighPerformance;

namespace OptDes;

/// <summary>The mean, covariance and measurement noise of a random curve X on a grid of times. Immutable.</summary>
public sealed record Model
{
    /// <summary>The least ridge, as a share of the largest variance. Below it, rounding would decide the design.</summary>
    private const double RidgeFloor = 2e-12;

    internal Model(double[] grid, double[] mean, Matrix covariance, double[] noise) => (Times, MeanValues, Gamma, Noise) = (grid, mean, covariance, noise);

    /// <summary>The G times, increasing.</summary>
    public ReadOnlySpan<double> Grid => Times;

    /// <summary>μ(t) = E X(t).</summary>
    public ReadOnlySpan<double> Mean => MeanValues;

    /// <summary>Γ(s, t) = cov(X(s), X(t)), without the noise.</summary>
    public ReadOnlyMemory2D<double> Covariance => Gamma.View;

    /// <summary>σ²: one number, or one for each time.</summary>
    public ReadOnlySpan<double> NoiseVariance => Noise;

    /// <summary>The scalar response, if there is one.</summary>
    public ScalarResponse? Response { get; internal init; }

    /// <summary>The functional response, if there is one.</summary>
    public CurveResponse? ResponseCurve { get; internal init; }

    /// <summary>The estimator, or "given" for a model made from its parts.</summary>
    public string Method { get; internal init; } = "given";

    /// <summary>What designs add to the diagonal of Γ unless told otherwise.</summary>
    public double DefaultRidge { get; internal init; }

    /// <summary>The default for the target "response", where that differs.</summary>
    public double? ResponseRidge { get; internal init; }

    /// <summary>The user's names for things.</summary>
    public Labels Labels { get; internal init; } = new();

    /// <summary>Doubts about the fit.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    internal double[] Times { get; }
    internal double[] MeanValues { get; }
    internal Matrix Gamma { get; }
    internal double[] Noise { get; }

    /// <summary>Whether C is consistent only with Γ plus noise, as a raw sample cross-covariance is. Each ridge must then be checked.</summary>
    internal bool ResponseNeedsNoise { get; init; }

    internal PilotSummary? Summary { get; init; }
    internal Fields Details { get; init; } = new();
    internal FitSource? Source { get; init; }

    internal int Size => Times.Length;
    internal double Span => Times[^1] - Times[0];

    /// <summary>The average variance of a measurement: the scale for ridges.</summary>
    internal double Scale => Gamma.Diagonal().Average() + Noise.Average();

    internal double LeastRidge => Math.Max(RidgeFloor * (Gamma.Diagonal().Max() + Noise.Average()), 1e-290);

    internal FitSource RequireSource(string purpose) => Source ?? throw new InputException(
        $"{purpose} needs the pilot's data, which a model made from its parts or read from a file does not have. Fit the model from the data.");

    /// <summary>This model, with a response whose R² cannot pass 1 under measurements with this much noise at each time.</summary>
    internal Model WithResponseSoundFor(double[] noise, Job job) =>
        ResponseNeedsNoise ? this with { Response = JointCovariance.Mend(Gamma, noise, Response!, job) } : this;

    /// <summary>A visit matches a time within a tenth of the domain, or half a step where the grid is coarser.</summary>
    internal double Reach(double time) => Math.Max(Span / 10, Grids.HalfStep(Times, time)) + Grids.Tolerance(Times);

    internal bool Covers(double time) => time >= Times[0] - Grids.Tolerance(Times) && time <= Times[^1] + Grids.Tolerance(Times);

    internal void RequireCovered(ReadOnlySpan<double> times, string name)
    {
        Require.Finite(times, name);
        foreach (double time in times)
        {
            if (!Covers(time))
                throw new InputException($"{name} holds {Labels.Show(time)}, outside the model's domain, {Labels.Show(Times[0])} to {Labels.Show(Times[^1])}.");
        }
    }

    /// <summary>The principal components: a row per eigenfunction, orthonormal under the trapezoid rule.</summary>
    internal Spectrum PrincipalComponents(Job job)
    {
        const int LowRank = 200;
        Matrix factor = Cholesky.Pivoted(Gamma, LowRank, job);
        return factor.Rows < LowRank ? Components.OfFactor(factor, Times, job) : Components.OfSurface(Gamma, Times, job);
    }
}
