"""What all results share: staying immutable, and turning into text, tables and plots."""
from collections.abc import Iterable, Mapping, Sequence
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np


class Result:
    """Keeps its arrays read-only, through pickling too."""

    def __post_init__(self) -> None:
        freeze(vars(self).values())

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        freeze(state.values())


class Text(str):
    """Text that a prompt shows as print would."""

    def __repr__(self) -> str:
        return str(self)


def freeze(values: Iterable[object]) -> None:
    for value in values:
        if isinstance(value, np.ndarray):
            value.setflags(write=False)
        elif isinstance(value, tuple):
            freeze(value)


def listing(title: str, rows: Iterable[tuple[str, str | None]]) -> str:
    """A title over labelled lines. Lines that are None are left out."""
    return table(title, [(label, text) for label, text in rows if text is not None])


def table(title: str, rows: Sequence[Sequence[str]], most: int = 60) -> str:
    """A title over aligned columns. A long table loses its middle."""
    if len(rows) > most:
        rows = [*rows[:most // 2], ["..."] * len(rows[0]), *rows[-(most // 2):]]
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = ("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join([title, *lines])


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def frame(columns: Mapping[str, Any] | Sequence[tuple[str, Any]]) -> Any:
    """A data frame of copies. As pairs, the columns may share names, which the user's own labels can cause."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_frame() needs pandas. Install it with: pip install pandas") from error
    pairs = list(columns.items() if isinstance(columns, Mapping) else columns)
    result = pandas.DataFrame({place: values for place, (_, values) in enumerate(pairs)}, copy=True)
    result.columns = [name for name, _ in pairs]
    return result


def plots() -> ModuleType:
    """The plotting module, imported on first use because matplotlib is optional."""
    return import_module("optdes._plots")
