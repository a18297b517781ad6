using OptDes.Models;
using OptDes.Numerics;
using OptDes.Runtime;

namespace OptDes.Interchange;

/// <summary>When a pilot's subjects were seen, as fields beside those of its summary, and back.</summary>
internal static class CoverageFields
{
    public static Fields With(this Fields summary, Coverage? coverage)
    {
        if (coverage is not { Gaps: var gaps }) return summary;
        summary["grid_kind"] = EnumNames.Of(coverage.GridKind);
        summary["range"] = new[] { coverage.Range.From, coverage.Range.To };
        summary["retention"] = coverage.Retention;

        // An empty matrix would not survive every host's arrays.
        if (gaps.Length > 0)
            summary["gaps"] = Matrix.Tabulate(gaps.Length, 2, (i, j) => j == 0 ? gaps[i].From : gaps[i].To);
        return summary;
    }

    /// <summary>Null for a model that was stored without them.</summary>
    public static Coverage? Read(Fields summary, double[] grid, Labels labels)
    {
        if (!summary.Has("grid_kind")) return null;
        double[]? retention = summary.OptionalVector("retention");
        if (retention is not null) ModelParts.CheckRetention(retention, grid, labels, "pilot.retention");
        Matrix gaps = summary.Has("gaps") ? summary.Matrix("gaps") : new Matrix(0, 2);
        return new Coverage(
            EnumNames.Parse<GridKind>(summary.Text("grid_kind"), "grid_kind"),
            ReadPeriod(summary.Vector("range"), "pilot.range"),
            [.. Enumerable.Range(0, gaps.Rows).Select(i => ReadPeriod(gaps.Row(i), "Each row of pilot.gaps"))],
            retention);
    }

    private static Period ReadPeriod(ReadOnlySpan<double> ends, string name)
    {
        Require.Finite(ends, name);
        return ends is [double from, double to] && from <= to
            ? new Period(from, to)
            : throw new InputException($"{name} must be an earlier time and a later one.");
    }
}
