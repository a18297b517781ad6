namespace OptDes.Tables;

/// <summary>One reading of a table: what was asked, and what there is to say of it.</summary>
internal sealed class Reading(TableOptions options, Job job)
{
    private readonly List<string> notes = [];

    public TableOptions Options { get; set; } = options.Checked();
    public Advice Advice => new(Options);
    public Job Job { get; } = job;
    public IReadOnlyList<string> Notes => notes;
    public bool MetDecimalCommas { get; set; }

    /// <summary>Says what was done where there was no doubt.</summary>
    public void Note(string note)
    {
        if (!notes.Contains(note)) notes.Add(note);
    }

    /// <summary>Says which columns were read, ahead of all else.</summary>
    public void Lead(string note) => notes.Insert(0, note);

    /// <summary>Asks the user to check something. It stays among the notes, which a model keeps.</summary>
    public void Doubt(string doubt)
    {
        Note(doubt);
        Job.Warn(doubt);
    }
}
