using System.Text.RegularExpressions;
using OptDes.Runtime;

namespace OptDes.Tables;

/// <summary>A table with a row per time and a column per subject, as plate readers and Prism write.</summary>
internal static class ColumnsLayout
{
    /// <summary>The time is looked for among so many columns, since a cycle's number may come first.</summary>
    private const int LeadingColumns = 3;

    /// <summary>Columns are named alike if this share of them are.</summary>
    private const double Most = 2.0 / 3;

    private static readonly Regex Well = Pattern.Whole("[a-p](0?[1-9]|1[0-9]|2[0-4])");

    private static readonly Regex NoSubject = Pattern.Anywhere(
        @"^\s*(temp(\b|[eé]rat)|t ?[°º]|t\.\.\d|cycle\b|blank|(mean|average|median|sd|sem|total)\b)|°[cf]");

    /// <summary>Whether the table has this layout. If it may as well have a row per subject, that is asked.</summary>
    public static bool Fits(Sheet sheet, WideHeader header, Reading reading)
    {
        TableOptions options = reading.Options;
        bool isOtherwise = header.Id.Length > 0 || options.Visits.Count > 0 || sheet.Has(options.Value)
            || header.Repeated.Any(series => series.IsNamed(options.Value));
        if (isOtherwise || FindTime(sheet, options) is not { } time || !RunsThroughTimes(time)) return false;
        Column[] subjects = SubjectColumns(sheet, time, header.Filtered);
        HashSet<Column> numbered = [.. header.Repeated.SelectMany(header.ColumnsOf)];
        bool areGrouped = subjects.DistinctBy(column => column.Name).Count() < subjects.Length;
        bool areNumbered = subjects.Count(numbered.Contains) >= Math.Max(2, Most * subjects.Length);
        if (numbered.Contains(time) || !(areGrouped || areNumbered)) return false;

        bool namesTime = sheet.Has(options.Time) || ColumnNames.NamesTime(time.Name);
        bool headsVisits = !areGrouped && header.Repeated.Any(series => series.IsSurelyTimes);
        if (!namesTime && (headsVisits || NumbersRows(time))) return false;
        bool areSerial = header.Repeated.All(series => series is { IsSerial: true, HasUnit: false, Stem: not "" });

        // People are listed by age or by date, but hardly by time or wavelength.
        bool mayDescribeSubjects = ColumnNames.WordsOf(time.Name).Split(' ').Any(word => word is "age" or "date");
        if (namesTime && !mayDescribeSubjects && areSerial) return true;
        string first = time.Name == "" ? "the first column" : Words.Quote(time.Name);
        throw new InputException($"cannot tell whether the subjects are columns or rows. If {first} holds the times "
            + $"and each other column is a subject, give {reading.Advice.Option("layout", "columns")}. If each row is "
            + $"a subject, give {reading.Advice.Option("layout", "rows")}.");
    }

    public static Entries Read(Sheet sheet, WideHeader header, Reading reading)
    {
        TableOptions options = reading.Options;
        if (options.Id.Count > 0 || options.Response is not null || options.Visits.Count > 0)
        {
            throw new InputException("with a column per subject, the header holds the ids and a column the times, so "
                + "id and visits do not apply, and a response cannot be a column.");
        }
        Column time = FindTime(sheet, options) ?? throw new InputException("every column is empty.");
        Column[] subjects = SubjectColumns(sheet, time, header.Filtered);
        if (subjects.Length == 0) throw new InputException($"no column holds a subject's numbers. {sheet.Contents()}");
        Require.Between((long)subjects.Length * sheet.Rows, 1, Limits.Observations, "The number of measurements");
        var numbers = new NumberReader([time, .. subjects], reading);
        bool isLabelled = VisitLabels.AreIn(time, options.Visits);
        Timing written = isLabelled
            ? VisitLabels.Read(time, options.Visits, numbers, reading).Timing
            : new TimeReader(numbers, reading).Read(time);
        Timing timing = ClockTimes.PastMidnight(written, null, reading);
        double[][] values = new MeasurementReader(numbers, reading).ReadValues(subjects);

        string[] names = SubjectNames(sheet, subjects);
        string timeName = time.Name == "" ? options.Time ?? "time" : time.Name;
        int[] rows = [.. Enumerable.Range(0, subjects.Length * sheet.Rows).Select(i => i % sheet.Rows)];
        var entries = new Entries
        {
            Ids = new SubjectIds([], names, []),
            Labels = new Labels { Time = timeName, Value = options.Value ?? "value" },
            Rows = rows,
            Subjects = [.. rows.Select((_, i) => i / sheet.Rows)],
            Timing = timing with { Times = Array.ConvertAll(rows, row => timing.Times[row]) },
            Values = [.. values.SelectMany(own => own)],
            Layout = TableLayout.Columns,
            TimeColumn = isLabelled || timing != written ? null : time,
        };
        LongLayout.RequireIdsAndTimes(entries, _ => time, reading);
        reading.Lead($"Read {Words.Count(subjects.Length, "column")}, one per subject: {Words.Quote(names[0])} to "
            + $"{Words.Quote(names[^1])}, at the {Words.Count(sheet.Rows, "time")} in {Words.Quote(timeName)}.");
        UnusedColumns.Say([.. sheet.Named.Except([time, .. subjects, .. header.Filtered])], [], null, reading);
        return entries;
    }

