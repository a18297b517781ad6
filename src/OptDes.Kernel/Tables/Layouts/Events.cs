namespace OptDes.Tables;

/// <summary>The columns with which files for NONMEM and its kin mark rows that are no measurement.</summary>
internal sealed class Events
{
    private readonly Column? eventId;
    private readonly Column? missingValue;
    private readonly Column? amount;
    private readonly Column? censored;

    /// <param name="columns">Those that have no other role.</param>
    public Events(IEnumerable<Column> columns)
    {
        Column? Find(Func<double, bool> isCode, params string[] names) => columns.FirstOrDefault(column =>
            names.Contains(Folding.Fold(column.Name))
            && column.Present.All(row => column.NumberAt(row) is { } code && isCode(code)));

        // nlmixr numbers its doses from 101. Without a 0, the column names events and does not classify them.
        eventId = Find(code => code is (>= 0 and <= 7) or > 100 && double.IsInteger(code), "evid");
        if (eventId is not null && !eventId.FirstRows.Any(row => !IsSet(eventId, row))) eventId = null;
        missingValue = Find(code => code is 0 or 1, "mdv");
        amount = Find(dose => dose >= 0, "amt");
        if (amount is not null && amount.FirstRows.All(row => IsSet(amount, row))) amount = null;
        censored = Find(code => code is 0 or 1, "blq", "bql", "bloq", "cens");
    }

    public Column[] Columns => [.. new[] { eventId, missingValue, amount, censored }.OfType<Column>()];

    public static bool[] DoseRows(Sheet sheet)
    {
        var events = new Events(sheet.Named);
        return [.. Enumerable.Range(0, sheet.Rows).Select(row => IsSet(events.eventId ?? events.amount, row))];
    }

    /// <summary>Sorts the rows, and says so. A column that where names is left to the user.</summary>
    /// <param name="values">The column of measurements.</param>
    /// <param name="leftOut">The rows that are no samples. Doses and other events are added.</param>
    /// <param name="filtered">The columns that where names.</param>
    /// <param name="reading">The options and notes.</param>
    /// <returns>The samples that have no value, and those marked as below the limit, if the user has a rule.</returns>
    public (bool[] Lacking, bool[]? Below) Apply(Column values, bool[] leftOut, Column[] filtered, Reading reading)
    {
        int[] Marked(Column? column) => column is null || filtered.Contains(column)
            ? []
            : [.. Enumerable.Range(0, values.Count).Where(row => !leftOut[row] && IsSet(column, row))];

        int[] events = Marked(eventId ?? amount);
        if (eventId is null) events = WithoutSamples(events, values, reading);
        foreach (int row in events) leftOut[row] = true;
        if (events.Length > 0)
        {
            string mark = $"{Words.Quote((eventId ?? amount)!.Name)} above 0";
            reading.Note($"Left out {Words.Count(events.Length, "row")} with {mark}: doses or other events.");
        }

        int[] below = Marked(censored);
        if (below.Length > 0 && reading.Options.BelowLimit is null)
        {
            reading.Doubt($"Check the column {Words.Quote(censored!.Name)}: if its {below.Length} marked rows are "
                + $"below the assay's limit, give {reading.Advice.Option("below_limit", "half")}.");
            below = [];
        }
        int[] lacking = [.. Marked(missingValue).Except(below)];
        if (lacking.Length > 0)
        {
            reading.Note($"Of the {Words.Count(leftOut.Count(isOut => !isOut), "sample")}, {lacking.Length} have no "
                + $"value, since {Words.Quote(missingValue!.Name)} is 1.");
        }
        return (Flags(lacking, values.Count), below.Length > 0 ? Flags(below, values.Count) : null);
    }

    private static bool IsSet(Column? column, int row) => column?.NumberAt(row) > 0;

    private static bool[] Flags(int[] rows, int count)
    {
        bool[] flags = new bool[count];
        foreach (int row in rows) flags[row] = true;
        return flags;
    }

    /// <summary>Some programs let a row hold a dose and a sample. Without EVID, only MDV or the value tells.</summary>
    private int[] WithoutSamples(int[] doses, Column values, Reading reading)
    {
        if (missingValue is not null) return Array.FindAll(doses, row => IsSet(missingValue, row));
        int[] empty = Array.FindAll(doses, row => values.IsMissing(row) || values.NumberAt(row) == 0);
        if (empty.Length == doses.Length) return doses;
        int other = Array.FindIndex(amount!.FirstRows, row => !IsSet(amount, row));
        reading.Doubt($"Check the column {Words.Quote(amount.Name)}: {doses.Length - empty.Length} rows have both a "
            + "dose and a value, and were kept as samples. If they are only doses, give "
            + $"{reading.Advice.Where(amount.Name, amount.TextAt(amount.FirstRows[other]))}.");
        return empty;
    }
}
