using System.Text;

namespace OptDes.Tests.Pilots;

/// <summary>The C# way in. The rules are held to tests/fixtures/tables.tsv through Python and R.</summary>
public class TableTests
{
    [Fact]
    public void AFileAndItsColumnsGiveTheSameRows()
    {
        var options = new TableOptions { Visits = new Dictionary<string, string> { ["baseline"] = "0" } };
        TableColumn[] columns =
        [
            new("Kind") { Levels = ["ann", "bo"], Codes = [0, 1] },
            new("baseline") { Numbers = [5, 6] },
            new("30min") { Numbers = [7, double.NaN] },
            new("2h") { Numbers = [9, 8] },
        ];
        PilotTable[] tables =
        [
            PilotTable.ReadCsv("Kind;baseline;30min;2h\nann;5;7,0;9\nbo;6;;8\n"u8, options),
            PilotTable.Read(columns, options),
        ];

        Assert.All(tables, table =>
        {
            Assert.Equal(["ann", "bo"], table.SubjectNames);
            Assert.Equal([0, 0, 0, 1, 1, 1], table.Subjects);
            Assert.Equal([0, 30, 120, 0, 30, 120], table.Times);
            Assert.Equal([5, 7, 9, 6, double.NaN, 8], table.Values);
            Assert.Equal(5, table.ToPilot().Visits.Count);
        });
    }

    [Fact]
    public void DoubtsAreTheJobsWarnings()
    {
        var job = new Job();

        PilotTable table = PilotTable.ReadCsv("id,time,value\nAnn,0,1\nann,1,2\n"u8, job: job);

        Assert.Contains("'Ann' and 'ann'", Assert.Single(job.Warnings));
        Assert.Contains(job.Warnings[0], table.Notes);
    }

    [Fact]
    public void CodesMustNameLevels() =>
        Assert.Throws<InputException>(() => PilotTable.Read([new("id") { Levels = ["a"], Codes = [1] }]));

    [Fact]
    public void AnyTableAndOptionsGiveRowsOrAnInputError()
    {
        string[] names =
        [
            "id", "time", "value", "EVID", "MDV", "AMT", "CENS", "arm", "HR", "date", "", "0", "0.5", "X.1", "X0", "w1",
            "w2", "age1", "age2", "1h", "30min", "3m", "baseline", "0830", "20:00", "A1", "B1", "t0.rep1", "2020-04-03",
        ];
        string[] cells = ["0", "1", "2", "", "a", "BLQ", "<1", "1,5", "8:30", "2020-04-13", "Week 2", "-999", "1e308"];
        var random = new Random(0);
        T Pick<T>(params T[] items) => items[random.Next(items.Length)];
        int read = 0;
        for (int trial = 0; trial < 5000; trial++)
        {
            string[] header = [.. names.Take(random.Next(4)), .. random.GetItems(names, random.Next(1, 6))];
            string[] kinds = Array.ConvertAll(header, _ => random.Next(5) == 0 ? Pick(cells) : "");
            string Cell(string kind) => random.Next(40) == 0 ? Pick(cells) : kind != "" ? kind : $"{random.Next(4)}";
            string[][] rows = [.. Enumerable.Range(0, random.Next(1, 16)).Select(_ => Array.ConvertAll(kinds, Cell))];
            string text = string.Join('\n', rows.Prepend(header).Select(row => string.Join(';', row)));
            string? Sometimes(params string[] choices) => random.Next(6) == 0 ? Pick(choices) : null;
            var options = new TableOptions
            {
                Id = Sometimes(header) is { } id ? [id, Pick(header)] : [],
                Time = Sometimes(header),
                Value = Sometimes(header),
                Response = Sometimes(header),
                Where = new[] { Sometimes(header) }.OfType<string>().ToDictionary(name => name, _ => cells[..2]),
                Visits = new[] { Sometimes(header) }.OfType<string>().ToDictionary(name => name, _ => Pick(cells)),
                Layout = Sometimes("long", "rows", "columns"),
                Origin = Sometimes("first"),
                BelowLimit = Pick("half", "drop", null),
                MissingTime = Pick("drop", null),
            };
            byte[] content = Encoding.UTF8.GetBytes(text);
            Exception? failure = Record.Exception(() => PilotTable.ReadCsv(content, options).ToPilot());
            Assert.True(failure is null or InputException, $"{failure}\n{text}\n{options}");
            read += failure is null ? 1 : 0;
        }
        Assert.InRange(read, 250, 4750);
    }
}
