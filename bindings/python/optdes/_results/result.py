"""What all results share: staying immutable, and turning into data frames."""
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np


class Result:
    """Keeps its arrays read-only, through pickling too.

    A field that a later release added has a default, which is what an older pickle answers with.
    """

    def __post_init__(self) -> None:
        freeze(vars(self).values())

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        freeze(state.values())


def freeze(values: Iterable[object]) -> None:
    for value in values:
        if isinstance(value, np.ndarray):
            value.setflags(write=False)
        elif isinstance(value, tuple):
            freeze(value)


def frame(columns: Mapping[str, Any] | Sequence[tuple[str, Any]]) -> Any:
    """A data frame of copies, less columns that are None. As pairs they may share names, as the user's labels can."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_frame() needs pandas. Install it with: pip install pandas") from error
    named = columns.items() if isinstance(columns, Mapping) else columns
    pairs = [(name, values) for name, values in named if values is not None]
    result = pandas.DataFrame({place: values for place, (_, values) in enumerate(pairs)}, copy=True)
    result.columns = [name for name, _ in pairs]
    return result
