using MathNet.Numerics.LinearAlgebra;

namespace OptDes.Tests;

/// <summary>Pilots from the paper's simulation model, as plain rows.</summary>
internal sealed record PaperData(int[] Ids, double[] Times, double[] Values, double[] Responses)
{
    public static PaperData Draw(int subjects, double[]? visits, bool continuous = false, long seed = 0, int gridSize = 51)
    {
        Fields rows = Simulation.Draw(subjects, gridSize, visits, continuous, seed, new Job());
        return new PaperData([.. rows.Vector("id").Select(id => (int)id)], rows.Vector("time"), rows.Vector("value"), rows.Vector("response"));
    }

    public Pilot Pilot() => OptDes.Pilot.FromRows(Ids, Times, Values, Responses);

    public int[][] RowsBySubject() => [.. Enumerable.Range(0, Ids.Length).GroupBy(row => Ids[row]).Select(rows => rows.ToArray())];

    public static Matrix<double> Dense(Matrix matrix) => Matrix<double>.Build.Dense(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j]);

    public static double RelativeError(IEnumerable<double> estimate, IEnumerable<double> truth) =>
        Math.Sqrt(estimate.Zip(truth, (a, b) => (a - b) * (a - b)).Sum() / truth.Sum(b => b * b));
}
