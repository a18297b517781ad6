using System.Runtime.CompilerServices;
using OptDes.Numerics;
using OptDes.Runtime;
using static OptDes.Search.EnumerationConstants;

namespace OptDes.Search;

/// <summary>
/// One thread's depth-first walk over the designs of a layout, keeping the Schur complements of A and M. It is a
/// filter: the few designs that may reach the incumbent go to the evaluator, so its own rounding never shows in a
/// result. Enumerator.Pairs.cs and Enumerator.DropoutPairs.cs have the last two points.
/// </summary>
internal sealed unsafe partial class Enumerator
{
    private readonly SearchSpace space;
    private readonly Layout layout;
    private readonly Arena arena;
    private readonly Incumbent best;
    private readonly Evaluator evaluator;
    private readonly int points;
    private readonly bool hasDropout;

    /// <summary>The design in hand, as places and as sites.</summary>
    private readonly int[] chosen, design;

    /// <summary>For each slot, A and M given the points before it.</summary>
    private readonly Panels[] levels;

    /// <summary>For each slot, the R² of the points before it.</summary>
    private readonly double[] gains;

    /// <summary>
    /// With k the latest point: a is its row of A, l = −A_k·/A_kk, and u = M_k· + l·M_kk/2.
    /// Then A += a·lᵀ and M += l·uᵀ + u·lᵀ.
    /// </summary>
    private readonly double* a, l, u;

    /// <summary>
    /// For the last two points: with d and q what is left of the diagonals of A and M, h = (needed·d/2 − q)/2.
    /// </summary>
    private readonly double* d, h;

    /// <summary>With dropout, also −q/2 and −q/(2d).</summary>
    private readonly double* minusHalfQ, minusHalfGain;

    /// <summary>Eight clear lanes, then eight with the sign bit.</summary>
    private readonly double* signs;
    private int levelsTaken = 1;
    private double sincePoll;

    public Enumerator(SearchSpace space, Layout layout, Incumbent best, Arena arena)
    {
        this.space = space;
        this.layout = layout;
        this.best = best;
        this.arena = arena;
        evaluator = space.NewEvaluator();
        points = space.Points;
        hasDropout = space.HasDropout;
        chosen = new int[points];
        design = new int[points];
        levels = new Panels[points];
        levels[0] = layout.Matrices;
        gains = new double[points];
        gains[0] = space.Baseline;
        a = arena.Take<double>(7 * layout.Capacity + 2 * Panels.Width);
        l = a + layout.Capacity;
        u = l + layout.Capacity;
        d = u + layout.Capacity;
        h = d + layout.Capacity;
        minusHalfQ = h + layout.Capacity;
        minusHalfGain = minusHalfQ + layout.Capacity;
        signs = minusHalfGain + layout.Capacity;
        new Span<double>(signs + Panels.Width, Panels.Width).Fill(-0.0);
    }

    public Layout Layout => layout;

    /// <summary>Offers every design that starts with these places.</summary>
    /// <param name="prefix">The places. If there are any, they must leave three slots open.</param>
    /// <param name="known">How many of them are as in the previous call.</param>
    public void Run(ReadOnlySpan<int> prefix, int known = 0)
    {
        if (Simd.Width == 8) Run<Lanes512>(prefix, known);
        else if (Simd.Width == 4) Run<Lanes256>(prefix, known);
        else Run<Lanes128>(prefix, known);
    }

    private void Run<T>(ReadOnlySpan<int> prefix, int known) where T : unmanaged, ILanes<T>
    {
        for (; levelsTaken < points - 2; levelsTaken++)
        {
            space.Deadline.Checkpoint();
            levels[levelsTaken] = Panels.Take(arena, layout.Capacity);
        }
        if (points == 1) ScoreSingles();
        else if (points == 2) ScoreLastTwo<T>(levels[0], layout.First[0], gains[0]);
        else if (prefix.IsEmpty) Descend<T>(0, layout.First[0], layout.Last[0]);
        else
        {
            for (int slot = known; slot < prefix.Length - 1; slot++) Choose<T>(slot, prefix[slot]);
            Descend<T>(prefix.Length - 1, prefix[^1], prefix[^1]);
        }
    }

