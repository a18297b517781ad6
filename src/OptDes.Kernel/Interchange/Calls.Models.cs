using System.Reflection;
using CommunityToolkit.HighPerformance;

namespace OptDes;

/// <summary>The functions of optdes.h, with JSON options in and fields out. This half: pilots and models.</summary>
internal static partial class Calls
{
    public static Fields Info() => new()
    {
        ["version"] = typeof(Calls).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion,
        ["isa"] = Simd.InstructionSet,
        ["blas"] = Blas.Provider?.Name ?? "managed",
        ["threads"] = new Job().Threads,
    };

    public static Pilot PilotFromRows(ReadOnlySpan<int> subjects, ReadOnlySpan<double> times, ReadOnlySpan<double> values, ReadOnlySpan<double> responses, Call call)
    {
        var ((labels, names), job) = call.Begin(options => (options.ReadLabels(),
            options.Raw("subject_names") is { } list ? JsonOptions.ListOf(list).Select(name => JsonOptions.TextOf(name, "Each of subject_names")).ToArray() : []));
        return Pilot.FromRows(subjects, times, values, responses, labels, code => names.ElementAtOrDefault(code) ?? $"{code}", job);
    }

    public static Pilot PilotFromMatrix(int subjects, ReadOnlySpan<double> times, ReadOnlySpan<double> values, ReadOnlySpan<double> responses, Call call)
    {
        (Labels labels, Job job) = call.Begin(options => options.ReadLabels());
        Require.Between(values.Length, 1, Limits.Observations, "The number of measurements");
        return Pilot.FromMatrix(times, values.AsSpan2D(subjects, times.Length), responses, labels, job);
    }

    public static Model Fit(Pilot pilot, Call call)
    {
        (FitOptions options, Job job) = call.Begin(options => options.ReadFit());
        return pilot.Fit(options, job);
    }

    public static Model CreateModel(ReadOnlySpan<double> grid, ReadOnlySpan<double> covariance, ReadOnlySpan<double> noise, ReadOnlySpan<double> mean,
        ReadOnlySpan<double> cross, Call call)
    {
        GivenModel.CheckGrid(grid, "grid");
        Require.Length(covariance.Length, grid.Length * grid.Length, "covariance", "pair of times");
        var ((response, labels), job) = BeginGiven(cross.ToArray(), call);
        return GivenModel.Create(grid, Matrix.FromRows(covariance, grid.Length, grid.Length), noise, mean, response, labels, job);
    }

    public static Model ModelFromEigen(ReadOnlySpan<double> grid, ReadOnlySpan<double> eigenvalues, ReadOnlySpan<double> eigenfunctions,
        ReadOnlySpan<double> noise, ReadOnlySpan<double> mean, ReadOnlySpan<double> cross, Call call)
    {
        var ((response, labels), job) = BeginGiven(cross.ToArray(), call);
        return GivenModel.FromEigen(grid, eigenvalues, eigenfunctions, noise, mean, response, labels, job);
    }

    public static Model UpdateModel(Model model, Pilot batch, Call call)
    {
        Job job = call.Begin();
        FitSource source = model.RequireSource("Updating");
        if (batch.Subjects == 0) throw new InputException("The new batch has no measurements.");
        return source.Pilot.Append(batch, job).Fit(source.Options, job);
    }

    public static Fields ModelFields(Model model) => ModelRecord.ToFields(model, withData: true);

    public static Model ModelFromFields(Fields fields) => ModelRecord.FromFields(fields, checking: null);

    public static Fields Eigen(Model model, Call call)
    {
        Spectrum components = model.PrincipalComponents(call.Begin());
        return new Fields { ["eigenvalues"] = components.Values, ["eigenfunctions"] = components.Directions.Transposed() };
    }

    public static Fields Pairs(Model model, Call call) => new() { ["counts"] = VisitPairs.Count(model, call.Begin()) };

    public static Fields ModelToJson(Model model, Call call) => new() { ["json"] = model.ToJson(call.Begin()) };

    public static Model ModelFromJson(ReadOnlySpan<byte> json, Call call) => ModelFile.FromJson(json, call.Begin());

    public static Model SimulationModel(long gridSize) => Simulation.TrueModel(gridSize);

    public static Fields Simulate(long subjects, Call call)
    {
        var ((size, visits, continuous, seed), job) = call.Begin(options =>
            (options.Integer("grid_size") ?? 51, options.Numbers("visits"), options.Flag("continuous") ?? false, options.Integer("seed") ?? 0));
        return Simulation.Draw(subjects, size, visits, continuous, seed, job);
    }

    private static ((ScalarResponse?, Labels), Job) BeginGiven(double[] cross, Call call) => call.Begin(options => (options.ReadResponse(cross), options.ReadLabels()));
}
