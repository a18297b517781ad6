using System.Text.RegularExpressions;

namespace OptDes.Tables;

/// <summary>Reads measured values: numbers, and those that an assay gives only as below its limit.</summary>
internal sealed class MeasurementReader(NumberReader numbers, Reading reading)
{
    /// <summary>A code for "missing" is pointed out if it is so many times the largest other value.</summary>
    private const double FarBeyond = 3;

    private static readonly double[] MissingCodes = [-9999, -999, -99, 999, 9999, 99999];

    private static readonly Regex BelowLimit = Pattern.Whole(
        @"(<=?|≤)\s*(?<limit>[\d.,]+(e[-+]?\d+)?)"
        + @"|((<|below)\s*(l?lo[qd]|[dq]l|mdl|limit)|bl?lo[qd]|blq|bql|bdl|bld|n\.?[dq]\.?|not detected|undetectable)"
        + @"(\s*\(?\s*<?\s*\(?(?<limit>[\d.,]+)\s*\)?)?");

    private string? Policy => reading.Options.BelowLimit;

    /// <param name="columns">Those of one measure.</param>
    /// <param name="censoring">For one column, what others say of its values.</param>
    public double[][] ReadValues(Column[] columns, Censoring? censoring = null)
    {
        censoring ??= Censoring.None;
        double[][] values = numbers.Read(columns, BelowLimit.Fits);
        WarnOfMissingCode(columns, values);
        bool countsZeros = reading.Options.Limit is not null && Policy != "zero";
        List<(int Index, int Row)> below = [];
        foreach ((int index, Column column) in columns.Index())
        {
            for (int row = 0; row < column.Count; row++)
            {
                double value = values[index][row];
                bool isText = double.IsNaN(value) && !column.IsMissing(row);
                if (isText || (countsZeros && value == 0) || censoring.Rows.Contains(row)) below.Add((index, row));
            }
        }
        if (below.Count > 0) Substitute(columns, values, below, censoring);
        else if (Policy is not null) reading.Note($"No value of {Sheet.Listing(columns)} is below the limit.");
        return values;
    }

    public double[] ReadResponses(Column column)
    {
        double[] responses = numbers.Read(column);
        WarnOfMissingCode([column], [responses]);
        return responses;
    }

    /// <summary>The limit that a cell gives, or else its row.</summary>
    private double? OwnLimit(Column column, int row, Censoring censoring)
    {
        string text = BelowLimit.Read(column.TextAt(row)).Part("limit");
        char mark = reading.Options.DecimalMark?[0] ?? (reading.MetDecimalCommas ? ',' : '.');
        double? limit = Numerals.Parse(text, mark) ?? Numerals.Parse(text, mark == '.' ? ',' : '.');
        if (reading.Options.Limit is null) limit ??= censoring.Limits?.NumberAt(row);
        return limit > 0 ? limit : null;
    }

    private void Substitute(Column[] columns, double[][] values, List<(int Index, int Row)> below, Censoring censoring)
    {
        double?[] own = [.. below.Select(cell => OwnLimit(columns[cell.Index], cell.Row, censoring))];
        foreach ((int index, int row) in below) values[index][row] = double.NaN;

        // Where the cells that give a limit agree, it is that of the others too.
        double? shared = own.OfType<double>().Distinct().ToArray() is [double only] ? only : null;
        double? limit = reading.Options.Limit ?? shared;
        bool lacksLimit = limit is null && own.Contains(null);
        double least = values.SelectMany(column => column).Where(value => value > 0).DefaultIfEmpty(1).Min();
        if (Policy is null)
            throw Ask(columns[below[0].Index].Describe(below[0].Row), below.Count, lacksLimit ? least : null);
        if (Policy == "half" && lacksLimit)
        {
            limit = RoundedDown(least);
            reading.Doubt($"Check the assay's limit: it was taken as {Words.Numeral(limit.Value)}, from the least "
                + $"value measured. If it is another, give it with {reading.Advice.Option("limit")}.");
        }

        string counted = $"{Words.Count(below.Count, "value")} below the limit";
        if (Policy == "drop")
        {
            reading.Note($"Left out {counted}, which raises the mean where they were.");
            return;
        }
        foreach ((int k, (int index, int row)) in below.Index())
            values[index][row] = Policy == "half" ? (own[k] ?? limit)!.Value / 2 : 0;
        double[] put = [.. below.Select(cell => values[cell.Index][cell.Row]).Distinct()];
        reading.Note($"Took {counted} as {(put is [double one] ? Words.Numeral(one) : "half of it")}.");
    }

    private InputException Ask(string first, int count, double? least)
    {
        string option = reading.Advice.Option("below_limit", "half");
        string basis = "";
        if (least is { } measured)
        {
            option += $" and {reading.Advice.Number("limit", Words.Numeral(RoundedDown(measured)))}";
            basis = $", if that is the assay's (the least value measured is {Words.Numeral(measured)})";
        }
        return new InputException(
            $"{first} is not a number, but a value below the assay's limit (the table has {count}). "
            + $"To take half the limit, give {option}{basis}. The other choices are zero, and drop, which biases "
            + "the mean upwards.");
    }

    /// <summary>To two digits, as limits are stated.</summary>
    private static double RoundedDown(double number)
    {
        double step = Math.Pow(10, Math.Floor(Math.Log10(number)) - 1);
        return Numerals.Plain(Words.Rounded(Math.Floor(Math.Round(number / step, 9)) * step)) ?? number;
    }

    private void WarnOfMissingCode(Column[] columns, double[][] values)
    {
        (double Value, int Index, int Row) coded = default;
        double largest = double.NegativeInfinity;
        bool hasNegatives = false;
        foreach ((int index, double[] column) in values.Index())
        {
            for (int row = 0; row < column.Length; row++)
            {
                double value = column[row];
                if (MissingCodes.AsSpan().Contains(value))
                {
                    if (Math.Abs(value) > Math.Abs(coded.Value)) coded = (value, index, row);
                    continue;
                }
                if (Math.Abs(value) > largest) largest = Math.Abs(value);
                hasNegatives |= value < 0;
            }
        }
        if (coded.Value == 0 || largest < 0) return;
        if (Math.Abs(coded.Value) <= FarBeyond * largest && (coded.Value > 0 || hasNegatives)) return;
        reading.Doubt($"Check {columns[coded.Index].Cite(coded.Row)}: it was read as a number. "
            + "If it stands for a missing value, empty such cells.");
    }
}
