using System.Runtime.ExceptionServices;

namespace OptDes.Runtime;

/// <summary>Threads that start and end within one call. The thread pool would hang in a forked child.</summary>
internal static class Workers
{
    private const int PollMilliseconds = 10;

    [ThreadStatic]
    private static bool isWorker;

    /// <summary>
    /// Runs body(task) for every task. Callers keep results apart by task, so the thread count cannot show.
    /// </summary>
    public static void For(Job job, int tasks, Action<int> body, string? stage = null)
    {
        int done = 0;
        if (stage is not null) job.Report(stage, 0);
        For(job, tasks, job.Threads, (_, task) =>
        {
            job.Checkpoint();
            body(task);
            if (stage is not null) job.Report(stage, Interlocked.Increment(ref done) / (double)tasks);
        });
    }

    /// <summary>
    /// Runs body(worker, task), with worker below <paramref name="threads"/>. Nested loops stay on their thread.
    /// </summary>
    public static void For(Job job, int tasks, int threads, Action<int, int> body)
    {
        threads = isWorker ? 1 : Math.Min(threads, tasks);
        if (threads <= 1)
        {
            for (int task = 0; task < tasks; task++) body(0, task);
            return;
        }

        int next = -1;
        Exception?[] failures = new Exception?[threads];
        int[] failedTasks = new int[threads];
        void Work(int worker)
        {
            isWorker = true;
            int task = 0;
            try
            {
                while ((task = Interlocked.Increment(ref next)) < tasks) body(worker, task);
            }
            catch (Exception failure)
            {
                failedTasks[worker] = task;
                failures[worker] = failure;
                Volatile.Write(ref next, tasks);
            }
            isWorker = false;
        }

        var started = new List<Thread>(threads);
        try
        {
            foreach (int worker in Enumerable.Range(1, threads - 1))
            {
                if (TryStart(() => Work(worker)) is { } thread) started.Add(thread);
            }
            Work(0);
            foreach (Thread thread in started)
            {
                while (!thread.Join(PollMilliseconds)) job.IsCancelled();
            }
        }
        finally
        {
            // The workers use the caller's memory, so they must end before an exception lets it go.
            Volatile.Write(ref next, tasks);
            foreach (Thread thread in started) thread.Join();
        }
        if (Array.TrueForAll(failures, failure => failure is null)) return;

        // The earliest task's failure is the one that a single thread would have met.
        IEnumerable<int> failed = Enumerable.Range(0, threads).Where(worker => failures[worker] is not null);
        ExceptionDispatchInfo.Throw(failures[failed.MinBy(worker => failedTasks[worker])]!);
    }

    public static T[] Map<T>(Job job, int tasks, Func<int, T> body, string? stage = null)
    {
        var results = new T[tasks];
        For(job, tasks, task => results[task] = body(task), stage);
        return results;
    }

    /// <summary>Null when the system has no thread to give; the work then goes to those that exist.</summary>
    private static Thread? TryStart(ThreadStart work)
    {
        try
        {
            var thread = new Thread(work) { IsBackground = true };
            thread.Start();
            return thread;
        }
        catch (Exception refusal) when (refusal is OutOfMemoryException or ThreadStartException)
        {
            return null;
        }
    }
}
