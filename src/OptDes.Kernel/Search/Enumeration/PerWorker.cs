using OptDes.Runtime;

namespace OptDes.Search;

/// <summary>An object for each worker, made on first use in an arena of its own.</summary>
internal sealed class PerWorker<T>(int workers, Func<Arena, T> create) : IDisposable where T : class
{
    private readonly Arena?[] arenas = new Arena?[workers];
    private readonly T?[] items = new T?[workers];

    public T this[int worker] => items[worker] ??= create(arenas[worker] ??= new Arena());

    public void Dispose()
    {
        foreach (Arena? arena in arenas) arena?.Dispose();
    }
}
