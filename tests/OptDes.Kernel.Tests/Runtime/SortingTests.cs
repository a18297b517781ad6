using OptDes.Runtime;

namespace OptDes.Tests;

public class SortingTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(32_768)]
    [InlineData(32_769)]
    [InlineData(170_001)]
    public void EqualsTheLibrarysSortWithAnyNumberOfRuns(int count)
    {
        var random = new Random(count);
        int[] items = [.. Enumerable.Range(0, count).Select(_ => random.Next(50_000))];

        Assert.Equal([.. items.Order()], Sorting.Sorted(items.ToArray(), new Job()));
    }
}
