using OptDes.Models;
using OptDes.Pilots;
using OptDes.Runtime;

namespace OptDes.Designs;

/// <summary>Finds the column that holds each time of a schedule, from the columns' labels.</summary>
internal static class ColumnMatching
{
    /// <summary>A label may miss its time by this share of the domain, or by as much as printing rounds it.</summary>
    private const double LabelTolerance = 5e-4;

    private const int NoColumn = -1;

    public static int[] Order(
        Model model, double[] times, IReadOnlyList<string> names, double[] columnTimes, bool automatic)
    {
        Require.Between(times.Length, 1, Limits.GridPoints, "The number of times");
        Require.Finite(times, "times");
        if (columnTimes.Length > 0) Require.Length(columnTimes.Length, names.Count, "column_times", "name");
        RefuseColumn(names, model.Labels.Id, "ids");
        RefuseColumn(names, model.Labels.Time, "times");
        if (names.Count > 0 && names.Count != times.Length)
        {
            throw new InputException(
                $"The measurements have {Count(names.Count, "column")}, but need one for each of "
                + $"{Count(times.Length, "time")}.");
        }

        double Tolerance(double time) => Math.Max(LabelTolerance * model.Span, PrintedTimes.MostError(model, time));
        int[] columns = Pair(times, columnTimes, Tolerance);
        int matched = columns.Count(column => column != NoColumn);
        if (matched == times.Length) return columns;
        bool isChance = automatic || matched == 1 && AreSerialNumbers(columnTimes, model.Labels);
        if (matched == 0 || isChance) return [.. Enumerable.Range(0, times.Length)];

        string oddLabel = names[Enumerable.Range(0, names.Count).Except(columns).First()];
        string oddTime = model.Labels.Show(times[Array.IndexOf(columns, NoColumn)]);
        throw new InputException(
            $"The columns' labels match only {matched} of the {times.Length} times: '{oddLabel}' is left over, and "
            + $"{oddTime} has no column. Correct the labels, or remove them to take the columns in order.");
    }

    /// <summary>Whether the labels count up by one, as those of visits or rows do.</summary>
    private static bool AreSerialNumbers(double[] labels, Labels clock) =>
        clock.Kind == TimeType.Number
        && double.IsInteger(labels[0])
        && labels.Index().All(label => label.Item == labels[0] + label.Index);

    private static void RefuseColumn(IReadOnlyList<string> names, string name, string content)
    {
        if (!names.Contains(name)) return;
        throw new InputException(
            $"The column '{name}' holds the model's {content}, but there must be only a column for each time. "
            + "Drop it.");
    }

    /// <summary>
    /// Each time, from the earliest, takes the earliest free column within the tolerance. No pairing matches more, and
    /// the columns of a repeated time keep their order.
    /// </summary>
    private static int[] Pair(double[] times, double[] columnTimes, Func<double, double> toleranceAt)
    {
        var free = new Queue<int>(Ascending(columnTimes));
        int[] columns = new int[times.Length];
        foreach (int visit in Ascending(times))
        {
            double tolerance = toleranceAt(times[visit]);
            while (free.Count > 0 && columnTimes[free.Peek()] < times[visit] - tolerance) free.Dequeue();
            bool isNear = free.Count > 0 && columnTimes[free.Peek()] <= times[visit] + tolerance;
            columns[visit] = isNear ? free.Dequeue() : NoColumn;
        }
        return columns;
    }

    private static IEnumerable<int> Ascending(double[] times) =>
        Enumerable.Range(0, times.Length).Where(i => !double.IsNaN(times[i])).OrderBy(i => times[i]);

    private static string Count(int number, string noun) => number == 1 ? $"1 {noun}" : $"{number} {noun}s";
}
