using System.Runtime.InteropServices;

namespace OptDes.Tests.Fixtures;

/// <summary>Runs the shared fixtures where there is no test runner, as under wine.</summary>
internal static class Program
{
    private static void Main()
    {
        foreach (string line in FixtureTests.Cases) new FixtureTests().GivesTheExpectedTimesAndR2(line);
        Console.WriteLine($"{FixtureTests.Cases.Count} fixtures hold on {RuntimeInformation.OSDescription}");
    }
}
