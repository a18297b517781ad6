namespace OptDes.Estimation;

/// <summary>A normal prior on one hyperparameter.</summary>
internal readonly record struct Hyperprior(double Mean, double StandardDeviation)
{
    /// <summary>The second derivative of <see cref="Penalty"/>.</summary>
    public double Hessian => 2 / (StandardDeviation * StandardDeviation);

    /// <summary>Minus twice the log density, up to a constant.</summary>
    public double Penalty(double value) => Gradient(value) * (value - Mean) / 2;

    public double Gradient(double value) => Hessian * (value - Mean);
}
