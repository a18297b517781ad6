using OptDes.Runtime;

namespace OptDes.Tables;

/// <summary>A table with a row per subject, and the times in its header: 0, 0.5, 1; dates; or week1, week2.</summary>
internal sealed class RowsLayout(Sheet sheet, WideHeader header, Reading reading)
{
    private readonly SeriesChoice choice = new(sheet, header, reading);

    public Entries Read()
    {
        var visits = new VisitTimes(choice.Values, choice.Given);
        Column[] columns = Array.ConvertAll(visits.Indices, index => sheet.Columns[index]);
        if (columns.Length == 0) throw new InputException("no visit is left to read.");
        Require.Between((long)columns.Length * sheet.Rows, 1, Limits.Observations, "The number of measurements");
        Column[] ownTimes = choice.OwnTimes is { } timings ? [.. header.ColumnsOf(timings)] : [];
        IEnumerable<Column> given = choice.Given.Keys.Select(index => sheet.Columns[index]);
        Column[] settled = [.. columns, .. ownTimes, .. header.Filtered, .. given];
        Column[] others = [.. sheet.Columns.Except(settled).Where(column => column != header.Response)];
        Column[] id = FindId(others);
        others = [.. others.Except(id)];
        int[] positions = [.. others.Select(sheet.IndexOf).Where(index => index > 0 || sheet.Columns[0].Name != "")];
        Column[] doubtful = [];
        if (choice.Values is { } series) doubtful = StrayVisits.Check(sheet, header, series, positions, reading);

        Column texts = visits.Texts(sheet.Places, index => $"the header, column {index + 1}");
        Column[] outcome = header.Response is null ? [] : [header.Response];
        var numbers = new NumberReader([texts, .. columns, .. ownTimes, .. outcome], reading);
        var measurements = new MeasurementReader(numbers, reading);
        Timing timing = choice.OwnTimes is null ? SharedTimes(visits, texts, numbers) : OwnTimes(visits, numbers);
        double[][] values = measurements.ReadValues(columns);
        double[]? responses = header.Response is null ? null : measurements.ReadResponses(header.Response);
        SubjectIds ids = id.Length == 0 ? SubjectIds.Numbered(sheet.Rows) : SubjectIds.Read(id);
        ids = DeclaredGroups.Join(ids, others, times: null, reading);

        int width = columns.Length;
        int[] rows = [.. Enumerable.Range(0, sheet.Rows * width).Select(i => i / width)];
        var entries = new Entries
        {
            Ids = ids,
            Labels = NameRoles(ids),
            Rows = rows,
            Subjects = Array.ConvertAll(rows, row => ids.Codes[row]),
            Timing = timing,
            Values = [.. rows.Select((row, i) => values[i % width][row])],
            Responses = responses is null ? null : Array.ConvertAll(rows, row => responses[row]),
            Layout = TableLayout.Rows,
            Unused = [.. others.Except(ids.Columns).Where(column => column.Name != "")],
        };
        EntryChecks.Run(entries, i => OwnTimeColumn(visits.Indices[i % width]), reading);
        HashSet<int> copies = RepeatedRows.Copies(ids, values, entries.Unused, sheet.Places, reading);
        Describe(columns, texts, ids);
        Column[] outcomes = [.. entries.Unused.Except(doubtful).Except(header.Repeated.SelectMany(header.ColumnsOf))];
        UnusedColumns.Say(entries.Unused, outcomes, null, reading);
        return copies.Count == 0 ? entries : entries.Select(entries.Where(i => !copies.Contains(rows[i])));
    }

    private Column[] FindId(Column[] others)
    {
        if (header.HasRivalIds)
        {
            throw new InputException($"cannot tell which column holds the subject's id ({Sheet.Listing(header.Id)}?). "
                + $"Choose with {reading.Advice.Option("id")}.");
        }
        if (header.Id.Length > 0) return header.Id;
        if (header.Unnamed is { } rowNames) return [rowNames];
        Column[] named = Array.FindAll(others, column => column.Name != "");
        bool isHeader = reading.Options.Layout is not null
            || choice.Values is not { IsBare: true } bare
            || header.IsSurelyHeader(bare);
        if (isHeader) return header.TextId(named) is { } text ? [text] : [];
        throw new InputException($"cannot tell whether {sheet.HeaderPlace} holds times or data. If it holds the times, "
            + $"give {reading.Advice.Option("layout", "rows")}. If there is no header, add one.");
    }

    private Timing SharedTimes(VisitTimes visits, Column texts, NumberReader numbers)
    {
        RefuseDigitsOfStem();
        PointOutNumberedReplicates();
        Timing timing = ClockTimes.PastMidnight(visits.Read(texts, numbers, reading), null, reading);
        int distinct = timing.Times.Distinct().Count();
        if (distinct < timing.Times.Length)
            reading.Note($"Columns with the same time are replicates: {Words.Count(distinct, "time")} in all.");
        return timing with { Times = [.. Enumerable.Repeat(timing.Times, sheet.Rows).SelectMany(times => times)] };
    }

