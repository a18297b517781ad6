using OptDes.Runtime;
using OptDes.Tables;

namespace OptDes;

/// <summary>What the owner of a table says about it. Columns that are not named are found, or asked for.</summary>
public sealed record TableOptions
{
    /// <summary>The column of subjects, or several that together name one.</summary>
    public IReadOnlyList<string> Id { get; init; } = [];

    /// <summary>The column of times, or a series of columns with each subject's own.</summary>
    public string? Time { get; init; }

    /// <summary>The column of measurements, or their series of columns.</summary>
    public string? Value { get; init; }

    /// <summary>The column of an outcome. None is used unless it is named.</summary>
    public string? Response { get; init; }

    /// <summary>
    /// Columns with one number or category per subject. "factor(site)" takes the numbers in site as a category.
    /// </summary>
    public IReadOnlyList<string> Covariates { get; init; } = [];

    /// <summary>Keeps the rows that have, in each of these columns, one of its values. "" is a missing cell.</summary>
    public IReadOnlyDictionary<string, string[]> Where { get; init; } = new Dictionary<string, string[]>();

    /// <summary>The times of columns, or of labels in the time column. "none" marks one that is no visit.</summary>
    public IReadOnlyDictionary<string, string> Visits { get; init; } = new Dictionary<string, string>();

    /// <summary>"long", "rows" (a row per subject) or "columns" (a column per subject).</summary>
    public string? Layout { get; init; }

    /// <summary>"first" counts time from each subject's first row, a dose included.</summary>
    public string? Origin { get; init; }

    /// <summary>What stands for a value below the assay's limit: "half" of it, "zero", or nothing ("drop").</summary>
    public string? BelowLimit { get; init; }

    /// <summary>That limit, for cells that do not give it. With a limit, zeros count as below it.</summary>
    public double? Limit { get; init; }

    /// <summary>"drop" leaves out measurements without a time, which are otherwise refused.</summary>
    public string? MissingTime { get; init; }

    /// <summary>"." or ",", where the numbers leave that in doubt.</summary>
    public string? DecimalMark { get; init; }

    /// <summary>"dmy", "mdy" or "ymd", where the dates leave that in doubt.</summary>
    public string? DateOrder { get; init; }

    /// <summary>Whether a table that lacks the response is read without one.</summary>
    internal bool ResponseIsOptional { get; init; }

    /// <summary>
    /// Whether covariates that the table lacks are passed over, since they may be given apart from it.
    /// </summary>
    internal bool CovariatesAreOptional { get; init; }

    /// <summary>The columns by which a frame is grouped. Ids may start again in each group.</summary>
    internal IReadOnlyList<string> Groups { get; init; } = [];

    internal Dialect Dialect { get; init; }

    internal TableOptions Checked()
    {
        RequireOneOf(Layout, "layout", "long", "rows", "columns");
        RequireOneOf(Origin, "origin", "first");
        RequireOneOf(BelowLimit, "below_limit", "half", "zero", "drop");
        RequireOneOf(MissingTime, "missing_time", "drop");
        RequireOneOf(DecimalMark, "decimal", ".", ",");
        RequireOneOf(DateOrder, "date_order", "dmy", "mdy", "ymd");
        if (Limit is not { } limit) return this;
        if (!(limit > 0 && limit <= Limits.Magnitude))
            throw new InputException($"limit must be a positive number, not {Require.Show(limit)}.");
        if (BelowLimit is null)
            throw new InputException($"A limit needs {new Advice(this).Option("below_limit")}: half, zero or drop.");
        return this;
    }

    private static void RequireOneOf(string? given, string name, params string[] choices)
    {
        if (given is null || choices.Contains(given)) return;
        string allowed = choices.Length > 1 ? $"one of {Words.Listing(choices)}" : Words.Quote(choices[0]);
        throw new InputException($"{name} must be {allowed}, not {Words.Quote(given)}.");
    }
}
