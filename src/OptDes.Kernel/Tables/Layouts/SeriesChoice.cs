namespace OptDes.Tables;

/// <summary>Which of a wide table's columns are the visits to read, and which hold each subject's own times.</summary>
internal sealed class SeriesChoice
{
    /// <summary>Columns are a subject's own times if this share of the steps between them rise.</summary>
    private const double LeastRising = 0.95;

    private readonly Sheet sheet;
    private readonly WideHeader header;
    private readonly Reading reading;

    public SeriesChoice(Sheet sheet, WideHeader header, Reading reading)
    {
        this.sheet = sheet;
        this.header = header;
        this.reading = reading;
        foreach ((string name, string time) in reading.Options.Visits)
            Given[sheet.IndexOf(sheet.Find(name, "a visit"))] = time;
        bool IsOpen(Series series) => series.Members.Any(member => !Given.ContainsKey(member.Index));
        Series[] open = Array.FindAll(header.Repeated, IsOpen);
        Series[] timings = open.Length > 1 ? Array.FindAll(open, IsOwnTimes) : [];
        Series[] measures = timings.Length < open.Length ? [.. open.Except(timings)] : open;
        Values = Choose(measures)?.InUnitOf(reading.Options.Time);
        OwnTimes = Values is null ? null : Pair(Array.FindAll(timings, series => series.First != Values.First));
    }

    /// <summary>By position, the user's time for a column.</summary>
    public Dictionary<int, string> Given { get; } = [];

    /// <summary>Null if the user gives every column's time.</summary>
    public Series? Values { get; }

    public Series? OwnTimes { get; }

    private bool IsOwnTimes(Series series)
    {
        if (series.IsNamed(reading.Options.Value)) return false;
        if (series.IsNamed(reading.Options.Time)) return true;
        var inOrder = series.Members.OrderBy(member => member.Label.Numeral).Select(member => member.Index);
        Column[] columns = [.. inOrder.Select(index => sheet.Columns[index])];
        if (columns.All(column => column.IsEmpty || CalendarText.HoldsTimes(column))) return true;
        if (!ColumnNames.NamesTime(series.Stem) && !ColumnNames.NamesTime(series.Measure)) return false;
        static IEnumerable<double?> Steps(Column before, Column after) =>
            before.Sample.Select(row => after.NumberAt(row) - before.NumberAt(row));
        double[] steps = [.. columns.Zip(columns.Skip(1), Steps).SelectMany(own => own).OfType<double>()];
        return steps.Count(step => step > 0) >= LeastRising * steps.Length;
    }

    private Series? Choose(Series[] open)
    {
        string? name = reading.Options.Value;
        int[] visits = [.. Given.Where(visit => !VisitTimes.MeansNone(visit.Value)).Select(visit => visit.Key)];
        Series[] wanted = Array.FindAll(open, series => series.IsNamed(name));
        if (Array.FindAll(wanted, series => series.Stem == name) is [_, ..] exact) wanted = exact;
        if (wanted.Length == 0 && name is not null)
            wanted = Array.FindAll(open, series => StrayVisits.Mentions(series.Stem, name));

        // The user's columns belong to a series that they resemble. Several that resemble none stand alone.
        if (wanted.Length == 0)
            wanted = Array.FindAll(open, series => visits.Any(index => StrayVisits.Resembles(sheet, series, index)));
        if (wanted.Length == 0 && visits.Length > 1) return null;
        if (wanted.Length == 0) wanted = open;
        if (wanted.Length == 0)
        {
            // One numbered column, beside those of the user's.
            Series[] single = Array.FindAll(header.AllSeries, series => !visits.Any(series.Has));
            if (visits.Length == 1 && single is [Series only]) return only;
            throw new InputException("no columns are named by their times, like week1 and week2. Give the time of "
                + $"each visit with {reading.Advice.AnyVisits}. {sheet.Contents()}");
        }

        // Of series that are one measure written in two ways, the smaller will be asked about as stray visits.
        Series largest = wanted.MaxBy(series => series.Count)!;
        if (wanted.All(series => series == largest || StrayVisits.Continues(largest, series))) return largest;
        Series[] named = [.. wanted.Where(series => series.Stem != "").DistinctBy(series => series.Stem)];
        string starts = Sheet.Listing(wanted.Select(series => sheet.Columns[series.First]));
        string stems = Words.Listing(named.Select(series => series.Stem));
        throw new InputException($"the header has several series of columns, starting at {starts}. If each is a "
            + $"measure of its own, choose one of {stems} with {reading.Advice.Option("value")}. If they are visits "
            + $"of one measure, give the time of each column with {reading.Advice.AnyVisits}.");
    }

    private Series? Pair(Series[] timings)
    {
        if (Array.FindAll(timings, series => series.IsNamed(reading.Options.Time)) is [_, ..] named) timings = named;
        if (timings.Length <= 1) return timings.FirstOrDefault();
        throw new InputException("several series of columns may hold each subject's own times. Choose one of "
            + $"{Words.Listing(timings.Select(series => series.Stem))} with {reading.Advice.Option("time")}.");
    }
}
