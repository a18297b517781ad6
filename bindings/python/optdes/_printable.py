"""Keeps users' text from steering a terminal or breaking a picture."""
import unicodedata

_DIRECTION_MARKS = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"


def printable(text: str) -> str:
    """The text on one line, with control characters spelled out."""
    return "".join(ascii(char)[1:-1] if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp")
                   or char in _DIRECTION_MARKS else char for char in text)
