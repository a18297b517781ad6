namespace OptDes.Estimation;

/// <summary>
/// The constants that decide whether a pilot follows a protocol. They are judgements, whose rates of recovery and of
/// false detection benchmarks/default_grid.py measures.
/// </summary>
internal static class ProtocolConstants
{
    // Limits on cost. A larger pilot is read from an even part of its subjects.

    public const int EnoughVisits = 20_000;
    public const int EnoughSubjects = 100;

    /// <summary>More visits than this make a curve, not a protocol.</summary>
    public const int MostNominalTimes = 400;

    // Peaks in the density of visits.

    /// <summary>The subjects that make a peak, or a visit of the protocol.</summary>
    public const int FewestSubjects = 3;

    /// <summary>A recorded time stands for at most this share of the distance to its subjects' next visits.</summary>
    public const double MostExtent = 1.0 / 3;

    /// <summary>The share of a peak's visits that may repeat a subject.</summary>
    public const double MostRepeats = 0.15;

    /// <summary>What lies beside a peak has at most this share of its density.</summary>
    public const double DenseFlank = 0.5;

    // What a peak pays out of its log-likelihood ratio. More subjects make more chance peaks within a real one.

    public const double PeakPenalty = 0.5;
    public const double PenaltyPerLogSubjects = 0.75;

    // Peaks that are no visit of their own.

    /// <summary>Subjects avoid what they do at under this share of the rate of chance.</summary>
    public const double AvoidedShare = 1.0 / 3;

    /// <summary>Twin peaks lie closer together than this share of the distance to their other neighbours.</summary>
    public const double TwinDistance = 0.45;

    /// <summary>A peak is minor with under this share of a neighbour's subjects, or of the usual attendance.</summary>
    public const double MinorShare = 0.25;

    /// <summary>Those who came early or late are within this share of the distance to their own next visits.</summary>
    public const double StragglerDistance = 0.6;

    /// <summary>A minor peak with this log-likelihood ratio is a substudy's visit, if the next share attend.</summary>
    public const double CertainPeak = 10;

    public const double SubstudyShare = 0.05;

    // Visits that made no peak. The share of those followed then who must have come, and to the visit beside too.

    public const double ReturnedBetween = 0.4;

    /// <summary>Beyond the ends only the last step is tried, so chance has less room.</summary>
    public const double ReturnedBeyond = 0.25;

    // The verdict.

    /// <summary>A visit is on time within this share of the step to the next nominal time.</summary>
    public const double OnTime = 0.3;

    /// <summary>The share of all visits that must be on time. Of scattered visits, 60% are at most.</summary>
    public const double LeastOnTime = 0.75;

    /// <summary>The share of the nominal times at which fewer than that may be.</summary>
    public const double MostLoose = 1.0 / 3;

    /// <summary>The share of all visits that may lie well beyond the first or last nominal time.</summary>
    public const double MostBeyond = 0.05;

    /// <summary>The log-likelihood ratio that the peaks need in all, beyond their penalties.</summary>
    public const double LeastEvidence = 7;

    /// <summary>They need this much more for each visit, since chance peaks add up too.</summary>
    public const double EvidencePerVisit = 0.1;

    // Shared times.

    /// <summary>The subjects that chance would put on two times of one visit, before their absence counts.</summary>
    public const double LeastExpectedRepeats = 4;

    /// <summary>A time is unscheduled if next to nobody came, or under this share of those followed then.</summary>
    public const double UnscheduledShare = 0.1;
}
