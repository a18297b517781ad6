namespace OptDes;

/// <summary>What was read, in counts that say nothing about any one subject. LongestLag is the longest follow-up.</summary>
internal sealed record PilotSummary(string Kind, long Subjects, long Measurements, long DistinctTimes, long Replicates, long Responses,
    long DroppedValues, long DroppedSubjects, long DroppedTimes, double LongestLag)
{
    public static PilotSummary Of(Pilot pilot)
    {
        Visits visits = pilot.Visits;
        double longestLag = 0;
        for (int i = 0; i < visits.Subjects; i++) longestLag = Math.Max(longestLag, visits.TimesOf(i)[^1] - visits.TimesOf(i)[0]);
        return new PilotSummary(visits.IsComplete ? "dense" : visits.IsDense ? "dense with gaps" : "sparse",
            visits.Subjects, visits.Count, visits.DistinctTimes.Length, visits.Count - visits.Cells, pilot.Responses?.Count(double.IsFinite) ?? 0,
            pilot.DroppedValues, pilot.DroppedSubjects, pilot.DroppedTimes, longestLag);
    }

    public static PilotSummary FromFields(Fields fields) => new(fields.Text("kind"), fields.Integer("subjects"), fields.Integer("measurements"),
        fields.Integer("distinct_times"), fields.Integer("replicates"), fields.Integer("responses"), fields.Integer("dropped_values"),
        fields.Integer("dropped_subjects"), fields.Integer("dropped_times"), fields.Number("longest_lag"));

    public Fields ToFields() => new()
    {
        ["kind"] = Kind,
        ["subjects"] = Subjects,
        ["measurements"] = Measurements,
        ["distinct_times"] = DistinctTimes,
        ["replicates"] = Replicates,
        ["responses"] = Responses,
        ["dropped_values"] = DroppedValues,
        ["dropped_subjects"] = DroppedSubjects,
        ["dropped_times"] = DroppedTimes,
        ["longest_lag"] = LongestLag,
    };
}
