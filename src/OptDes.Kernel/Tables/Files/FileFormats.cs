using System.Text;

namespace OptDes.Tables;

/// <summary>A kind of file that is not text.</summary>
/// <param name="Key">What a host that can open it calls it.</param>
/// <param name="Name">What a message calls it.</param>
/// <param name="ReaderInR">The R function that reads it.</param>
internal sealed record FileFormat(string Key, string Name, string? ReaderInR);

/// <summary>Tells other programs' files by their first bytes, whatever they are named.</summary>
internal static class FileFormats
{
    private const int Head = 128;
    private const string FromR = "Then use the R package optdes, or write.csv() the table.";

    private static readonly FileFormat Stata = new("stata", "a Stata file", "haven::read_dta()");
    private static readonly FileFormat Rds = new("rds", "an R object (.rds)", "readRDS()");
    private static readonly FileFormat Workspace = new("rdata", "an R workspace (.RData)", "load()");

    private static readonly FileFormat Compressed =
        new("compressed", "a compressed file, as R's .rds and .RData files are", null);

    /// <summary>The first that a file has at its offset wins.</summary>
    private static readonly (int Offset, string Start, FileFormat Format)[] Signatures =
    [
        (30, "mimetypeapplication/vnd.oasis", new("ods", "an OpenDocument spreadsheet", "readODS::read_ods()")),
        (0, "PK\x03\x04", new("xlsx", "an xlsx workbook or another zip archive", "readxl::read_excel()")),
        (0, "\xd0\xcf\x11\xe0", new("xls", "an old .xls workbook, or one with a password", "readxl::read_excel()")),
        (0, "<stata_dta>", Stata),
        (0, "$FL2", new("spss", "an SPSS file", "haven::read_sav()")),
        (0, "$FL3", new("spss", "an SPSS file", "haven::read_sav()")),
        (12, "\xc2\xea\x81\x60\xb3\x14", new("sas7bdat", "a SAS data set", "haven::read_sas()")),
        (0, "HEADER RECORD*******LIB", new("xport", "a SAS transport file", "haven::read_xpt()")),
        (0, "PAR1\x15", new("parquet", "a Parquet file", "arrow::read_parquet()")),
        (0, "ARROW1\0", new("feather", "an Arrow (Feather) file", "arrow::read_feather()")),
        (0, "X\n\0\0\0", Rds),
        (0, "RDX2\n", Workspace),
        (0, "RDX3\n", Workspace),
        (0, "\x1f\x8b", Compressed),
        (0, "\u00fd7zXZ\0", Compressed),
        (4, "1AY&SY", Compressed),
    ];

    /// <summary>Null for what may be text.</summary>
    public static FileFormat? Of(ReadOnlySpan<byte> content)
    {
        // Stata's formats 102 to 115 start with their number, the byte order and a 1.
        if (content is [>= 102 and <= 115, 1 or 2, 1, ..]) return Stata;
        string head = Encoding.Latin1.GetString(content[..Math.Min(Head, content.Length)]);
        bool Has(int offset, string start) =>
            head.Length > offset && head.AsSpan(offset).StartsWith(start, StringComparison.Ordinal);
        return Array.Find(Signatures, signature => Has(signature.Offset, signature.Start)).Format;
    }

    public static InputException Refusal(FileFormat format, Dialect dialect)
    {
        string wayOn = (format.Key, dialect) switch
        {
            ("compressed", Dialect.R) => "Read it with read.csv(), readRDS() or load(), and pass the data frame.",
            ("compressed", _) => $"If it is one of those, read it in R with readRDS() or load(). {FromR} "
                + "Otherwise unpack it.",
            (_, Dialect.R) => $"Read it with {format.ReaderInR}, and pass the data frame.",
            ("rds" or "rdata", _) => $"Read it in R with {format.ReaderInR}. {FromR}",
            _ => "Save it as CSV.",
        };
        return new InputException($"this is {format.Name}. {wayOn}");
    }
}
