using OptDes.Search;

namespace OptDes.Trials;

/// <summary>What a schedule is to keep low, such as a variance or a cost. It may be infinite.</summary>
internal delegate double Loss(ReadOnlySpan<int> schedule);

/// <summary>A loss as a search wants it: ℓ₀ / (ℓ₀ + ℓ), which lies in [0, 1] whatever its units.</summary>
internal sealed class LossCriterion : ICriterion
{
    private readonly Loss loss;
    private readonly double work;
    private readonly double usual;

    /// <param name="loss">ℓ.</param>
    /// <param name="plain">Some allowed schedules. ℓ₀ is the least of their losses, so that ties are narrow.</param>
    /// <param name="work">The counted work of one loss.</param>
    public LossCriterion(Loss loss, int[][] plain, double work)
    {
        this.loss = loss;
        this.work = work;
        double[] losses = Array.ConvertAll(plain, schedule => loss(schedule));
        usual = losses.Where(each => each > 0 && double.IsFinite(each)).DefaultIfEmpty(1).Min();
    }

    public double R2(ReadOnlySpan<int> sites)
    {
        double value = usual / (usual + loss(sites));
        return double.IsNaN(value) ? 0 : value;
    }

    public double Cost(int points) => work;
}
