using OptDes.Runtime;

namespace OptDes.Tests;

public class DefaultThreadsTests
{
    private static int On32Cores(string settings)
    {
        var variables = settings.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(setting => setting.Split('='))
            .ToDictionary(setting => setting[0], setting => setting[1]);
        return DefaultThreads.From(variables.GetValueOrDefault, 32);
    }

    [Theory]
    [InlineData("", 32)]
    [InlineData("OMP_NUM_THREADS=4", 4)]
    [InlineData("OMP_NUM_THREADS=4,2", 4)]
    [InlineData("OMP_NUM_THREADS=64", 32)]
    [InlineData("OMP_THREAD_LIMIT=3", 3)]
    [InlineData("SLURM_CPUS_PER_TASK=6", 6)]
    [InlineData("NSLOTS=5", 5)]
    [InlineData("OMP_NUM_THREADS=8 SLURM_CPUS_PER_TASK=6 NSLOTS=7", 6)]
    [InlineData("OMP_NUM_THREADS=many OMP_THREAD_LIMIT=0 NSLOTS= OPTDES_THREADS=", 32)]
    [InlineData("_R_CHECK_LIMIT_CORES_=TRUE", 2)]
    [InlineData("_R_CHECK_LIMIT_CORES_=warn NSLOTS=1", 1)]
    [InlineData("_R_CHECK_LIMIT_CORES_=FALSE", 32)]
    [InlineData("OPTDES_THREADS=40 OMP_NUM_THREADS=1", 40)]
    public void TheLeastLimitHoldsUnlessOurOwnIsSet(string settings, int threads) =>
        Assert.Equal(threads, On32Cores(settings));

    [Theory]
    [InlineData("0")]
    [InlineData("1.5")]
    [InlineData("all")]
    [InlineData("1025")]
    public void AMistakeInOurOwnIsRefused(string setting) => Assert.Contains(
        $"OPTDES_THREADS is '{setting}'",
        Assert.Throws<InputException>(() => On32Cores($"OPTDES_THREADS={setting}")).Message);
}
