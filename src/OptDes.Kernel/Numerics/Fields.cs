namespace OptDes;

/// <summary>
/// Named values, in order: the one form in which results and models leave the kernel and come back.
/// A value is a double, long, bool, string, double[] or Matrix. Dots in names nest, and numbered parts make lists.
/// </summary>
internal sealed class Fields
{
    private readonly OrderedDictionary<string, object> values = [];

    public IReadOnlyCollection<KeyValuePair<string, object>> All => values;

    /// <summary>Setting null leaves the field out.</summary>
    public object? this[string name]
    {
        get => values.GetValueOrDefault(name);
        set => Set(name, value);
    }

    public bool Has(string name) => values.ContainsKey(name);

    /// <summary>The fields under a prefix, or null if there are none.</summary>
    public Fields? Part(string prefix)
    {
        var part = new Fields();
        foreach ((string name, object value) in values)
        {
            if (name.StartsWith(prefix + ".", StringComparison.Ordinal)) part[name[(prefix.Length + 1)..]] = value;
        }
        return part.values.Count > 0 ? part : null;
    }

    public double Number(string name) => Vector(name) is [double number] ? number : throw Wrong(name, "one number");

    public long Integer(string name) =>
        this[name] as long? ?? (Number(name) is double number && double.IsInteger(number) && Math.Abs(number) < 9e18 ? (long)number : throw Wrong(name, "a whole number"));

    public bool Flag(string name) => this[name] as bool? ?? throw Wrong(name, "true or false");

    public string Text(string name) => this[name] as string ?? throw Wrong(name, "text");

    public double[] Vector(string name) => this[name] switch
    {
        double[] vector => vector,
        double number => [number],
        long number => [number],
        _ => throw Wrong(name, "numbers"),
    };

    public double[]? OptionalVector(string name) => Has(name) ? Vector(name) : null;

    public Matrix Matrix(string name) => this[name] as Matrix ?? throw Wrong(name, "a matrix");

    private void Set(string name, object? value)
    {
        switch (value)
        {
            case null: break;
            case int number: values[name] = (long)number; break;
            case Fields part:
                foreach ((string inner, object entry) in part.values) values[$"{name}.{inner}"] = entry;
                break;
            case IEnumerable<object> list:
                foreach ((int index, object entry) in list.Index()) Set($"{name}.{index}", entry);
                break;
            default: values[name] = value; break;
        }
    }

    private InputException Wrong(string name, string kind) =>
        new(Has(name) ? $"The field '{name}' must be {kind}." : $"The field '{name}' is missing.");
}
