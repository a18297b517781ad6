using OptDes.Numerics;
using OptDes.Pilots;

namespace OptDes.Models;

/// <summary>Where the pilot informs the covariance surface.</summary>
internal static class VisitPairs
{
    /// <summary>For each pair of grid times, the ordered pairs of one subject's visits nearest to them.</summary>
    public static Matrix Count(Model model, Job job)
    {
        Visits visits = model.RequireSource("Counting pairs of visits").Pilot.Visits;
        Domain domain = model.Domain;
        var counts = new Matrix(model.GridSize, model.GridSize);
        for (int first = 0, end; first < visits.Subjects; first = end)
        {
            // Subjects with the same times sit side by side, and are counted at once.
            double[] times = visits.TimesOf(first).ToArray();
            for (end = first + 1; end < visits.Subjects && visits.TimesOf(end).SequenceEqual(times);) end++;
            var cells = times.Where(domain.Covers).CountBy(time => Grids.Nearest(model.Times, time)).ToArray();
            foreach ((int row, int inRow) in cells)
            {
                job.Checkpoint();
                foreach ((int column, int inColumn) in cells)
                    counts[row, column] += (double)(end - first) * inRow * (row == column ? inRow - 1 : inColumn);
            }
        }
        return counts;
    }
}
