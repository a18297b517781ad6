using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace OptDes.Tests.Architecture;

/// <summary>
/// Each folder uses only those above it. Public types share one namespace, so the using lines would not show every
/// dependency; these tests ask the compiler what each name refers to.
/// </summary>
public class LayerTests
{
    private static readonly string[] Layers =
    [
        "Runtime", "Numerics", "Pilots", "Tables", "Models", "Estimation", "Prediction", "Targets", "Search",
        "Designs", "Validation", "Trials", "Api", "Interchange",
    ];

    private static readonly CSharpCompilation Kernel = Compilations.KernelSource();
    private static readonly SyntaxTree[] Files = [.. Kernel.SyntaxTrees.Where(file => file.FilePath != "")];
    private static readonly (SyntaxTree File, ISymbol Symbol)[] Uses = [.. Files.SelectMany(UsesIn)];

    [Fact]
    public void EveryNameResolves() =>
        Assert.Empty(Kernel.GetDiagnostics().Where(found => found.DefaultSeverity == DiagnosticSeverity.Error));

    [Fact]
    public void EveryFolderIsALayer() => Assert.Equal(Layers.Order(), Files.Select(FolderOf).Distinct().Order());

    [Fact]
    public void EachFolderUsesOnlyThoseAboveIt() =>
        Assert.Empty(UsesWhere((user, used) => Layers.IndexOf(used) > Layers.IndexOf(user)));

    [Fact]
    public void TheSearchKnowsNothingOfTimesModelsOrTargets() =>
        Assert.Empty(UsesWhere((user, used) => user == "Search" && used is not ("Search" or "Numerics" or "Runtime")));

    [Fact]
    public void OnlyInterchangeKnowsJson()
    {
        IEnumerable<string> users = Uses
            .Where(use => use.Symbol.ContainingNamespace?.ToString() == "System.Text.Json")
            .Select(use => FolderOf(use.File));

        Assert.Equal(["Interchange"], users.Distinct());
    }

    [Fact]
    public void PublicTypesShareANamespaceAndOthersHaveThatOfTheirFolder()
    {
        IEnumerable<string> misplaced =
            from file in Files
            from declaration in file.GetRoot().DescendantNodes().OfType<BaseTypeDeclarationSyntax>()
            let type = Kernel.GetSemanticModel(file).GetDeclaredSymbol(declaration)!
            let expected = type.DeclaredAccessibility == Accessibility.Public ? "OptDes" : $"OptDes.{FolderOf(file)}"
            where type.ContainingType is null && type.ContainingNamespace.ToString() != expected
            select $"{type} belongs in {expected}";

        Assert.Empty(misplaced);
    }

    private static string FolderOf(SyntaxTree file) => file.FilePath.Split('/')[0];

    private static IEnumerable<string> UsesWhere(Func<string, string, bool> isForbidden) =>
        from use in Uses
        from definition in use.Symbol.Locations
        where definition.IsInSource && isForbidden(FolderOf(use.File), FolderOf(definition.SourceTree))
        select $"{use.File.FilePath} uses {use.Symbol}";

    private static IEnumerable<(SyntaxTree, ISymbol)> UsesIn(SyntaxTree file)
    {
        SemanticModel meanings = Kernel.GetSemanticModel(file);
        return from name in file.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
               let symbol = meanings.GetSymbolInfo(name).Symbol
               where symbol is not (null or INamespaceSymbol) && symbol.ContainingType?.IsTupleType != true
               select (file, symbol);
    }
}
