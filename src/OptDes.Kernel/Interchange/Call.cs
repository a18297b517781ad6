namespace OptDes;

/// <summary>What every call through the C interface brings: its JSON options and its progress callback.</summary>
internal readonly record struct Call(string? Options, Func<Progress, bool>? Progress)
{
    /// <summary>Reads the call's options, refuses any others, and starts its job.</summary>
    public (T Options, Job Job) Begin<T>(Func<JsonOptions, T> read)
    {
        var options = JsonOptions.Parse(Options);
        (T value, int? threads) = (read(options), options.SmallInteger("threads"));
        options.RefuseOthers();
        return (value, new Job(threads, Progress));
    }

    public Job Begin() => Begin(_ => 0).Job;
}
