// From pilot data to a design. The file has a header, then rows of subject number, time and value.
//
//     dotnet run pilot.csv
using System.Globalization;
using OptDes;

double[][] rows = [.. File.ReadLines(args[0]).Skip(1)
    .Select(line => line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray())];

Pilot pilot = Pilot.FromRows([.. rows.Select(row => (int)row[0])], [.. rows.Select(row => row[1])], [.. rows.Select(row => row[2])]);
Model model = pilot.Fit();
Design design = model.Design(3, new DesignOptions { Search = "exact" });

Console.WriteLine($"Measure at {string.Join(' ', design.Times.ToArray())}");
Console.WriteLine($"R2 {design.R2:F6}");
