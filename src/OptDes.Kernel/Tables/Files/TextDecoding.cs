using System.Text;
using System.Text.Unicode;

namespace OptDes.Tables;

/// <summary>From the bytes of a text file to its text, with \n for every line end.</summary>
internal static class TextDecoding
{
    private const int Head = 4096;

    /// <summary>Windows-1252 from 0x80 to 0x9F, where it differs from Latin-1. NUL is no character.</summary>
    private const string Windows1252 = "€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ";

    public static string Decode(ReadOnlySpan<byte> content, Reading reading)
    {
        string text = Characters(content, reading).Replace("\r\n", "\n").Replace('\r', '\n').TrimEnd('\x1a');
        if (!text.Contains('\0')) return text.Replace("\ufeff", "").Replace("\u200b", "");
        throw new InputException("this is not a CSV or TSV file: it has NUL bytes. Save the data as CSV.");
    }

    private static string Characters(ReadOnlySpan<byte> content, Reading reading)
    {
        if (WideEncoding(content) is { } wide)
        {
            try
            {
                return wide.GetString(content);
            }
            catch (DecoderFallbackException)
            {
                throw NotText(wide.WebName, reading);
            }
        }
        string text = Encoding.UTF8.GetString(content);
        if (Utf8.IsValid(content)) return text;

        // Partly UTF-8, or another script: either way Windows-1252 would garble it.
        if (text.Any(letter => letter is > '\x7f' and not '\ufffd')) throw NotText("UTF-8", reading);
        char[] letters = new char[content.Length];
        for (int i = 0; i < letters.Length; i++)
        {
            letters[i] = content[i] is >= 0x80 and < 0xA0 ? Windows1252[content[i] - 0x80] : (char)content[i];
            if (letters[i] == '\0' && content[i] != 0) throw NotText("Windows-1252", reading);
        }
        reading.Note($"Read the text as Windows-1252; if names look wrong, {OtherEncoding(reading)}.");
        return new string(letters);
    }

    private static Encoding? WideEncoding(ReadOnlySpan<byte> content)
    {
        static Encoding Utf16(bool bigEndian) => new UnicodeEncoding(bigEndian, false, throwOnInvalidBytes: true);
        static Encoding Utf32(bool bigEndian) => new UTF32Encoding(bigEndian, false, throwOnInvalidCharacters: true);

        // UTF-32 comes first because its little-endian mark starts with UTF-16's.
        if (content is [0xFF, 0xFE, 0, 0, ..] or [0, 0, 0xFE, 0xFF, ..]) return Utf32(content[0] == 0);
        if (content is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..]) return Utf16(content[0] == 0xFE);

        // Without a mark, UTF-16 shows in the zero half of each digit and delimiter.
        int length = Math.Min(Head, content.Length);
        int[] zeros = new int[2];
        for (int i = 0; i < length; i++) zeros[i % 2] += content[i] == 0 ? 1 : 0;
        return zeros.Max() > length / 4.0 && zeros.Min() < length / 40.0 ? Utf16(zeros[0] > zeros[1]) : null;
    }

    /// <summary>The hosts know the other encodings, and hand the kernel UTF-8.</summary>
    private static string OtherEncoding(Reading reading) => reading.Options.Dialect == Dialect.Json
        ? "convert it to UTF-8"
        : $"name its encoding with {reading.Advice.Option("encoding")}";

    private static InputException NotText(string encoding, Reading reading) =>
        new($"this is not {encoding} text. If it is a CSV or TSV file, {OtherEncoding(reading)}; else save it as CSV.");
}
