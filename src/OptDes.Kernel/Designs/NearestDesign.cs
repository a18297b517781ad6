using OptDes.Numerics;

namespace OptDes.Designs;

/// <summary>The allowed design that is nearest to some times, in squared distance.</summary>
internal static class NearestDesign
{
    /// <summary>Costs this close tie, and the earlier site wins.</summary>
    private const double Rounding = 1e-12;

    /// <summary>To p even times, from the first allowed time to the last.</summary>
    public static int[] ToEven(AllowedTimes allowed, int p)
    {
        double[] times = allowed.Times;
        return To(p == 1 ? [(times[0] + times[^1]) / 2] : Grids.Even(times[0], times[^1], p), allowed);
    }

    /// <summary>To increasing times, for as many of which there is room.</summary>
    public static int[] To(double[] wanted, AllowedTimes allowed)
    {
        int p = wanted.Length;
        bool[,] take = Choices(allowed, wanted);
        int[] design = new int[p];
        int site = 0;
        for (int k = 0; k < p; k++)
        {
            while (!take[k, site]) site++;
            design[k] = site;
            site = allowed.After(site);
        }
        return design;
    }

    /// <summary>Whether point k should take site j, given that it takes no earlier one.</summary>
    private static bool[,] Choices(AllowedTimes allowed, double[] wanted)
    {
        int p = wanted.Length;
        double[] times = allowed.Times;
        int sites = times.Length;
        double span = sites > 1 ? times[^1] - times[0] : 1;

        // cost[k, j]: the least cost of placing points k, k + 1, ... on sites j, j + 1, ...
        double[,] cost = new double[p + 1, sites + 1];
        bool[,] take = new bool[p, sites];
        for (int k = 0; k < p; k++) cost[k, sites] = double.PositiveInfinity;
        for (int j = sites - 1; j >= 0; j--)
        {
            bool included = allowed.Included.Contains(j);
            cost[p, j] = included ? double.PositiveInfinity : cost[p, j + 1];
            for (int k = 0; k < p; k++)
            {
                double miss = (times[j] - wanted[k]) / span;
                double taking = miss * miss + cost[k + 1, allowed.After(j)];
                take[k, j] = included || taking <= cost[k, j + 1] + Rounding;
                cost[k, j] = take[k, j] ? taking : cost[k, j + 1];
            }
        }
        return take;
    }
}
