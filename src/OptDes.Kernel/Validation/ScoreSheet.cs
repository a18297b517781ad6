namespace OptDes;

/// <summary>Errors on test subjects: the paper's ARE, ARE*, APE and APE* (Section 5.2).</summary>
internal sealed class ScoreSheet
{
    private readonly List<double> observed = [], predicted = [];
    private double curveErrors, curveSizes, responseCurveErrors;

    public int Subjects { get; set; }
    public int Curves { get; private set; }
    public int Responses => observed.Count;
    public int ResponseCurves { get; private set; }

    /// <summary>The mean over subjects of the root mean squared error at their visits.</summary>
    public double Are => curveErrors / Curves;

    /// <summary>The root mean squared error of the response.</summary>
    public double Ape => Math.Sqrt(observed.Zip(predicted, (truth, guess) => (truth - guess) * (truth - guess)).Sum() / Responses);

    public double ResponseCurveAre => responseCurveErrors / ResponseCurves;

    public void AddCurve(double error, double size) => (curveErrors, curveSizes, Curves) = (curveErrors + error, curveSizes + size, Curves + 1);

    public void AddResponseCurve(double error) => (responseCurveErrors, ResponseCurves) = (responseCurveErrors + error, ResponseCurves + 1);

    public void AddResponse(double truth, double guess)
    {
        observed.Add(truth);
        predicted.Add(guess);
    }

    public static ScoreSheet Total(IEnumerable<ScoreSheet> parts)
    {
        var total = new ScoreSheet();
        foreach (ScoreSheet part in parts)
        {
            total.observed.AddRange(part.observed);
            total.predicted.AddRange(part.predicted);
            total.curveErrors += part.curveErrors;
            total.curveSizes += part.curveSizes;
            total.responseCurveErrors += part.responseCurveErrors;
            total.Subjects += part.Subjects;
            total.Curves += part.Curves;
            total.ResponseCurves += part.ResponseCurves;
        }
        return total;
    }

    public Fields ToFields(int tested, Job job)
    {
        if (Curves == 0) throw new InputException("No subject could be scored: none has a visit within a tenth of the domain of each design time.");
        if (2 * Subjects < tested) job.Warn($"Only {Subjects} of {tested} subjects have a visit near each design time; the score rests on those.");
        var fields = new Fields { ["are"] = Are, ["relative_are"] = curveSizes > 0 ? curveErrors / curveSizes : null, ["subjects"] = Subjects };
        if (ResponseCurves > 0) fields["response_curve_are"] = ResponseCurveAre;
        if (Responses == 0) return fields;
        double size = Math.Sqrt(Vectors.SquaredNorm([.. observed]) / Responses);
        fields["ape"] = Ape;
        fields["relative_ape"] = size > 0 ? Ape / size : null;
        fields["observed"] = observed.ToArray();
        fields["predicted"] = predicted.ToArray();
        return fields;
    }
}
