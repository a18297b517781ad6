using System.Diagnostics;

namespace OptDes;

/// <summary>The two ways in which a search is stopped from outside: its time limit and cancellation.</summary>
internal sealed class Deadline(Job job, double seconds)
{
    /// <summary>Loops look at the deadline after this much counted work, about a fifth of a millisecond.</summary>
    public const double WorkPerPoll = 2e5;

    private readonly long start = Stopwatch.GetTimestamp();
    private volatile string? reason;

    public Job Job => job;

    /// <summary>"time_limit" or "cancelled", once <see cref="Passed"/> has said so.</summary>
    public string? Reason => reason;

    public bool Passed()
    {
        if (reason is not null) return true;
        if (job.IsCancelled()) reason = "cancelled";
        else if (Stopwatch.GetElapsedTime(start).TotalSeconds >= seconds) reason = "time_limit";
        return reason is not null;
    }

    /// <summary>For steps that have nothing to hand back when they are cut short.</summary>
    public void Checkpoint()
    {
        if (Passed()) throw new OperationCanceledException();
    }
}
