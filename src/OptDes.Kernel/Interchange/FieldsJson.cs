using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace OptDes;

/// <summary>Fields as a JSON object: dotted names nest, vectors are arrays, and matrices are arrays of rows.</summary>
internal static class FieldsJson
{
    public static string Write(Fields fields, Job job)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer, new JsonWriterOptions { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            WriteObject(writer, fields, job);
        }
        return Encoding.UTF8.GetString(buffer.WrittenSpan) + "\n";
    }

    /// <summary>Throws <see cref="JsonException"/> for what is no JSON.</summary>
    public static Fields Read(ReadOnlySpan<byte> json, Job job)
    {
        var reader = new Utf8JsonReader(json.StartsWith(Encoding.UTF8.Preamble) ? json[3..] : json);
        if (!reader.Read() || reader.TokenType != JsonTokenType.StartObject) throw new JsonException("It does not start with '{'.");
        var fields = new Fields();
        ReadValue(ref reader, fields, "", job);
        return reader.Read() ? throw new JsonException("Something follows its end.") : fields;
    }

    private static void WriteObject(Utf8JsonWriter writer, Fields fields, Job job)
    {
        string[] keys = [.. fields.All.Select(field => field.Key.Split('.')[0]).Distinct()];
        bool isList = keys is ["0", ..];
        if (isList) writer.WriteStartArray();
        else writer.WriteStartObject();
        foreach (string key in keys)
        {
            if (!isList) writer.WritePropertyName(key);
            switch (fields[key])
            {
                case double number: writer.WriteRawValue(Show(number)); break;
                case long number: writer.WriteNumberValue(number); break;
                case bool flag: writer.WriteBooleanValue(flag); break;
                case string text: writer.WriteStringValue(text); break;
                case double[] vector: writer.WriteRawValue(Show(vector), skipInputValidation: true); break;
                case Matrix matrix:
                    writer.WriteStartArray();
                    for (int i = 0; i < matrix.Rows; i++)
                    {
                        job.Checkpoint();
                        writer.WriteRawValue($"\n{new string(' ', 2 * writer.CurrentDepth)}{Show(matrix.Row(i).ToArray())}", skipInputValidation: true);
                    }
                    writer.WriteEndArray();
                    break;
                default: WriteObject(writer, fields.Part(key)!, job); break;
            }
        }
        if (isList) writer.WriteEndArray();
        else writer.WriteEndObject();
    }

    private static string Show(double[] vector) => $"[{string.Join(", ", vector.Select(Show))}]";

    /// <summary>The shortest digits that read back exactly, with a point so that they do not read back as an integer.</summary>
    private static string Show(double number)
    {
        if (!double.IsFinite(number)) throw new InputException("The model holds a number that is not finite.");
        string text = number.ToString("R", CultureInfo.InvariantCulture);
        return text.AsSpan().ContainsAny('.', 'E') ? text : text + ".0";
    }

    private static void ReadValue(ref Utf8JsonReader reader, Fields fields, string name, Job job)
    {
        job.Checkpoint();
        if (fields.Has(name)) throw new JsonException($"'{name}' appears twice.");
        string prefix = name.Length == 0 ? "" : name + ".";
        switch (reader.TokenType)
        {
            case JsonTokenType.StartObject:
                while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
                {
                    string key = Text(ref reader);
                    if (key.Length is 0 or > 100 || !key.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_') || char.IsAsciiDigit(key[0]))
                        throw new JsonException($"'{key[..Math.Min(key.Length, 100)]}' is no name of a field.");
                    reader.Read();
                    ReadValue(ref reader, fields, prefix + key, job);
                }
                break;
            case JsonTokenType.StartArray:
                reader.Read();
                if (reader.TokenType == JsonTokenType.Number) fields[name] = ReadNumbers(ref reader, name);
                else if (reader.TokenType == JsonTokenType.StartArray) fields[name] = ReadRows(ref reader, name, job);
                else for (int index = 0; reader.TokenType != JsonTokenType.EndArray; reader.Read()) ReadValue(ref reader, fields, $"{prefix}{index++}", job);
                break;
            case JsonTokenType.Number: fields[name] = reader.TryGetInt64(out long whole) ? whole : (object)Number(ref reader, name); break;
            case JsonTokenType.String: fields[name] = Text(ref reader); break;
            case JsonTokenType.True or JsonTokenType.False: fields[name] = reader.GetBoolean(); break;
            default: break;
        }
    }

    private static double[] ReadNumbers(ref Utf8JsonReader reader, string name)
    {
        List<double> numbers = [];
        for (; reader.TokenType != JsonTokenType.EndArray; reader.Read()) numbers.Add(Number(ref reader, name));
        return [.. numbers];
    }

    private static Matrix ReadRows(ref Utf8JsonReader reader, string name, Job job)
    {
        List<double[]> rows = [];
        for (; reader.TokenType != JsonTokenType.EndArray; reader.Read())
        {
            job.Checkpoint();
            if (reader.TokenType != JsonTokenType.StartArray || !reader.Read()) throw new JsonException($"'{name}' must be rows of numbers.");
            rows.Add(ReadNumbers(ref reader, name));
            if (rows[^1].Length != rows[0].Length) throw new JsonException($"The rows of '{name}' differ in length.");
        }
        return Matrix.Tabulate(rows.Count, rows[0].Length, (i, j) => rows[i][j]);
    }

    private static double Number(ref Utf8JsonReader reader, string name) =>
        reader.TokenType == JsonTokenType.Number && reader.TryGetDouble(out double number) && double.IsFinite(number) ? number : throw new JsonException($"'{name}' must hold finite numbers.");

    private static string Text(ref Utf8JsonReader reader)
    {
        try
        {
            return reader.GetString()!;
        }
        catch (InvalidOperationException)
        {
            throw new JsonException("It holds text that is not valid UTF-8.");
        }
    }
}
