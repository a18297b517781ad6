using System.Globalization;

namespace OptDes;

/// <summary>What the user calls things. Messages and model files use these; no statistic does.</summary>
public sealed record Labels
{
    private const double SecondsPerDay = 86400;

    /// <summary>The name of the subject column.</summary>
    public string Id { get; init; } = "id";

    /// <summary>The name of the time column.</summary>
    public string Time { get; init; } = "time";

    /// <summary>The name of the measurement column.</summary>
    public string Value { get; init; } = "value";

    /// <summary>The name of the response column.</summary>
    public string Response { get; init; } = "response";

    /// <summary>"number", "date" (days since 1970), "datetime" (seconds since 1970, UTC) or "duration" (seconds).</summary>
    public string TimeKind { get; init; } = "number";

    /// <summary>The zone in which to show date-times, or the unit in which to show durations; may be empty.</summary>
    public string TimeDisplay { get; init; } = "";

    internal string Show(double time) => TimeKind switch
    {
        "date" when Math.Abs(time) < 7e5 => DateTime.UnixEpoch.AddDays(time).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
        "datetime" when Math.Abs(time) < 7e5 * SecondsPerDay => DateTime.UnixEpoch.AddSeconds(time).ToString("u", CultureInfo.InvariantCulture),
        "duration" => ShowDistance(time),
        _ => Require.Show(time),
    };

    /// <summary>The distance between two times, in a unit that suits its size.</summary>
    internal string ShowDistance(double distance, string format = "G8")
    {
        double seconds = TimeKind == "date" ? distance * SecondsPerDay : distance, size = Math.Abs(seconds);
        (double number, string unit) = TimeKind == "number" ? (distance, "")
            : TimeKind == "date" || size >= 2 * SecondsPerDay ? (seconds / SecondsPerDay, " days")
            : size >= 7200 ? (seconds / 3600, " hours") : size >= 120 ? (seconds / 60, " minutes") : (seconds, " seconds");
        return number.ToString(format, CultureInfo.InvariantCulture) + unit;
    }

    internal Fields ToFields() => new()
    {
        ["id"] = Id,
        ["time"] = Time,
        ["value"] = Value,
        ["response"] = Response,
        ["time_kind"] = TimeKind,
        ["time_display"] = TimeDisplay,
    };

    internal static Labels FromFields(Fields? fields)
    {
        var labels = new Labels();
        foreach (string name in fields?.All.Select(field => field.Key) ?? [])
        {
            Require.OneOf(name, "label", "id", "time", "value", "response", "time_kind", "time_display");
            string text = fields!.Text(name);
            labels = name switch
            {
                "id" => labels with { Id = text },
                "time" => labels with { Time = text },
                "value" => labels with { Value = text },
                "response" => labels with { Response = text },
                "time_kind" => labels with { TimeKind = text },
                _ => labels with { TimeDisplay = text },
            };
        }
        Require.OneOf(labels.TimeKind, "time_kind", "number", "date", "datetime", "duration");
        return labels;
    }
}
