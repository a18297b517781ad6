using System.Runtime.CompilerServices;
using OptDes.Numerics;

namespace OptDes.Search;

// The last two points of a design, when fewer subjects stay for the second than for the first.
internal sealed unsafe partial class Enumerator
{
    /// <summary>
    /// The first point gains g_i = q_i/d_i, which leaves n_i = needed − r_i·g_i to the second. That gains enough when
    /// the shortfall x·(y − x·(g_i + n_i/r_j)/2) + d_i·(n_i·d_j/r_j − q_j)/2 is negative: one operation more than
    /// <see cref="ScorePairs"/> takes. Here h = −n/2.
    /// </summary>
    private void ScoreDropoutPairs<T>(Panels level, nint from, double gain) where T : unmanaged, ILanes<T>
    {
        double* l = this.l;
        double* u = this.u;
        double* d = this.d;
        double* h = this.h;
        double* g = minusHalfGain;
        int* next = layout.Next;
        int* previous = layout.Previous;
        nint end = layout.End;
        nint lastRow = layout.Last[points - 2];
        nint firstColumn = Math.Max(next[from], layout.First[points - 1]);
        double needed = best.Floor - gain;
        T minusHalfNeeded = T.All(-0.5 * needed);
        for (nint j = from & -T.Width; j < end; j += T.Width)
        {
            T lj = T.Load(l + j);
            T dj = T.MultiplyAdd(lj, T.Load(a + j), T.Load(level.DiagonalOfA + j));
            T qj = T.All(-0.5) * T.MultiplyAdd(lj + lj, T.Load(u + j), T.Load(level.DiagonalOfM + j));
            T gj = qj / dj;
            T.Store(d + j, dj);
            T.Store(minusHalfQ + j, qj);
            T.Store(g + j, gj);
            T.Store(h + j, minusHalfNeeded - T.Load(layout.Retention + j) * gj);
        }

        uint passing = 0;
        for (nint j = firstColumn & -T.Width; j < end; j += T.Width)
        {
            Column<T> column = ColumnAt<T>(j);
            T found = default;
            double* entry = level.At(from, j);
            double* mask = signs + Panels.Width + j;
            nint i = from;
            for (nint last = Math.Min(previous[j], lastRow); i <= last; i++, entry += Panels.RowLength)
                found |= column.Shortfall(entry, T.All(l[i]), T.All(u[i]), T.All(d[i]), T.All(g[i]), T.All(h[i]));
            for (nint last = Math.Min(previous[j + T.Width - 1], lastRow); i <= last; i++, entry += Panels.RowLength)
            {
                found |= T.Load(mask - next[i])
                    & column.Shortfall(entry, T.All(l[i]), T.All(u[i]), T.All(d[i]), T.All(g[i]), T.All(h[i]));
            }
            passing |= Negative(found, firstColumn - j);
        }
        if (passing != 0) OfferDropoutPairs<T>(level, (int)from, (int)firstColumn, gain, needed);
    }

    /// <summary>The rare second look, with the incumbent as it now is.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void OfferDropoutPairs<T>(Panels level, int from, int firstColumn, double gain, double needed)
        where T : unmanaged, ILanes<T>
    {
        for (int i = from; i <= layout.Last[points - 2]; i++)
        {
            int start = Math.Max(layout.Next[i], firstColumn);
            for (int j = start & -T.Width; j < layout.End; j += T.Width)
            {
                T hi = T.All(h[i] - (best.Floor - gain - needed) / 2);
                T shortfall = ColumnAt<T>(j).Shortfall(
                    level.At(i, j), T.All(l[i]), T.All(u[i]), T.All(d[i]), T.All(minusHalfGain[i]), hi);
                OfferLanes(i, j, Negative(shortfall, start - j));
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private Column<T> ColumnAt<T>(nint j) where T : unmanaged, ILanes<T>
    {
        T inverse = T.Load(layout.InverseRetention + j);
        T scaled = default(T) - inverse * T.Load(d + j);
        return new Column<T>(T.Load(a + j), T.Load(l + j), T.Load(u + j), inverse, scaled, T.Load(minusHalfQ + j));
    }

    /// <summary>A register of second points: their a, l and u, then 1/r, −d/r and −q/2.</summary>
    [method: MethodImpl(Simd.Inline)]
    private readonly struct Column<T>(T aj, T lj, T uj, T inverse, T dj, T qj) where T : unmanaged, ILanes<T>
    {
        [MethodImpl(Simd.Inline)]
        public T Shortfall(double* entry, T li, T ui, T di, T gi, T hi)
        {
            T x = T.MultiplyAdd(li, aj, T.Load(entry));
            T y = T.MultiplyAdd(ui, lj, T.MultiplyAdd(li, uj, T.Load(entry + Panels.Width)));
            T slope = T.MultiplyAdd(T.MultiplyAdd(hi, inverse, gi), x, y);
            return T.MultiplyAdd(x, slope, di * T.MultiplyAdd(hi, dj, qj));
        }
    }
}
