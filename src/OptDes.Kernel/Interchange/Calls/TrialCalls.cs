using System.Text.Json;

namespace OptDes.Interchange;

/// <summary>optdes_trial: its options and its fields.</summary>
internal static class TrialCalls
{
    public static Fields Trial(Model model, Call call)
    {
        TrialOptions trial = ReadTrial(call.Options);
        DesignOptions options = call.Options.ReadDesign();
        Job job = call.Start();
        return FieldsOf(model.Trial(trial, options, job)).WithWarnings(job);
    }

    private static TrialOptions ReadTrial(JsonOptions options)
    {
        var defaults = new TrialOptions();
        bool namesCovariate = options.Raw("effect") is { ValueKind: JsonValueKind.String };
        return new TrialOptions
        {
            Effect = namesCovariate ? null : options.Numbers("effect"),
            EffectCovariate = namesCovariate ? options.Text("effect") : null,
            Arms = options.ReadLevels("arms"),
            EffectGrid = options.Numbers("effect_grid"),
            Estimand = options.Text("estimand") ?? defaults.Estimand,
            P = options.Integer("p"),
            Times = options.Numbers("times"),
            Power = options.Number("power"),
            Subjects = options.List("subjects")?.Select(WholeSubjects).ToArray(),
            Alpha = options.Number("alpha") ?? defaults.Alpha,
            Allocation = options.Number("allocation"),
            SubjectCost = options.Number("subject_cost"),
            VisitCost = options.Numbers("visit_cost"),
            MaxP = options.Integer("max_p"),
            Level = options.Number("level") ?? defaults.Level,
        };
    }

    private static long WholeSubjects(JsonElement value) =>
        Fields.AsInteger(JsonOptions.NumberOf(value, "subjects"))
        ?? throw JsonOptions.Wrong(value, "subjects", "a whole number");

    private static Fields FieldsOf(Trial trial)
    {
        Fields fields = FieldsOf(trial.Plan);
        fields["proven"] = trial.Proven;
        fields["stop_reason"] = Runtime.EnumNames.Of(trial.Stop);
        fields["estimand"] = trial.Estimand;
        fields["alpha"] = trial.Alpha;
        fields["effect"] = trial.Effect;
        fields["retention"] = trial.Retention;
        fields["covariance"] = trial.Covariance;
        fields["difference"] = trial.Difference;
        fields["standard_error"] = trial.StandardError;
        fields["subjects_range"] = trial.SubjectsRange is { } subjects ? Pair(subjects) : null;
        fields["power_range"] = trial.PowerRange is { } power ? Pair(power) : null;
        fields["level"] = trial.Level;
        fields["protocol"] = trial.Protocol;
        fields["note"] = trial.Note;
        fields["even"] = trial.Even is { } even ? FieldsOf(even) : null;
        fields["sizes"] = trial.Sizes.Select(FieldsOf);
        fields["curves.subjects"] = trial.CurveSubjects;
        fields["curves.power"] = trial.PowerCurves;
        return fields;
    }

    private static Fields FieldsOf(TrialPlan plan) => new()
    {
        ["times"] = plan.Times,
        ["subjects"] = Pair(plan.Subjects),
        ["unrounded_subjects"] = Pair(plan.UnroundedSubjects),
        ["power"] = plan.Power,
        ["cost"] = plan.Cost,
        ["proven"] = plan.Proven,
    };

    private static double[] Pair((double First, double Second) pair) => [pair.First, pair.Second];
}
