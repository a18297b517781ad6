namespace OptDes.Search;

/// <summary>
/// Moving weight δ between two support points gains
/// (gradient·δ − curvature·δ²) / (1 + varianceRise·δ − determinant·δ²).
/// </summary>
internal readonly record struct ShiftGain(double Gradient, double Curvature, double VarianceRise, double Determinant)
{
    /// <summary>The δ that gains most.</summary>
    public double Peak
    {
        get
        {
            double discriminant = Curvature * Curvature - Gradient * Bend;
            double divisor = Curvature + Math.Sqrt(Math.Max(0, discriminant));
            return divisor > 0 ? Gradient / divisor : 1;
        }
    }

    private double Bend => Gradient * Determinant - Curvature * VarianceRise;

    /// <summary>The derivative of the gain at δ.</summary>
    public double Slope(double shift)
    {
        double divisor = 1 + shift * (VarianceRise - shift * Determinant);
        return (Gradient + shift * (shift * Bend - 2 * Curvature)) / (divisor * divisor);
    }
}
