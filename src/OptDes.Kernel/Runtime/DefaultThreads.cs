using System.Globalization;

namespace OptDes.Runtime;

/// <summary>The threads of a call that names no number: the cores, within the environment's limits.</summary>
internal static class DefaultThreads
{
    private const string Own = "OPTDES_THREADS";

    /// <summary>R CMD check --as-cran sets this, and then allows two cores.</summary>
    private const string CranCheck = "_R_CHECK_LIMIT_CORES_";
    private const int CranCores = 2;

    private static readonly string[] OthersLimits =
        ["OMP_NUM_THREADS", "OMP_THREAD_LIMIT", "SLURM_CPUS_PER_TASK", "NSLOTS"];

    /// <summary>Read at each call, so that a host can change it while it runs.</summary>
    public static int Count => From(Environment.GetEnvironmentVariable, Environment.ProcessorCount);

    public static int From(Func<string, string?> variable, int cores)
    {
        if (variable(Own) is { Length: > 0 } own)
        {
            return Positive(own) is int count and <= Limits.Threads ? count : throw new InputException(
                $"{Own} is '{own}', but must be a whole number from 1 to {Limits.Threads}. Correct it, or unset it.");
        }
        int threads = Math.Min(cores, Limits.Threads);

        // OMP_NUM_THREADS may list a number for each level of nesting. Others' mistakes are not ours to refuse.
        foreach (string name in OthersLimits)
        {
            if (Positive(variable(name)?.Split(',')[0]) is int limit) threads = Math.Min(threads, limit);
        }

        bool isChecked = variable(CranCheck) is { Length: > 0 } check
            && !check.Equals("false", StringComparison.OrdinalIgnoreCase);
        return isChecked ? Math.Min(threads, CranCores) : threads;
    }

    private static int? Positive(string? text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int count) && count > 0 ? count : null;
}
