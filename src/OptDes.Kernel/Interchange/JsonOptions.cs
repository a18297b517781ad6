using System.Text.Json;

namespace OptDes;

/// <summary>A JSON object of options. It notes which keys were asked for, so that the others can be refused.</summary>
internal sealed class JsonOptions
{
    private readonly OrderedDictionary<string, JsonElement> entries = [];
    private readonly List<string> known = [];

    public JsonOptions(JsonElement source, string name)
    {
        if (source.ValueKind is JsonValueKind.Undefined or JsonValueKind.Null) return;
        if (source.ValueKind != JsonValueKind.Object) throw new InputException($"{name} must be a JSON object, not {Show(source)}.");
        foreach (JsonProperty property in source.EnumerateObject())
        {
            string key = Unescaped(() => property.Name);
            if (!entries.TryAdd(key, property.Value)) throw new InputException($"'{key}' is given twice in {name}.");
        }
    }

    public IEnumerable<string> Keys => entries.Keys;

    public static JsonOptions Parse(string? text)
    {
        try
        {
            return new JsonOptions(string.IsNullOrWhiteSpace(text) ? default : JsonElement.Parse(text), "options");
        }
        catch (Exception failure) when (failure is JsonException or ArgumentException and not InputException)
        {
            throw new InputException($"options is not valid JSON, or holds a number that is not finite: {failure.Message}");
        }
    }

    public static double NumberOf(JsonElement value, string name) =>
        value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out double number) && double.IsFinite(number) ? number : throw Wrong(value, name, "a finite number");

    public static string TextOf(JsonElement value, string name) => value.ValueKind == JsonValueKind.String ? Unescaped(() => value.GetString()!) : throw Wrong(value, name, "text");

    /// <summary>One value stands for a list of one.</summary>
    public static JsonElement[] ListOf(JsonElement value) => value.ValueKind == JsonValueKind.Array ? [.. value.EnumerateArray()] : [value];

    public static InputException Wrong(JsonElement value, string name, string kind) => new($"{name} must be {kind}, not {Show(value)}.");

    /// <summary>Null if the key is absent or null.</summary>
    public JsonElement? Raw(string key)
    {
        if (!known.Contains(key)) known.Add(key);
        return entries.TryGetValue(key, out JsonElement value) && value.ValueKind != JsonValueKind.Null ? value : null;
    }

    public double? Number(string key) => Raw(key) is { } value ? NumberOf(value, key) : null;

    public string? Text(string key) => Raw(key) is { } value ? TextOf(value, key) : null;

    public double[]? Numbers(string key) => Raw(key) is { } value ? [.. ListOf(value).Select(entry => NumberOf(entry, $"Each entry of {key}"))] : null;

    public JsonOptions Object(string key) => new(Raw(key) ?? default, key);

    public bool? Flag(string key) => Raw(key) switch
    {
        null => null,
        { ValueKind: JsonValueKind.True or JsonValueKind.False } value => value.GetBoolean(),
        { } value => throw Wrong(value, key, "true or false"),
    };

    public long? Integer(string key)
    {
        if (Raw(key) is not { } value) return null;
        if (value.ValueKind == JsonValueKind.Number && value.TryGetInt64(out long exact)) return exact;
        return value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out double number) && double.IsInteger(number) && Math.Abs(number) < 9e18
            ? (long)number : throw Wrong(value, key, "a whole number of at most 18 digits");
    }

    public int? SmallInteger(string key)
    {
        long? number = Integer(key);
        return number is null or (>= int.MinValue and <= int.MaxValue) ? (int?)number : throw new InputException($"{key} is out of range: {number}.");
    }

    /// <summary>Call after reading every option.</summary>
    public void RefuseOthers()
    {
        if (entries.Keys.FirstOrDefault(key => !known.Contains(key)) is { } unknown)
            throw new InputException($"Unknown option '{unknown}'; the options are {string.Join(", ", known.Order(StringComparer.Ordinal))}.");
    }

    private static string Show(JsonElement value) => value.GetRawText() is var text && text.Length > 60 ? text[..60] + "..." : text;

    private static string Unescaped(Func<string> read)
    {
        try
        {
            return read();
        }
        catch (InvalidOperationException)
        {
            throw new InputException("options holds text that is not valid Unicode.");
        }
    }
}
