using System.Numerics;
using System.Runtime.CompilerServices;
using OptDes.Numerics;

namespace OptDes.Search;

// The last two points of a design, in closed form. This is the enumeration's innermost loop.
internal sealed unsafe partial class Enumerator
{
    /// <summary>
    /// With x and y what is left of A_ij and M_ij, the pair gains (q_i·d_j + q_j·d_i − 2xy) / (d_i·d_j − x²).
    /// That exceeds what is needed when the shortfall h_i·d_j + h_j·d_i + x·(y − x·needed/2) is negative, so only sign
    /// bits need collecting.
    /// </summary>
    private void ScorePairs<T>(Panels level, nint from, double gain) where T : unmanaged, ILanes<T>
    {
        double* l = this.l;
        double* u = this.u;
        double* d = this.d;
        double* h = this.h;
        int* next = layout.Next;
        int* previous = layout.Previous;
        nint end = layout.End;
        nint lastRow = layout.Last[points - 2];
        nint firstColumn = Math.Max(next[from], layout.First[points - 1]);
        double needed = best.Floor - gain;
        T minusHalfNeeded = T.All(-0.5 * needed);
        T minusHalf = T.All(-0.5);
        for (nint j = from & -T.Width; j < end; j += T.Width)
        {
            T lj = T.Load(l + j);
            T dj = T.MultiplyAdd(lj, T.Load(a + j), T.Load(level.DiagonalOfA + j));
            T.Store(d + j, dj);
            T qj = T.MultiplyAdd(lj + lj, T.Load(u + j), T.Load(level.DiagonalOfM + j));
            T.Store(h + j, minusHalf * T.MultiplyAdd(minusHalfNeeded, dj, qj));
        }

        uint passing = 0;
        for (nint j = firstColumn & -T.Width; j < end; j += T.Width)
        {
            T aj = T.Load(a + j);
            T lj = T.Load(l + j);
            T uj = T.Load(u + j);
            T dj = T.Load(d + j);
            T hj = T.Load(h + j);
            T found = default;
            double* entry = level.At(from, j);
            double* mask = signs + Panels.Width + j;
            nint i = from;

            // First the rows that may precede every lane, then those that may precede only the later lanes.
            for (nint last = Math.Min(previous[j], lastRow); i <= last; i++, entry += Panels.RowLength)
            {
                found |= Shortfall(
                    entry, T.All(l[i]), T.All(u[i]), T.All(d[i]), T.All(h[i]), aj, lj, uj, dj, hj, minusHalfNeeded);
            }
            for (nint last = Math.Min(previous[j + T.Width - 1], lastRow); i <= last; i++, entry += Panels.RowLength)
            {
                found |= T.Load(mask - next[i]) & Shortfall(
                    entry, T.All(l[i]), T.All(u[i]), T.All(d[i]), T.All(h[i]), aj, lj, uj, dj, hj, minusHalfNeeded);
            }
            passing |= Negative(found, firstColumn - j);
        }
        if (passing != 0) OfferPairs<T>(level, (int)from, (int)firstColumn, gain, needed);
    }

    /// <summary>The rare second look, which finds the pairs themselves.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void OfferPairs<T>(Panels level, int from, int firstColumn, double gain, double needed)
        where T : unmanaged, ILanes<T>
    {
        for (int i = from; i <= layout.Last[points - 2]; i++)
        {
            int start = Math.Max(layout.Next[i], firstColumn);
            for (int j = start & -T.Width; j < layout.End; j += T.Width)
            {
                // h was made for the incumbent of the first look, which may have risen since.
                double rise = best.Floor - gain - needed;
                T dj = T.Load(d + j);
                T hj = T.MultiplyAdd(T.All(rise / 4), dj, T.Load(h + j));
                T shortfall = Shortfall(
                    level.At(i, j), T.All(l[i]), T.All(u[i]), T.All(d[i]), T.All(h[i] + rise / 4 * d[i]),
                    T.Load(a + j), T.Load(l + j), T.Load(u + j), dj, hj, T.All(-0.5 * (needed + rise)));
                OfferLanes(i, j, Negative(shortfall, start - j));
            }
        }
    }

    /// <summary>Offers place i with each of these lanes, which count from place j.</summary>
    private void OfferLanes(int i, int j, uint lanes)
    {
        for (; lanes != 0; lanes &= lanes - 1)
        {
            chosen[points - 2] = i;
            chosen[points - 1] = j + BitOperations.TrailingZeroCount(lanes);
            Offer();
        }
    }

    [MethodImpl(Simd.Inline)]
    private static T Shortfall<T>(
        double* entry, T li, T ui, T di, T hi, T aj, T lj, T uj, T dj, T hj, T minusHalfNeeded)
        where T : unmanaged, ILanes<T>
    {
        T x = T.MultiplyAdd(li, aj, T.Load(entry));
        T y = T.MultiplyAdd(ui, lj, T.MultiplyAdd(li, uj, T.Load(entry + Panels.Width)));
        return T.MultiplyAdd(x, T.MultiplyAdd(minusHalfNeeded, x, y), T.MultiplyAdd(hi, dj, hj * di));
    }

    /// <summary>A bit for each negative lane, from a given lane on.</summary>
    [MethodImpl(Simd.Inline)]
    private static uint Negative<T>(T value, nint firstLane) where T : unmanaged, ILanes<T> =>
        (T.NonNegative(value) ^ ((1u << T.Width) - 1)) & (~0u << (int)Math.Max(firstLane, 0));
}
