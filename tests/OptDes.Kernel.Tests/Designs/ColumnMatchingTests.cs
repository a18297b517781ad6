using System.Globalization;

namespace OptDes.Tests;

public class ColumnMatchingTests
{
    private static readonly Model Model = GivenModel.Create([0, 10], new double[,] { { 1, 0 }, { 0, 1 } }, [1]);

    [Theory]
    [InlineData("1 5 9", "9 1 5", "1 2 0")]
    [InlineData("5 1 9", "1 5 9", "1 0 2")]
    [InlineData("1 5 9", "9.004 4.996 1", "2 1 0")]
    [InlineData("5 1 5", "1 5 5", "1 0 2")]
    [InlineData("1 1.004", "1.008 1.003", "1 0")]
    public void AFullMatchGoesByLabel(string times, string labels, string order)
    {
        Assert.Equal(order, Match(times, labels));
        Assert.Equal(order, Match(times, labels, automatic: true));
    }

    [Theory]
    [InlineData("c a b")]
    [InlineData("4 3 2")]
    [InlineData("")]
    public void NoMatchGoesByPosition(string labels) => Assert.Equal("0 1 2", Match("1 5 9", labels));

    [Fact]
    public void SerialNumbersMayMatchOneTimeByChance()
    {
        Assert.Equal("0 1 2", Match("1 5 9", "1 2 3"));
        Assert.Contains("only 2 of the 3", Assert.Throws<InputException>(() => Match("1 2 9", "1 2 3")).Message);
    }

    [Theory]
    [InlineData("9 1 5.026", "only 2 of the 3 times: '5.026' is left over, and 5 has no column")]
    [InlineData("5 first last", "only 1 of the 3 times: 'first' is left over, and 1 has no column")]
    [InlineData("9 5 5", "only 2 of the 3 times: '5' is left over, and 1 has no column")]
    public void APartialMatchIsRefusedUnlessTheLabelsAreAutomatic(string labels, string message)
    {
        Assert.Contains(message, Assert.Throws<InputException>(() => Match("1 5 9", labels)).Message);
        Assert.Equal("0 1 2", Match("1 5 9", labels, automatic: true));
    }

    [Theory]
    [InlineData("1 5 9", "id 1 5 9", "'id' holds the model's ids")]
    [InlineData("1 5 9", "who time value", "'time' holds the model's times")]
    [InlineData("1 5 9", "1 5", "2 columns, but need one for each of 3 times")]
    [InlineData("1 x 9", "1 5 9", "times holds NaN")]
    public void OtherTablesAreRefused(string times, string labels, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Match(times, labels, automatic: true)).Message);

    [Fact]
    public void EachNameNeedsItsTime() =>
        Assert.Contains(
            "column_times has 1 values but needs 2",
            Assert.Throws<InputException>(() => Model.MatchColumns([1, 5], ["a", "b"], [1])).Message);

    private static string Match(string times, string labels, bool automatic = false)
    {
        string[] names = labels.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return string.Join(' ', Model.MatchColumns(Numbers(times.Split(' ')), names, Numbers(names), automatic));
    }

    private static double[] Numbers(string[] texts) => Array.ConvertAll(
        texts, text => double.TryParse(text, CultureInfo.InvariantCulture, out double number) ? number : double.NaN);
}
