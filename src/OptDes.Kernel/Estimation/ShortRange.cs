using OptDes.Numerics;

namespace OptDes.Estimation;

/// <summary>Variation of the curves of which only the size is known, and that it is over within a step.</summary>
internal static class ShortRange
{
    private const int RowsPerStep = 2;

    /// <summary>A covariance factor with a column for each time. Times a step or more apart are uncorrelated.</summary>
    /// <param name="variances">That at each time.</param>
    /// <param name="places">Where each time lies among the steps, in order.</param>
    public static Matrix Factor(double[] variances, Place[] places)
    {
        int RowOf(Place place) => RowsPerStep * place.Index + (int)(RowsPerStep * place.Fraction);
        int first = RowOf(places[0]);
        var factor = new Matrix(RowOf(places[^1]) - first + 2, places.Length);
        foreach ((int j, Place place) in places.Index())
        {
            (double sine, double cosine) = double.SinCosPi(RowsPerStep * place.Fraction % 1 / 2);
            factor[RowOf(place) - first, j] = Math.Sqrt(variances[j]) * cosine;
            factor[RowOf(place) - first + 1, j] = Math.Sqrt(variances[j]) * sine;
        }
        return factor;
    }
}
