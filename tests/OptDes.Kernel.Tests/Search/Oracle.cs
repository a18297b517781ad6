using MathNet.Numerics.LinearAlgebra;
using OptDes.Numerics;
using OptDes.Search;

namespace OptDes.Tests.Search;

/// <summary>Solves a linear system for every design, sharing no code with the searches.</summary>
internal static class Oracle
{
    /// <summary>The mean over which visits are missed and over when a subject leaves.</summary>
    public static double R2(Problem problem, int[] design)
    {
        if (problem.Attendance == 1) return WithDropout(problem, design);
        double Chance(int attended) =>
            Math.Pow(problem.Attendance, attended) * Math.Pow(1 - problem.Attendance, design.Length - attended);
        return Problems.Subsets(design.Length)
            .Sum(visits => Chance(visits.Length) * WithDropout(problem, [.. visits.Select(visit => design[visit])]));
    }

    public static double Best(Problem problem) => Problems.Designs(problem).Max(design => R2(problem, design));

    /// <summary>The stated tolerance of a proof, plus what rounding the covariance can do to an R².</summary>
    public static double Tolerance(Problem problem) =>
        1e-10 + 1e-16 * Enumerable.Range(0, problem.Sites).Max(j => problem.Covariance[j, j] / problem.Ridge[j]);

    private static double WithDropout(Problem problem, int[] design)
    {
        if (problem.Retention is not { } retention) return Complete(problem, design);
        int[] sites = [.. design.Order()];
        double[] staying = [.. sites.Select(site => retention[site]), 0];
        return Enumerable.Range(1, sites.Length)
            .Sum(made => (staying[made - 1] - staying[made]) * Complete(problem, sites[..made]));
    }

    private static double Complete(Problem problem, int[] design)
    {
        var a = Matrix<double>.Build.Dense(
            design.Length, design.Length, (i, j) => problem.Covariance[design[i], design[j]]);
        var f = Matrix<double>.Build.Dense(
            design.Length, problem.Factor.Rows, (i, c) => problem.Factor[c, design[i]]);
        return a.LU().Solve(f).PointwiseMultiply(f).Enumerate().Sum();
    }
}
