using MathNet.Numerics.LinearAlgebra;
using OptDes.Numerics;

namespace OptDes.Tests;

public class SymmetricEigenTests
{
    private static Matrix Example(string kind, int size)
    {
        var random = new RandomStream(size, 0);
        Matrix Gaussian(int rows) => Matrix.Tabulate(rows, size, (_, _) => random.Gaussian());
        Matrix Of(Func<int, int, double> entry) => Matrix.Tabulate(size, size, entry);
        double[] grades = Vectors.Tabulate(size, i => Math.Pow(10, -200.0 * i / size));
        Matrix matrix = kind switch
        {
            "indefinite" => Gaussian(size).Symmetrise(),
            "rank three" => Products.Gram(Gaussian(3)),
            "rank three and noise" => Products.Gram(Gaussian(3)).Add(1e-3, Matrix.Identity(size)),
            "smooth" => Of((i, j) => Math.Exp(-Math.Pow(5.0 * (i - j) / size, 2))),
            "identity" => Matrix.Identity(size),
            "constant" => Of((_, _) => 1),
            "zero diagonal" => Of((i, j) => i + j == size - 1 && i != j ? 1 : i + j == 0 && size == 1 ? 1 : 0),
            "Wilkinson" => Of((i, j) => i == j ? Math.Abs(i - size / 2) + 1 : Math.Abs(i - j) == 1 ? 1 : 0),
            "blocks" => Of((i, j) => i / 7 == j / 7 && i / 7 % 2 == 0 ? 1 + Math.Min(i, j) : 0),
            "graded" => Products.Gram(Gaussian(size).ScaleColumns(grades)),
            _ => Products.Gram(Gaussian(size).ScaleColumns([.. grades.Reverse()])),
        };
        return matrix.Scale(1 / matrix.Data.Max(Math.Abs));
    }

    [Theory]
    [InlineData("indefinite")]
    [InlineData("rank three")]
    [InlineData("rank three and noise")]
    [InlineData("smooth")]
    [InlineData("identity")]
    [InlineData("constant")]
    [InlineData("zero diagonal")]
    [InlineData("Wilkinson")]
    [InlineData("blocks")]
    [InlineData("graded")]
    [InlineData("graded upwards")]
    public void DirectionsAreOrthonormalEigenvectorsWithMathNetsValues(string kind)
    {
        foreach (int size in new[] { 1, 2, 3, 9, 31, 32, 33, 131 })
        {
            Matrix<double> matrix = PaperData.Dense(Example(kind, size));
            Spectrum spectrum = SymmetricEigen.Decompose(Example(kind, size), new Job());
            Matrix<double> directions = PaperData.Dense(spectrum.Directions);
            Matrix<double> values = Matrix<double>.Build.DenseOfDiagonalArray(spectrum.Values);
            double rounding = 2e-14 * matrix.FrobeniusNorm();

            Assert.InRange((directions * matrix - values * directions).FrobeniusNorm(), 0, rounding);
            Assert.InRange((directions * directions.Transpose() - values.Power(0)).InfinityNorm(), 0, 1e-13);
            IEnumerable<double> expected = matrix.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real);
            Assert.Equal(expected.OrderDescending(), spectrum.Values, (a, b) => Math.Abs(a - b) <= rounding);
        }
    }

    [Fact]
    public void WidthAndThreadsChangeNoBit()
    {
        Spectrum narrow = SymmetricEigen.Decompose<Lanes128>(Example("indefinite", 251), new Job(1));
        Spectrum wide = SymmetricEigen.Decompose<Lanes512>(Example("indefinite", 251), new Job(3));

        Assert.Equal(narrow.Values, wide.Values);
        Assert.Equal(narrow.Directions.Data, wide.Directions.Data);
    }

    [Fact]
    public void LowRankEndsTheReductionEarlyOnAnyThreads()
    {
        const int Size = 1800;
        var alone = new Tridiagonal(Example("rank three", Size), new Job(1));
        var shared = new Tridiagonal(Example("rank three", Size), new Job(3));

        Assert.InRange(Size - alone.First, 3, 8);
        Assert.Equal(alone.Diagonal, shared.Diagonal);
        Assert.Equal(1, alone.Diagonal.Sum() / Example("rank three", Size).Diagonal().Sum(), 1e-13);
    }
}
