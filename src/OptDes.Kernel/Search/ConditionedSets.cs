using System.Numerics;
using OptDes.Runtime;

namespace OptDes.Search;

/// <summary>
/// Numbered sets of sites, each with what every other site would add to its R². Set 0 is empty, and each of the others
/// is its parent with one more site. Lanes never mix, so every width of register gives the same bits.
/// </summary>
internal sealed unsafe class ConditionedSets
{
    // A set's rows. d and q are what it leaves of the diagonals of A and M, and a site gains q/d. With k its latest
    // site, and A and M given its parent: l = −A_k·/A_kk and u = M_k· + l·M_kk/2.
    private const int RowsPerSet = 5;

    private readonly SearchSpace space;
    private readonly nint stride;
    private readonly double* rows, ridge, retention;
    private readonly Link* links;

    /// <summary>The terms by which the ancestors of the set in hand change a row of A and M.</summary>
    private readonly Term* terms;
    private double nextPoll = Deadline.WorkPerPoll;

    /// <param name="space">The problem.</param>
    /// <param name="count">The number of sets.</param>
    /// <param name="margin">Is added to M's diagonal.</param>
    /// <param name="arena">Holds the rows.</param>
    public ConditionedSets(SearchSpace space, int count, double margin, Arena arena)
    {
        this.space = space;
        stride = space.A.Stride;
        ridge = arena.Take<double>((RowsPerSet * (long)count + 2) * stride);
        retention = ridge + stride;
        rows = retention + stride;
        links = arena.Take<Link>(count);
        terms = arena.Take<Term>(space.Points);
        new Span<double>(ridge, space.A.Stride).Fill(1);
        for (int j = 0; j < space.Sites; j++)
        {
            ridge[j] = space.Ridge[j];
            retention[j] = space.Retention[j];
            D(0)[j] = space.A[j, j];
            Q(0)[j] = space.M[j, j] + margin;
            Gains(0)[j] = Q(0)[j] / D(0)[j];
        }
    }

    public double Work { get; private set; }

    public double Gain(int set, int site) => Gains(set)[site];

    /// <summary>What each site would add to the set's R², if everybody made the visit.</summary>
    public double* Gains(int set) => rows + RowsPerSet * stride * set;

    /// <summary>Makes a set of its parent and a site. Only the sites from one up to another are worked out.</summary>
    public void Extend(int parent, int set, int site, int from, int end)
    {
        double pivot = Math.Max(D(parent)[site], ridge[site]);
        links[set] = new Link(parent, pivot);
        Term* lastTerm = CollectTerms(parent, site);
        var negated = new Vector<double>(-1 / pivot);
        var half = new Vector<double>(Q(parent)[site] / 2);
        nint stride = this.stride;
        double* given = Gains(parent);
        double* own = Gains(set);
        fixed (double* rowOfA = space.A.PaddedRow(site), rowOfM = space.M.PaddedRow(site))
        {
            for (nint j = from & -Vector<double>.Count; j < end; j += Vector<double>.Count)
            {
                Vector<double> a = Vector.Load(rowOfA + j);
                Vector<double> m = Vector.Load(rowOfM + j);
                for (Term* term = terms; term < lastTerm; term++)
                {
                    Vector<double> earlier = Vector.Load(term->Row + j);
                    a += earlier * term->A;
                    m += earlier * term->U + Vector.Load(term->Row + stride + j) * term->L;
                }
                Vector<double> l = a * negated;
                Vector<double> u = m + l * half;
                Vector<double> d = Vector.Load(given + stride + j) + l * a;
                Vector<double> q = Vector.Load(given + 2 * stride + j) + (l + l) * u;
                (q / Vector.MaxNative(d, Vector.Load(ridge + j))).Store(own + j);
                d.Store(own + stride + j);
                q.Store(own + 2 * stride + j);
                l.Store(own + 3 * stride + j);
                u.Store(own + 4 * stride + j);
            }
        }
        Count(WorkModel.Extend(lastTerm - terms, end - from));
    }

    /// <summary>
    /// Adds each site's gain for the subjects who stay that long, among those who leave while retention falls from
    /// high to low.
    /// </summary>
    public void AddGains(int set, double weight, double low, double high, double* totals)
    {
        double* gains = Gains(set);
        var lowest = new Vector<double>(low);
        var highest = new Vector<double>(high);
        for (nint j = 0; j < stride; j += Vector<double>.Count)
        {
            Vector<double> share = Vector.ClampNative(Vector.Load(retention + j), lowest, highest) - lowest;
            (Vector.Load(totals + j) + share * weight * Vector.Load(gains + j)).Store(totals + j);
        }
        Count(WorkModel.AddGains(space.Sites));
    }

    private double* D(int set) => Gains(set) + stride;

    private double* Q(int set) => Gains(set) + 2 * stride;

    /// <summary>Returns the end of the terms.</summary>
    private Term* CollectTerms(int set, int site)
    {
        Term* term = terms;
        for (; set != 0; set = links[set].Parent, term++)
        {
            double* l = Gains(set) + 3 * stride;
            term->Row = l;
            term->A = -links[set].Pivot * l[site];
            term->L = l[site];
            term->U = l[stride + site];
        }
        return term;
    }

    private void Count(double work)
    {
        Work += work;
        if (Work < nextPoll) return;
        nextPoll = Work + Deadline.WorkPerPoll;
        space.Deadline.Checkpoint();
    }

    private readonly record struct Link(int Parent, double Pivot);

    /// <summary>An ancestor's row l, which u follows, and its entries of A, l and u at the entering site.</summary>
    private struct Term
    {
        public double* Row;
        public double A, L, U;
    }
}
