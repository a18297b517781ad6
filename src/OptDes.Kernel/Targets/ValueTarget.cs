using OptDes.Prediction;

namespace OptDes.Targets;

internal sealed class ValueTarget(double time) : PlainTarget
{
    public override double[] Relevance(Model model)
    {
        double distance = model.MatchingDistance(time);
        return [.. model.Times.Select(other => Math.Abs(other - time) <= distance ? 1.0 : 0)];
    }

    internal override Outcome OutcomeIn(Model model)
    {
        model.Domain.RequireCovered([time], "The target's time");
        return Outcome.Linear(Quantity.Value, model.Process, [(model.Process.SiteAt(time), 1)]);
    }

    internal override string Describe(Labels labels) => $"value at {labels.Show(time)}";
}
