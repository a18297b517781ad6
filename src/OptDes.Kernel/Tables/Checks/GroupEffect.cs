using MathNet.Numerics.Distributions;

namespace OptDes.Tables;

/// <summary>A difference between arms counts as variation between subjects, and flatters every design.</summary>
internal static class GroupEffect
{
    // Judgements. Groups are pointed out if they explain this share, and chance would hardly do so.
    private const double LeastShare = 0.2;
    private const double Chance = 0.005;
    private const int MostGroups = 12;
    private const int FewestInGroup = 3;

    /// <summary>Irregular times are compared within this many stretches, each with as many of them.</summary>
    private const int Stretches = 20;

    /// <param name="entries">Measured entries.</param>
    /// <param name="reading">The notes.</param>
    public static void Check(Entries entries, Reading reading)
    {
        Column[] columns = [.. entries.Unused.Concat(entries.Ids.Columns.Length > 1 ? entries.Ids.Columns : [])];
        if (columns.Length == 0 || entries.Count == 0) return;
        int[] stretches = StretchesOf(entries.Times);
        int subjects = entries.Subjects.Distinct().Count();
        double total = Scatter(entries.Values, stretches) / (entries.Count - stretches.Distinct().Count());
        double Share(Column whole)
        {
            reading.Job.Checkpoint();
            Column column = whole.Select(entries.Rows);
            int groups = column.FirstRows.Length;
            if (groups is < 2 or > MostGroups || subjects < FewestInGroup * groups) return 0;
            if (Keys.Count(entries.Subjects, column.Keys) > subjects) return 0;
            int[] cells = Keys.Joint(stretches, column.Keys);
            double share = 1 - Scatter(entries.Values, cells) / (entries.Count - cells.Max() - 1) / total;
            if (!(share >= LeastShare)) return 0;

            // As if each subject were one observation, which errs on the side of silence.
            double ratio = 1 + share / Math.Max(1 - share, Chance) * subjects / (groups - 1);
            return FisherSnedecor.CDF(groups - 1, subjects - groups, ratio) > 1 - Chance ? share : 0;
        }
        (Column column, double explained) = columns.Select(column => (column, Share(column))).MaxBy(pair => pair.Item2);
        if (explained == 0) return;
        string first = column.TextAt(entries.Rows[0]);
        reading.Note($"The groups in {Words.Quote(column.Name)} explain {Math.Round(100 * explained)}% of the "
            + "variation between subjects, so R² is higher than it will be within one. To plan for one group, give "
            + $"{reading.Advice.Where(column.Name, first)} or another.");
    }

    /// <summary>The sum of squares about the means of groups.</summary>
    public static double Scatter(double[] values, int[] groups) =>
        values.Zip(groups).GroupBy(pair => pair.Second, pair => pair.First).Sum(group =>
        {
            double mean = group.Average();
            return group.Sum(value => (value - mean) * (value - mean));
        });

    private static int[] StretchesOf(double[] times)
    {
        double[] sorted = [.. times.Order()];
        double[] distinct = [.. sorted.Distinct()];
        bool areShared = distinct.Length * Stretches <= times.Length * FewestInGroup;
        double Quantile(int k) => sorted[(long)k * sorted.Length / Stretches];
        double[] starts = areShared ? distinct : [.. Enumerable.Range(0, Stretches).Select(Quantile).Distinct()];
        return Array.ConvertAll(times, time => Array.BinarySearch(starts, time) is var at && at < 0 ? ~at - 1 : at);
    }
}
