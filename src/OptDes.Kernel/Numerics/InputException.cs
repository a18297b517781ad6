using System.Globalization;

namespace OptDes;

/// <summary>The caller's input is wrong. The message names the cause and what to change.</summary>
/// <param name="message">The cause.</param>
public sealed class InputException(string message) : ArgumentException(message);

/// <summary>Checks that many arguments share.</summary>
internal static class Require
{
    /// <summary>Fourth powers of larger numbers overflow.</summary>
    public const double LargestMagnitude = 1e60;

    public static void Finite(ReadOnlySpan<double> numbers, string name)
    {
        for (int i = 0; i < numbers.Length; i++)
        {
            if (!(Math.Abs(numbers[i]) <= LargestMagnitude * LargestMagnitude * 100))
                throw new InputException($"{name} holds {Show(numbers[i])}, at position {i + 1}; it takes finite numbers of ordinary size.");
        }
    }

    public static void NonNegative(ReadOnlySpan<double> numbers, string name)
    {
        Finite(numbers, name);
        foreach (double number in numbers)
        {
            if (number < 0) throw new InputException($"{name} must not be negative, but holds {Show(number)}.");
        }
    }

    public static void Length(int actual, int expected, string name, string per)
    {
        if (actual != expected)
            throw new InputException($"{name} has {actual} values but needs {expected}, one per {per}.");
    }

    public static void Between(long number, long least, long most, string name)
    {
        if (number < least || number > most)
            throw new InputException($"{name} must be between {least} and {most}, not {number}.");
    }

    public static void Share(double number, string name)
    {
        if (!(number > 0 && number < 1))
            throw new InputException($"{name} must lie strictly between 0 and 1, not {Show(number)}.");
    }

    public static void OneOf(string choice, string name, params ReadOnlySpan<string> choices)
    {
        if (!choices.Contains(choice))
            throw new InputException($"Unknown {name} '{choice}'; the choices are {string.Join(", ", choices!)}.");
    }

    public static string Show(double number) => number.ToString("G12", CultureInfo.InvariantCulture);
}

/// <summary>The largest problems accepted. Each is checked before memory is allocated for it.</summary>
internal static class Limits
{
    public const int GridPoints = 5000;
    public const int Observations = 50_000_000;

    /// <summary>The number of designs of this size on the largest grid still fits a double.</summary>
    public const int DesignPoints = 128;
    public const int Threads = 1024;
    public const int Replicates = 100_000;
}