    private static Column? FindTime(Sheet sheet, TableOptions options)
    {
        if (sheet.Has(options.Time)) return sheet.Find(options.Time!, "the time");
        Column[] leading = [.. sheet.Columns.Where(column => !column.IsEmpty).Take(LeadingColumns)];
        return Array.Find(leading, column => ColumnNames.NamesTime(column.Name)) ?? leading.FirstOrDefault();
    }

    /// <summary>R keeps the numbers of rows, as their names, when some are left out.</summary>
    private static bool NumbersRows(Column column) => column.CountsFrom(0) || column.CountsFrom(1)
        || (column.Name == "" && column.Present.All(row => column.NumberAt(row) % 1 == 0));

    /// <summary>Whether no time stands twice, and numbers come in order.</summary>
    private static bool RunsThroughTimes(Column time)
    {
        int filled = Enumerable.Range(0, time.Count).Count(row => !time.IsMissing(row));
        if (filled < 2 || time.Present.Length < filled) return false;
        if (CalendarText.HoldsTimes(time)) return true;
        double?[] numbers = Array.ConvertAll(time.Present, time.NumberAt);
        double?[] steps = [.. numbers.Zip(numbers.Skip(1), (before, after) => after - before)];
        return steps.All(step => step > 0) || steps.All(step => step < 0);
    }

    /// <summary>The columns of numbers after the time. Among wells, nothing else is one.</summary>
    private static Column[] SubjectColumns(Sheet sheet, Column time, Column[] filtered)
    {
        int start = sheet.IndexOf(time) < LeadingColumns ? sheet.IndexOf(time) : 0;
        Column[] columns =
        [
            .. sheet.Columns.Skip(start).Except([time, .. filtered]).Where(column =>
                column.Sample.Any(row => column.NumberAt(row) is not null)
                && !NoSubject.Fits(column.Name)
                && !(ColumnNames.NamesTime(column.Name) && RunsThroughTimes(column))),
        ];
        Column[] wells = Array.FindAll(columns, column => Well.Fits(column.Name));
        bool isPlate = wells.Length >= Most * columns.Length && wells.DistinctBy(well => well.Name[0]).Count() > 1
            && columns.Length - wells.Length == 1 && columns[0] != wells[0];
        return isPlate ? wells : columns;
    }

    /// <summary>A column without a name is of the group named before it. Those of one name are numbered.</summary>
    private static string[] SubjectNames(Sheet sheet, Column[] subjects)
    {
        string NameOf(Column column) => column.Name != ""
            ? column.Name
            : sheet.Columns[..sheet.IndexOf(column)].LastOrDefault(before => before.Name != "")?.Name ?? "column";
        string[] groups = Array.ConvertAll(subjects, NameOf);
        Dictionary<string, int> sizes = groups.CountBy(group => group).ToDictionary();
        HashSet<string> taken = [.. groups];
        string Numbered(string group) =>
            Enumerable.Range(1, int.MaxValue - 1).Select(number => $"{group} {number}").First(taken.Add);
        return Array.ConvertAll(groups, group => sizes[group] > 1 ? Numbered(group) : group);
    }
}
