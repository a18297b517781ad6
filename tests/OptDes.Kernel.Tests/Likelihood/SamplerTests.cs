using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using OptDes.Estimation;
using OptDes.Numerics;

namespace OptDes.Tests.Likelihood;

public class SamplerTests
{
    [Fact]
    public void TheChainHasTheMomentsOfASkewedDensityAndLeavesFixedCoordinatesAlone()
    {
        var density = new LogGammaAndNormal();
        double mode = Math.Log(LogGammaAndNormal.Shape);
        var sampler = new HamiltonianSampler(density, [mode, mode, 7], [3, 3], new Job(1));

        double[][] draws = [.. sampler.Draws((_, _) => density, new RandomStream(0, 0)).Take(20_000)];

        Assert.Equal(SpecialFunctions.DiGamma(LogGammaAndNormal.Shape), draws.Average(draw => draw[0]), 0.03);
        Assert.Equal(LogGammaAndNormal.Shape, draws.Average(draw => Math.Exp(draw[0])), 0.06);
        Assert.Equal(0.1, draws.Select(draw => draw[1] - draw[0]).StandardDeviation(), 0.005);
        Assert.All(draws, draw => Assert.Equal(7, draw[2]));
    }

    /// <summary>
    /// exp(x) has a gamma distribution, and y is x plus a normal error with the standard deviation 0.1.
    /// </summary>
    private sealed class LogGammaAndNormal : IObjective
    {
        public const double Shape = 2;

        public double Evaluate(double[] point, double[] gradient)
        {
            double error = point[1] - point[0];
            gradient[0] = 2 * (Math.Exp(point[0]) - Shape) - 200 * error;
            gradient[1] = 200 * error;
            return 2 * (Math.Exp(point[0]) - Shape * point[0]) + 100 * error * error;
        }

        public Func<double[], double[]> Preconditioner(double[] point) => gradient => gradient;
    }
}
