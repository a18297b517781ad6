using OptDes.Models;
using OptDes.Prediction;

namespace OptDes.Targets;

internal sealed class TrajectoryTarget(WeightFunction weight) : PlainTarget
{
    public override double[] Relevance(Model model) => weight.Magnitude(model);

    internal override Outcome OutcomeIn(Model model)
    {
        CurveProcess process = model.Process;
        if (model.Transformation == Transform.Log)
        {
            return LogOutcomes.Curve(
                Quantity.Trajectory, process, i => [(process.SiteAt(model.Times[i]), 1)], weight.Quadrature(model));
        }
        double[] variances = process.Covariance.Diagonal();
        return new Outcome(
            Quantity.Trajectory, process.Covariance, process.Mean, variances, weight.Quadrature(model), process.Grid);
    }

    internal override string Describe(Labels labels) => weight.Describe("trajectory", labels);

    internal override Target GivenOn(double[] grid) => new TrajectoryTarget(weight.GivenOn(grid));
}
