using OptDes.Numerics;

namespace OptDes.Estimation;

/// <summary>A normal distribution with a mean, and the covariance FᵀF.</summary>
internal sealed record NormalPrior(double[] Mean, Matrix Factor)
{
    /// <summary>That of several independent blocks.</summary>
    public static NormalPrior Joint(ReadOnlySpan<NormalPrior> blocks)
    {
        NormalPrior[] all = blocks.ToArray();
        var factor = new Matrix(all.Sum(block => block.Factor.Rows), all.Sum(block => block.Mean.Length));
        int row = 0;
        int column = 0;
        foreach ((double[] mean, Matrix own) in all)
        {
            for (int k = 0; k < own.Rows; k++) own.Row(k).CopyTo(factor.Row(row++)[column..]);
            column += mean.Length;
        }
        return new NormalPrior([.. all.SelectMany(block => block.Mean)], factor);
    }
}

/// <summary>A deviance βᵀHβ − 2βᵀs, up to a constant.</summary>
/// <param name="Information">H.</param>
/// <param name="Score">s.</param>
internal sealed record NormalEquations(Matrix Information, double[] Score)
{
    public int Size => Score.Length;

    /// <summary>
    /// Those of a regression on a constant and then some columns, with a block of coefficients for each.
    /// </summary>
    public static NormalEquations Empty(int columns, int block) =>
        new(new Matrix((1 + columns) * block, (1 + columns) * block), new double[(1 + columns) * block]);

    /// <summary>Adds one observation of a number, where each block is one coefficient.</summary>
    public void Add(ReadOnlySpan<double> columns, double value, double weight)
    {
        double[] terms = [1, .. columns];
        Information.AddOuter(weight, terms, terms);
        Vectors.AddScaled(Score, weight * value, terms);
    }

    /// <summary>Adds the Kronecker product of the terms' sums of products with one block's information.</summary>
    public void AddInformation(Matrix products, Matrix own)
    {
        int block = own.Rows;
        for (int row = 0; row < Size; row++)
        {
            (int term, int within) = Math.DivRem(row, block);
            for (int l = 0; l < products.Columns; l++)
                Vectors.AddScaled(Information.Row(row).Slice(l * block, block), products[term, l], own.Row(within));
        }
    }

    public void AddScore(double[] terms, double[] own)
    {
        for (int j = 0; j < terms.Length; j++)
            Vectors.AddScaled(Score.AsSpan(j * own.Length, own.Length), terms[j], own);
    }

    /// <summary>s − Hβ.</summary>
    public double[] ScoreAt(double[] coefficients) => [.. Score.Zip(Information.Times(coefficients), (s, h) => s - h)];

    /// <summary>Those of the last coefficients, with the first integrated out under their prior.</summary>
    public NormalEquations WithoutFirst(NormalPrior prior, Job job) =>
        Marginal(prior.Mean.Length, Size - prior.Mean.Length, 0, prior, job);

    /// <summary>The same the other way round.</summary>
    public NormalEquations WithoutLast(NormalPrior prior, Job job) =>
        Marginal(0, Size - prior.Mean.Length, Size - prior.Mean.Length, prior, job);

    /// <summary>The posterior under a prior.</summary>
    public NormalPrior Posterior(NormalPrior prior, Job job)
    {
        Matrix half = Products.Multiply(prior.Factor, Information, job);
        Matrix precision = Products.Multiply(half, prior.Factor.Transposed(), job);
        precision.AddToDiagonal(1);
        Matrix factor = Cholesky.SolveLower(Cholesky.Factor(precision, job), prior.Factor.Copy(), job);
        double[] mean = factor.TransposeTimes(factor.Times(ScoreAt(prior.Mean)));
        Vectors.AddScaled(mean, 1, prior.Mean);
        return new NormalPrior(mean, factor);
    }

    private NormalEquations Marginal(int firstKept, int kept, int firstDropped, NormalPrior prior, Job job)
    {
        int dropped = prior.Mean.Length;
        Matrix Part(int row, int rows, int column, int columns) =>
            Matrix.Tabulate(rows, columns, (i, j) => Information[row + i, column + j]);
        var alone = new NormalEquations(
            Part(firstDropped, dropped, firstDropped, dropped), Score[firstDropped..(firstDropped + dropped)]);
        (double[] mean, Matrix factor) = alone.Posterior(prior, job);
        Matrix cross = Part(firstDropped, dropped, firstKept, kept);
        double[] score = Score[firstKept..(firstKept + kept)];
        Vectors.AddScaled(score, -1, cross.TransposeTimes(mean));
        Matrix lost = Products.Gram(Products.Multiply(factor, cross, job), job);
        return new NormalEquations(Part(firstKept, kept, firstKept, kept).Add(-1, lost), score);
    }
}
