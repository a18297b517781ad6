using OptDes.Trials;

namespace OptDes;

public static partial class Designer
{
    /// <summary>Plans a trial of two arms: when to measure, and how many subjects.</summary>
    /// <param name="model">The curves within an arm.</param>
    /// <param name="trial">The effect, the analysis, and the visits, power or costs.</param>
    /// <param name="options">The constraints, dropout, noise and search. A trial has no target or ridge.</param>
    /// <param name="job">Threads, progress and warnings.</param>
    public static Trial Trial(this Model model, TrialOptions trial, DesignOptions? options = null, Job? job = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(trial);
        job ??= new Job();
        return new TrialPlanner(new TrialProblem(model, trial, options ?? new DesignOptions(), job), job).Run();
    }
}
