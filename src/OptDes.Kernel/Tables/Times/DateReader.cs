using System.Globalization;
using System.Text.RegularExpressions;
using OptDes.Pilots;

namespace OptDes.Tables;

/// <summary>Reads a column's dates, in the one order of day, month and year that suits them all.</summary>
/// <param name="column">The column.</param>
/// <param name="rows">The first row of each date.</param>
/// <param name="reading">The options and notes.</param>
internal sealed class DateReader(Column column, int[] rows, Reading reading)
{
    private static readonly string[] Orders = ["dmy", "mdy", "ymd"];
    private static readonly int Epoch = DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber;

    /// <summary>Days if all are midnights, and else seconds.</summary>
    public static Timing FromSeconds(double[] seconds) =>
        Array.TrueForAll(seconds, moment => double.IsNaN(moment) || moment % CalendarText.Day == 0)
            ? new Timing(Array.ConvertAll(seconds, moment => moment / CalendarText.Day), TimeType.Date)
            : new Timing(seconds, TimeType.Datetime);

    /// <param name="texts">Those of the rows.</param>
    public Timing Read(string[] texts)
    {
        var moments = new (string Date, double Seconds, bool IsZoned)[texts.Length];
        for (int k = 0; k < texts.Length; k++)
        {
            if (k % DelimitedText.RowsPerCheckpoint == 0) reading.Job.Checkpoint();
            Match match = CalendarText.Moment.Read(texts[k]);
            if (!match.Success || Numerals.Whole(match.Part("hours")) > 24)
                throw Refusal(k, "is not a date, as the other times are. Write it like 2020-04-03.");
            moments[k] = (match.Part("date"), CalendarText.Seconds(match), match.Groups["zone"].Success);
        }
        int zoned = Array.FindIndex(moments, moment => moment.IsZoned);
        int bare = Array.FindIndex(moments, moment => !moment.IsZoned);
        if (zoned >= 0 && bare >= 0)
            throw Refusal(zoned, $"has a time zone, but {column.Cite(rows[bare])} has none. Write all times alike.");
        if (zoned >= 0) reading.Note("Times with a zone are given in UTC.");
        Dictionary<string, DateOnly> days = ReadDays(Array.ConvertAll(moments, moment => moment.Date));
        return FromSeconds(Array.ConvertAll(
            moments, moment => (days[moment.Date].DayNumber - Epoch) * CalendarText.Day + moment.Seconds));
    }

    private static string Show(DateOnly? day) => day!.Value.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);

    private Dictionary<string, DateOnly> ReadDays(string[] all)
    {
        string[] dates = [.. all.Distinct()];

        // Spreadsheets write 03-Apr-20 with the day first in every country.
        string[] usual = dates.All(CalendarText.MonthName.IsMatch) ? ["dmy"] : Orders;
        string[] orders = reading.Options.DateOrder is { } given ? [given] : usual;
        (string Order, DateOnly?[] Days)[] readings = Array.ConvertAll(
            orders, order => (order, Array.ConvertAll(dates, date => CalendarText.DayOf(date, order))));
        var valid = Array.FindAll(readings, way => !way.Days.Contains(null));
        if (valid.Length == 0)
        {
            (string order, DateOnly?[] days) = readings.MinBy(way => way.Days.Count(day => day is null));
            string odd = dates[Array.IndexOf(days, null)];
            bool suitsAnother = Orders.Any(other => CalendarText.DayOf(odd, other) is not null);
            string inOrder = suitsAnother ? $" in the order {order}" : "";
            throw Refusal(Array.IndexOf(all, odd), $"is not a date{inOrder}. Write all dates like 2020-04-03.");
        }
        DateOnly?[] chosen = valid[0].Days;
        for (int k = 0; k < dates.Length; k++)
        {
            if (valid.All(way => way.Days[k] == chosen[k])) continue;
            IEnumerable<string> choices =
                valid.Select(way => $"{Show(way.Days[k])} ({reading.Advice.Option("date_order", way.Order)})");
            throw Refusal(Array.IndexOf(all, dates[k]), $"could be {string.Join(" or ", choices)}. Say which.");
        }
        if (valid.Length < readings.Length)
            reading.Note($"Read dates in the order {valid[0].Order}: {dates[0]} is {Show(chosen[0])}.");
        return dates.Zip(chosen, (date, day) => (date, day!.Value)).ToDictionary();
    }

    private InputException Refusal(int k, string fault) => new($"{column.Describe(rows[k])} {fault}");
}
