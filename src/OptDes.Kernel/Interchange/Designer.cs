using CommunityToolkit.HighPerformance;

namespace OptDes;

/// <summary>From a model to a design, and from a design's measurements to predictions.</summary>
public static class Designer
{
    /// <summary>The best p times. Cancelled during the search, it gives the best so far.</summary>
    /// <param name="model">The model.</param>
    /// <param name="p">The number of measurements per subject.</param>
    /// <param name="options">The target, constraints and search.</param>
    /// <param name="job">Threads, progress and warnings.</param>
    public static Design Design(this Model model, long p, DesignOptions? options = null, Job? job = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        job ??= new Job();
        var plan = new Plan(model, options ?? new DesignOptions(), job);
        int size = plan.CheckSize(p);
        return DesignDoubts.Voice(new RidgeSelection(plan, job).For(size).Optimise(size, job), job);
    }

    /// <summary>Any schedule as a design, on the grid or between its points.</summary>
    /// <param name="model">The model.</param>
    /// <param name="times">The schedule.</param>
    /// <param name="options">The target and ridge.</param>
    /// <param name="job">Threads, progress and warnings.</param>
    public static Design Evaluate(this Model model, ReadOnlySpan<double> times, DesignOptions? options = null, Job? job = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        job ??= new Job();
        return DesignDoubts.Voice(Schedule(model, times, options ?? new DesignOptions(), job), job);
    }

    /// <summary>Each subject's curve on the model's grid.</summary>
    /// <param name="design">The design.</param>
    /// <param name="values">A row of p measurements per subject; NaN for a missed visit.</param>
    public static ReadOnlyMemory2D<double> Recover(this Design design, ReadOnlySpan2D<double> values) => Predicted(design, "trajectory", values);

    /// <summary>Each subject's response: one column, or one for each time of a response curve.</summary>
    /// <param name="design">The design.</param>
    /// <param name="values">A row of p measurements per subject; NaN for a missed visit.</param>
    public static ReadOnlyMemory2D<double> Predict(this Design design, ReadOnlySpan2D<double> values) => Predicted(design, "response", values);

    /// <summary>A schedule that the user already has, and has been warned about.</summary>
    internal static Design Schedule(Model model, ReadOnlySpan<double> times, DesignOptions options, Job job) =>
        RidgeSelection.ForSchedule(new Plan(model, options, job), times, job).Evaluate(times, job);

    private static ReadOnlyMemory2D<double> Predicted(Design design, string type, ReadOnlySpan2D<double> values)
    {
        ArgumentNullException.ThrowIfNull(design);
        return Predictor.For(design.Plan, type, new Job()).Predict(design.Times, values, bands: false).Values.View;
    }
}
