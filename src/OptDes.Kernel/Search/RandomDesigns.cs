using OptDes.Numerics;

namespace OptDes.Search;

/// <summary>Draws uniformly from the well-spaced designs that have the pinned sites, forbidden or not.</summary>
internal sealed class RandomDesigns
{
    private readonly Constraints constraints;

    /// <summary>ways[k, j]: in how many ways slot k and those after it can be filled from site j onwards.</summary>
    private readonly Matrix ways;

    public RandomDesigns(Constraints constraints)
    {
        this.constraints = constraints;
        ways = new Matrix(constraints.Points + 1, constraints.Sites + 1);
        ways.Row(constraints.Points)[(constraints.Pinned.LastOrDefault(-1) + 1)..].Fill(1);
        for (int k = constraints.Points - 1; k >= 0; k--)
        {
            for (int j = constraints.Sites - 1; j >= 0; j--)
                ways[k, j] = (constraints.IsPinned(j) ? 0 : ways[k, j + 1]) + ways[k + 1, constraints.Next[j]];
        }
    }

    /// <summary>The number of well-spaced designs.</summary>
    public double Count => ways[0, 0];

    public static int[][] Draw(ScheduleRule rule, int count, RandomStream random)
    {
        var constraints = new Constraints(rule);
        var designs = new RandomDesigns(constraints);
        return [.. Enumerable.Range(0, count).Select(_ => constraints.Expand(designs.Draw(random)))];
    }

    public int[] Draw(RandomStream random)
    {
        int[] design = new int[constraints.Points];
        int site = 0;
        for (int k = 0; k < design.Length; k++)
        {
            double rank = random.Uniform() * ways[k, site];
            while (ways[k, site + 1] > rank && !constraints.IsPinned(site)) site++;
            design[k] = site;
            site = constraints.Next[site];
        }
        return design;
    }
}
