using OptDes.Pilots;

namespace OptDes.Tables;

/// <summary>A table with a row per measurement.</summary>
internal static class LongLayout
{
    public static Entries Read(Sheet sheet, bool[]? onlyForOrigin, Reading reading)
    {
        TableOptions options = reading.Options;
        var ofColumns = options.Visits.Where(visit => sheet.Has(visit.Key)).ToList();
        var ofLabels = options.Visits.Except(ofColumns).ToDictionary();
        ofColumns.RemoveAll(visit => VisitTimes.MeansNone(visit.Value));
        var roles = new LongRoles(sheet, [.. ofColumns.Select(visit => sheet.Find(visit.Key, "a visit"))], reading);
        (Column time, Column value) = (roles.Time!, roles.Value!);
        var numbers = new NumberReader([.. new[] { time, value, roles.Response }.OfType<Column>()], reading);
        var measurements = new MeasurementReader(numbers, reading);

        bool isLabelled = VisitLabels.AreIn(time, ofLabels);
        (Timing written, bool[] unvisited) = isLabelled
            ? VisitLabels.Read(time, ofLabels, numbers, reading)
            : (new TimeReader(numbers, reading).Read(time), new bool[sheet.Rows]);
        if (unvisited.Count(isOut => isOut) is > 0 and int count)
            reading.Note($"Left out {Words.Count(count, "row")} said to be of no visit.");
        var events = new Events(roles.Unused);
        SubjectIds ids = DeclaredGroups.Join(
            SubjectIds.Read(roles.Id), roles.Unused.Except(events.Columns), written.Times, reading);
        Timing timing = ClockTimes.PastMidnight(written, ids.Codes, reading);

        int[] all = [.. Enumerable.Range(0, sheet.Rows)];
        bool IsVisit(int row) => !unvisited[row] && onlyForOrigin?[row] != true;
        int[] visits = Array.TrueForAll(all, IsVisit) ? all : Array.FindAll(all, IsVisit);
        Column[] filtered = [.. options.Where.Keys.Select(name => sheet.Find(name, "where"))];
        int[] samples = Without(visits, events.Among(visits, value, filtered, reading));
        var censoring = Censoring.Find(roles.Unused, value, ids.Codes, samples, reading);
        int[] measured = Without(samples, events.WithoutValue(samples, censoring.Rows, filtered, reading));

        var entries = new Entries
        {
            Ids = ids,
            Labels = new Labels { Id = ids.Label, Time = time.Name, Value = value.Name },
            Rows = all,
            Subjects = ids.Codes,
            Timing = timing,
            Values = measurements.ReadValues([value.Without(AllBut(measured, all.Length))], censoring)[0],
            Responses = roles.Response is null ? null : measurements.ReadResponses(roles.Response),
            AreEvents = AllBut(samples, all.Length),
            TimeColumn = isLabelled || timing != written ? null : time,
            Unused = [.. roles.Unused.Except(ids.Columns).Except(events.Columns).Except(filtered)],
        };
        EntryChecks.Run(entries, _ => time, reading);
        foreach ((Column column, string at) in roles.Baselines.Zip(ofColumns, (column, visit) => (column, visit.Value)))
            entries = WithVisit(entries, column, at, measurements, reading);
        PointOutBaseline(entries, reading);

        // The author of a frame who named its columns knows what they are.
        if (sheet.IsFrame && roles.AreAllGiven) return entries;
        string response = roles.Response is null ? "" : $", response {Words.Quote(roles.Response.Name)}";
        reading.Lead($"Read {Words.Count(sheet.Rows, "row")}: id {ids.Description}, time {Words.Quote(time.Name)}, "
            + $"value {Words.Quote(value.Name)}{response}.");
        UnusedColumns.Say(entries.Unused, entries.Unused, ids.Codes, reading);
        return entries;
    }

    private static int[] Without(int[] rows, int[] some) => some.Length == 0 ? rows : [.. rows.Except(some)];

    private static bool[] AllBut(int[] rows, int count)
    {
        bool[] flags = new bool[count];
        Array.Fill(flags, true);
        foreach (int row in rows) flags[row] = false;
        return flags;
    }

    private static void PointOutBaseline(Entries entries, Reading reading)
    {
        Column? baseline = Array.Find(entries.Unused, column =>
            StrayVisits.NamesStart(column.Name) && column.IsNumeric && !column.VariesWithin(entries.Ids.Codes)
            && Folding.Fold(column.Name) is var name
            && (!ColumnNames.WordsOf(name).Contains(' ') || StrayVisits.Mentions(name, entries.Labels.Value)));
        if (baseline is null || entries.Timing.Kind != TimeType.Number || entries.Times.Any(time => time <= 0)) return;
        reading.Note($"If {Words.Quote(baseline.Name)} is one more visit, give its time, as in "
            + $"{reading.Advice.Visits((baseline.Name, "0"))}.");
    }

    /// <summary>A baseline that is repeated on each of a subject's rows, as one more entry for each.</summary>
    private static Entries WithVisit(
        Entries entries, Column column, string at, MeasurementReader reader, Reading reading)
    {
        string name = Words.Quote(column.Name);
        if (Numerals.Plain(at) is not { } time || entries.Timing.Kind != TimeType.Number)
            throw new InputException($"to add {name} as a visit, its time and the other times must be numbers.");
        if (column.VariesWithin(entries.Ids.Codes))
            throw new InputException($"{name} changes within a subject, so it is not one visit of a long table.");
        double[] values = reader.ReadValues([column])[0];
        int[] rows =
        [
            .. Enumerable.Range(0, column.Count)
                .Where(row => entries.Ids.Codes[row] != Pilot.MissingId && !double.IsNaN(values[row]))
                .DistinctBy(row => entries.Ids.Codes[row]),
        ];
        reading.Note($"Added {name} as a visit at {at} for {Words.Count(rows.Length, "subject")}.");
        Entries longer = entries.Select([.. Enumerable.Range(0, entries.Count), .. rows]);
        longer.Times.AsSpan(entries.Count).Fill(time);
        longer.AreEvents?.AsSpan(entries.Count).Clear();
        for (int k = 0; k < rows.Length; k++) longer.Values[entries.Count + k] = values[rows[k]];
        return longer with { TimeColumn = null };
    }
}