    /// <summary>In cd4.0, cd4.6, cd4.12 the 4 may be part of the name.</summary>
    private void RefuseDigitsOfStem()
    {
        if (choice.Values is not { Stem.Length: > 1 } series || ColumnNames.NamesTime(series.Stem)) return;
        string[][] parts = [.. series.Members.Select(member => member.Label.Time.Split('.'))];
        if (!parts.All(part => part.Length == 2 && part[0] == parts[0][0] && part[0] != "0")) return;
        (string Name, string)[] visits = [.. header.ColumnsOf(series).Zip(parts, (own, part) => (own.Name, part[1]))];
        throw new InputException($"cannot tell where the time starts in {Words.Quote(visits[^1].Name)}. "
            + $"Give the time of each column, as in {reading.Advice.Visits(visits)}.");
    }

    /// <summary>R and pandas tell columns of one name apart as 4, 4.1, 4.2.</summary>
    private void PointOutNumberedReplicates()
    {
        if (choice.Values is not { } series || choice.Given.Count > 0) return;
        string[][] parts = [.. series.Members.Select(member => member.Label.Time.Split('.'))];
        var decimals = parts.GroupBy(part => part[0], part => part.ElementAtOrDefault(1));
        string[] endings = [.. decimals.Select(digits => string.Concat(digits))];
        if (endings.Length < 3 || endings.Distinct().ToArray() is not ["1" or "12" or "123" or "1234"]) return;
        (string, string)[] visits = [.. header.ColumnsOf(series).Zip(parts, (own, part) => (own.Name, part[0]))];
        reading.Doubt($"Check the times: the last was read as {series.Members[^1].Label.Time}. If "
            + $"its last digit numbers replicates, give {reading.Advice.Visits(visits)}.");
    }

    /// <summary>The column with the times of a visit's column: that with the same number.</summary>
    private Column? OwnTimeColumn(int index)
    {
        double? number = choice.Values!.Members.FirstOrDefault(member => member.Index == index).Label?.Numeral;
        int found = number is null ? -1 : Array.IndexOf(choice.OwnTimes!.Numerals, number);
        return found < 0 ? null : sheet.Columns[choice.OwnTimes!.Members[found].Index];
    }

    /// <summary>All are read as one column, so that they share an order of day and month.</summary>
    private Timing OwnTimes(VisitTimes visits, NumberReader numbers)
    {
        Column SourceOf(int index)
        {
            if (choice.Given.TryGetValue(index, out string? given))
                return new Column("visits", null, new int[sheet.Rows], [given], sheet.Places);
            string name = sheet.Columns[index].Name;
            return OwnTimeColumn(index) ?? throw new InputException(
                $"{Words.Quote(name)} has no column of times in the series {Words.Quote(choice.OwnTimes!.Stem)}. "
                + VisitTimes.Ask([name], null, reading.Advice));
        }
        return new TimeReader(numbers, reading).Read(Column.Interleaved(Array.ConvertAll(visits.Indices, SourceOf)));
    }

    /// <summary>A stem names the time or the value.</summary>
    private Labels NameRoles(SubjectIds ids)
    {
        static string? Longer(string? name) => name?.Length > 1 ? name : null;
        (string? stem, string? measure) = (Longer(choice.Values?.Stem), Longer(choice.Values?.Measure));
        bool namesTime = stem is not null && (ColumnNames.NamesTime(stem) || choice.Values!.Measure == "");
        string? unit = choice.Values is { HasUnit: true, Unit: { Seconds: not null } own } ? own.Name : null;
        return new Labels
        {
            Id = ids.Label,
            Time = reading.Options.Time ?? choice.OwnTimes?.Stem ?? (namesTime ? stem : unit) ?? "time",
            Value = reading.Options.Value ?? (namesTime ? null : unit is null ? stem : measure) ?? "value",
        };
    }

    private void Describe(Column[] columns, Column texts, SubjectIds ids)
    {
        string said = $"{Words.Quote(columns[0].Name)} to {Words.Quote(columns[^1].Name)}";
        if (choice.OwnTimes is { } own)
        {
            said = $"{Words.Count(columns.Length, "visit")}, {said}, at the times in "
                + $"{Words.Quote(sheet.Columns[own.First].Name)} to {Words.Quote(sheet.Columns[own.Last].Name)}";
        }
        else
        {
            said = $"{Words.Count(columns.Length, "column")} of visits, {said}";
            if (choice.Values is { Stem: not "", HasMixedUnits: false, WantedUnit: null } && choice.Given.Count == 0)
                said += $", at {texts.TextAt(0)} to {texts.TextAt(texts.Count - 1)}";
        }
        if (ids.Columns.Any(column => column.Name != "")) said = $"id {ids.Description}, {said}";
        if (header.Response is { } response) said += $", response {Words.Quote(response.Name)}";
        reading.Lead($"Read {Words.Count(sheet.Rows, "row")}, one per subject: {said}.");
    }
}
