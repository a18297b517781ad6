using System.Diagnostics;
using OptDes.Runtime;

namespace OptDes;

/// <summary>How far a call has come.</summary>
/// <param name="Stage">What it is doing.</param>
/// <param name="Fraction">The share of that stage done, or NaN when unknown.</param>
/// <param name="Gap">In a search, its bound less its best R²; otherwise NaN.</param>
public sealed record Progress(string Stage, double Fraction, double Gap);

/// <summary>The surroundings of one call: its threads, progress callback, cancellation and warnings.</summary>
public sealed class Job
{
    private static readonly long ReportInterval = Stopwatch.Frequency / 20;

    private readonly Job root;
    private readonly Func<Progress, bool>? callback;
    private readonly int callerThread = Environment.CurrentManagedThreadId;
    private readonly List<string> warnings = [];
    private volatile Progress progress = new("starting", double.NaN, double.NaN);
    private volatile bool cancelled;
    private long nextReport = Stopwatch.GetTimestamp() + ReportInterval;

    /// <summary>Starts a job on the thread that will make the call.</summary>
    /// <param name="threads">
    /// The most threads to use. By default OPTDES_THREADS, or else all the cores that the environment allows.
    /// </param>
    /// <param name="progress">Called on this thread about 20 times a second. It returns true to cancel.</param>
    public Job(int? threads = null, Func<Progress, bool>? progress = null)
    {
        Threads = threads ?? DefaultThreads.Count;
        if (threads is not null) Require.Between(Threads, 1, Limits.Threads, "threads");
        root = this;
        callback = progress;
    }

    private Job(Job parent)
    {
        root = parent.root;
        Threads = parent.Threads;
    }

    /// <summary>Doubts about the result.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    internal int Threads { get; }

    /// <summary>A job for a step of this one: cancelled with it, but with progress and warnings of its own.</summary>
    internal Job Step() => new(this);

    internal void Warn(string message)
    {
        lock (warnings)
        {
            if (!warnings.Contains(message)) warnings.Add(message);
        }
    }

    internal void Report(string stage, double fraction = double.NaN, double gap = double.NaN)
    {
        if (callback is not null) progress = new Progress(stage, fraction, gap);
    }

    /// <summary>Lets the callback run when it is due, and says whether the call is cancelled.</summary>
    internal bool IsCancelled()
    {
        if (root != this) return root.IsCancelled();
        if (callback is null || cancelled || Environment.CurrentManagedThreadId != callerThread) return cancelled;
        if (Stopwatch.GetTimestamp() >= nextReport)
        {
            cancelled = callback(progress);
            nextReport = Stopwatch.GetTimestamp() + ReportInterval;
        }
        return cancelled;
    }

    internal void Checkpoint()
    {
        if (IsCancelled()) throw new OperationCanceledException("The call was cancelled.");
    }
}
