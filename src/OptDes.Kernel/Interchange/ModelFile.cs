using System.Text.Json;

namespace OptDes;

/// <summary>The model file that every language reads and writes. It holds no subject's data.</summary>
public static class ModelFile
{
    private const string Format = "optdes-model";
    private const int Version = 1;

    /// <summary>The text of a model's file.</summary>
    /// <param name="model">The model.</param>
    /// <param name="job">Cancellation.</param>
    public static string ToJson(this Model model, Job? job = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        var fields = new Fields { ["format"] = Format, ["version"] = Version };
        foreach ((string name, object value) in ModelRecord.ToFields(model, withData: false).All) fields[name] = value;
        return FieldsJson.Write(fields, job ?? new Job());
    }

    /// <summary>Reads and checks a model file.</summary>
    /// <param name="json">Its bytes.</param>
    /// <param name="job">Cancellation.</param>
    public static Model FromJson(ReadOnlySpan<byte> json, Job? job = null)
    {
        job ??= new Job();
        Fields fields;
        try
        {
            fields = FieldsJson.Read(json, job);
        }
        catch (JsonException failure)
        {
            throw new InputException($"The model file is truncated, damaged or not JSON. {failure.Message}");
        }
        if (fields["format"] is not Format) throw new InputException($"This is not an OptDes model file: it lacks \"format\": \"{Format}\".");
        try
        {
            long version = fields.Integer("version");
            if (version > Version) throw new InputException($"It has format version {version}, newer than this OptDes reads ({Version}). Upgrade OptDes.");
            Require.Between(version, 1, Version, "Its format version");
            Model model = ModelRecord.FromFields(fields, job);
            Fields read = ModelRecord.ToFields(model, withData: false);
            string? unknown = fields.All.Select(field => field.Key).FirstOrDefault(name => name is not ("format" or "version") && !read.Has(name));
            return unknown is null ? model : throw new InputException($"It has the unknown field '{unknown}'.");
        }
        catch (InputException failure)
        {
            throw new InputException($"The model file cannot be read. {failure.Message}");
        }
    }
}
