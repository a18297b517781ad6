using OptDes.Estimation;
using OptDes.Numerics;
using OptDes.Pilots;
using OptDes.Tests.Likelihood;

namespace OptDes.Tests;

public class AutoMethodTests
{
    [Theory]
    [InlineData(500, 20, false, EstimationMethod.Likelihood)]
    [InlineData(100, 80, false, EstimationMethod.Likelihood)]
    [InlineData(200, 80, false, EstimationMethod.Sample)]
    [InlineData(200, 80, true, EstimationMethod.Likelihood)]
    [InlineData(400, 80, true, EstimationMethod.Sample)]
    public void OnlyAmpleFineGridsGoToTheSampleCovariance(
        int subjects, int times, bool hasResponse, EstimationMethod expected)
    {
        double[] grid = Grids.Even(0, 1, times);
        Visits incomplete = Cases.Draw(subjects, (i, _) => grid[(i % 2)..], Cases.Wave, 0.1);

        Assert.Equal(expected, AutoMethod.Choose(Cases.Dense(subjects, grid, 0.1), hasResponse));
        Assert.Equal(EstimationMethod.Likelihood, AutoMethod.Choose(incomplete, hasResponse));
    }
}
