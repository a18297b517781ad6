using OptDes.Runtime;

namespace OptDes.Search;

/// <summary>A design whose points come and go, and which evaluates all moves of one point at once.</summary>
internal abstract class WorkingDesign(SearchSpace space)
{
    private readonly Constraints constraints = space.Constraints;
    private readonly int[] sites = new int[space.Points], sorted = new int[space.Points];

    /// <summary>For each site, how many of the design's points are too close to it.</summary>
    private readonly int[] conflicts = new int[space.A.Stride];

    public int Count { get; private set; }

    /// <summary>In no particular order.</summary>
    public ReadOnlySpan<int> Sites => sites.AsSpan(0, Count);

    /// <summary>R², up to the rounding that the updates gather.</summary>
    public abstract double Value { get; }

    public double Work { get; set; }

    public static WorkingDesign For(SearchSpace space, Arena arena) =>
        space.Criterion.IsComplete ? new RankOneDesign(space, arena) : new ExpectedDesign(space, arena);

    public virtual void Reset(ReadOnlySpan<int> design)
    {
        Count = 0;
        Array.Clear(conflicts);

        // The lanes past the last site are never admitted.
        conflicts.AsSpan(constraints.Sites).Fill(2);
        foreach (int site in design) Add(site);
    }

    public virtual void Add(int site) => Append(site);

    /// <summary>Removes the point at an index, which the last point then takes.</summary>
    public virtual void RemoveAt(int index) => Drop(index);

    /// <summary>The design in ascending order, valid until the next call.</summary>
    public ReadOnlySpan<int> Sorted() => SortedWith(Count, 0, Count);

    /// <summary>Whether a site keeps its distance from the design.</summary>
    public bool Admits(int site) => conflicts[site] == 0;

    /// <summary>Whether the design is forbidden with a site at this index, which may be <see cref="Count"/>.</summary>
    public bool IsForbiddenWith(int index, int site) =>
        constraints.Forbidden.Length > 0
        && Math.Max(Count, index + 1) == sites.Length
        && constraints.Forbids(SortedWith(index, site, sites.Length));

    /// <summary>What R² gains with a further site.</summary>
    public abstract double Gain(int site);

    /// <summary>What R² loses without the point at this index.</summary>
    public abstract double Loss(int index);

    /// <summary>The best site to put in place of a point, or −1 if none would gain more than is asked.</summary>
    /// <param name="index">The point's index.</param>
    /// <param name="gain">What is asked, over the design without the point. It is raised to the site's gain.</param>
    public abstract int BestReplacement(int index, ref double gain);

    /// <summary>The best site to add with the given one, or −1 if no pair would gain more than is asked.</summary>
    public abstract int BestPartner(int site, ref double gain);

    /// <summary>Lists a site as the last point, and does nothing else.</summary>
    protected void Append(int site)
    {
        sites[Count] = site;
        Count++;
        CountConflicts(site, 1);
    }

    /// <summary>Takes a point off the list, and does nothing else.</summary>
    protected void Drop(int index)
    {
        CountConflicts(sites[index], -1);
        Count--;
        sites[index] = sites[Count];
    }

    protected void CountConflicts(int site, int change)
    {
        for (int j = constraints.Previous[site] + 1; j < constraints.Next[site]; j++) conflicts[j] += change;
    }

    private ReadOnlySpan<int> SortedWith(int index, int site, int count)
    {
        Span<int> design = sorted.AsSpan(0, count);
        sites.AsSpan(0, count).CopyTo(design);
        if (index < count) design[index] = site;
        design.Sort();
        return design;
    }
}