    private void Descend<T>(int slot, int from, int to) where T : unmanaged, ILanes<T>
    {
        for (int k = from; k <= to; k++)
        {
            int next = Choose<T>(slot, k);
            if (slot == points - 3) ScoreLastTwo<T>(levels[slot], next, gains[slot + 1]);
            else Descend<T>(slot + 1, next, layout.Last[slot + 1]);
        }
    }

    [MethodImpl(Simd.Inline)]
    private void ScoreLastTwo<T>(Panels level, nint from, double gain) where T : unmanaged, ILanes<T>
    {
        if (hasDropout) ScoreDropoutPairs<T>(level, from, gain);
        else ScorePairs<T>(level, from, gain);
    }

    /// <summary>
    /// Puts place k in a slot and returns the first place of the next. The last such update is left to
    /// <see cref="ScoreLastTwo"/>.
    /// </summary>
    private int Choose<T>(int slot, int k) where T : unmanaged, ILanes<T>
    {
        Panels level = levels[slot];
        int from = Math.Max(layout.Next[k], layout.First[slot + 1]);
        int end = layout.End;
        double inverse = 1 / Math.Max(level.DiagonalOfA[k], space.Ridge[layout.Sites[k]]);
        double explained = level.DiagonalOfM[k];
        chosen[slot] = k;
        gains[slot + 1] = gains[slot] + layout.Retention[k] * explained * inverse;
        Count(WorkModel.Triangle(end - from));

        T negated = T.All(-inverse);
        T half = T.All(explained / 2);
        double* a = this.a;
        double* l = this.l;
        double* u = this.u;
        for (nint j = from & -T.Width; j < end; j += T.Width)
        {
            double* entry = level.At(k, j);
            T aj = T.Load(entry);
            T lj = aj * negated;
            T.Store(a + j, aj);
            T.Store(l + j, lj);
            T.Store(u + j, T.MultiplyAdd(lj, half, T.Load(entry + Panels.Width)));
        }
        if (slot < points - 3) Condition<T>(level, levels[slot + 1], from);
        return from;
    }

    /// <summary>Writes the Schur complements given the latest point, from a place onwards.</summary>
    private void Condition<T>(Panels level, Panels result, nint from) where T : unmanaged, ILanes<T>
    {
        double* l = this.l;
        double* u = this.u;
        for (nint j = from & -T.Width; j < layout.End; j += T.Width)
        {
            // On a large grid, the first writing of a level waits on the system for every page.
            if ((j & (LevelColumnsPerPoll - 1)) == 0 && j - from > LongColumn) space.Deadline.Checkpoint();
            T aj = T.Load(a + j);
            T lj = T.Load(l + j);
            T uj = T.Load(u + j);
            T.Store(result.DiagonalOfA + j, T.MultiplyAdd(lj, aj, T.Load(level.DiagonalOfA + j)));
            T.Store(result.DiagonalOfM + j, T.MultiplyAdd(lj + lj, uj, T.Load(level.DiagonalOfM + j)));
            double* source = level.At(from, j);
            double* target = result.At(from, j);
            nint end = j + T.Width - 1;
            for (nint i = from; i < end; i++, source += Panels.RowLength, target += Panels.RowLength)
            {
                T li = T.All(l[i]);
                T.Store(target, T.MultiplyAdd(li, aj, T.Load(source)));
                T m = T.MultiplyAdd(T.All(u[i]), lj, T.MultiplyAdd(li, uj, T.Load(source + Panels.Width)));
                T.Store(target + Panels.Width, m);
            }
        }
    }

    private void ScoreSingles()
    {
        for (int k = layout.First[0]; k < layout.End; k++)
        {
            chosen[0] = k;
            double gain = levels[0].DiagonalOfM[k] / levels[0].DiagonalOfA[k];
            if (gains[0] + layout.Retention[k] * gain >= best.Floor) Offer();
        }
    }

    private void Offer()
    {
        for (int k = 0; k < points; k++) design[k] = layout.Sites[chosen[k]];
        design.AsSpan().Sort();
        evaluator.Offer(design, best);
        Count(evaluator.Cost);
    }

    [MethodImpl(Simd.Inline)]
    private void Count(double work)
    {
        sincePoll += work;
        if (sincePoll < Deadline.WorkPerPoll) return;
        sincePoll = 0;
        space.Deadline.Checkpoint();
    }
}
