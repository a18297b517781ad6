namespace OptDes.Search;

// Included sites that a search cannot condition on, since not everybody who makes the other visits makes theirs.
// They count among the free sites, and every design must give them a slot.
internal sealed partial class Constraints
{
    /// <summary>The pinned sites, ascending.</summary>
    public int[] Pinned { get; }

    /// <summary>Conditions on as many included sites as the criterion allows, and pins the rest.</summary>
    public static Constraints For(TraceCriterion criterion, ScheduleRule rule)
    {
        int[] included = rule.Included;
        if (criterion.IsComplete || included.Length == rule.Points) return new Constraints(rule);
        if (criterion.Attendance < 1) return new Constraints(rule, 0);
        int firstFree = included.TakeWhile((site, k) => site == k).Count();
        double most = firstFree < rule.Sites ? criterion.RetentionAt(firstFree) : 0;
        return new Constraints(rule, included.Count(site => criterion.RetentionAt(site) >= most));
    }

    public bool IsPinned(int site) => Pinned.AsSpan().Contains(site);

    /// <summary>
    /// A slot of a tightened box that may or may not hold a pinned site, which is then the last of its range.
    /// It is −1 if the box is settled: each pinned site has a slot to itself.
    /// </summary>
    public int UnsettledSlot(ReadOnlySpan<int> first, ReadOnlySpan<int> last)
    {
        foreach (int site in Pinned)
        {
            int slot = last.IndexOf(site);
            if (first[slot] < site) return slot;
        }
        return -1;
    }

    /// <summary>Divides a tightened box into settled ones.</summary>
    public IEnumerable<Box> Settle(Box whole)
    {
        var open = new Stack<Box>([whole]);
        while (open.TryPop(out Box? box))
        {
            int slot = UnsettledSlot(box.First, box.Last);
            if (slot < 0)
            {
                yield return box;
                continue;
            }
            var earlier = new Box([.. box.First], [.. box.Last]);
            var later = new Box([.. box.First], [.. box.Last]);
            earlier.Last[slot]--;
            later.First[slot] = box.Last[slot];
            if (Tighten(later.First, later.Last)) open.Push(later);
            if (Tighten(earlier.First, earlier.Last)) open.Push(earlier);
        }
    }

    private bool HasPins(ReadOnlySpan<int> design)
    {
        foreach (int site in Pinned)
        {
            if (!design.Contains(site)) return false;
        }
        return true;
    }

    /// <summary>
    /// The first slot that can hold a pinned site goes no later than it, and the last no earlier. False if none can.
    /// </summary>
    private bool NarrowToPins(Span<int> first, Span<int> last, ref bool isCut)
    {
        int slot = 0;
        for (int k = 0; k < Pinned.Length; k++, slot++)
        {
            while (slot < Points && last[slot] < Pinned[k]) slot++;
            if (slot == Points || first[slot] > Pinned[k]) return false;
            isCut |= last[slot] > Pinned[k];
            last[slot] = Pinned[k];
        }
        slot = Points - 1;
        for (int k = Pinned.Length - 1; k >= 0; k--, slot--)
        {
            while (slot >= 0 && first[slot] > Pinned[k]) slot--;
            if (slot < 0 || last[slot] < Pinned[k]) return false;
            isCut |= first[slot] < Pinned[k];
            first[slot] = Pinned[k];
        }
        return true;
    }

    /// <summary>A design that is chosen as if no site were pinned, in this numbering.</summary>
    private int[] WithPins(Func<Constraints, int[]> choose)
    {
        var unpinned = new Constraints(Rule);
        return FreePart(unpinned.Expand(choose(unpinned)));
    }
}
