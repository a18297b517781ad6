"""Covariates and classes that are given apart from a table, in the form of the kernel's options."""
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import InputError
from .._base.text import as_text
from .._base.types import Floats
from .numbers import as_array, as_column, is_blank, is_scalar, vector
from .tables import column_names, is_name


def names_in(covariates: Any) -> list[str]:
    """Those that name columns of the data; none if the covariates are values."""
    if covariates is None or column_names(covariates) is not None:
        return []
    names = [covariates] if is_scalar(covariates) else list(covariates)
    if not all(map(is_name, names)):
        raise InputError("covariates must be a list of columns' names, or a dict with the values of each, such as "
                         "{'age': ages}.")
    return list(map(as_text, names))


def values_in(covariates: Any) -> dict[str, Any]:
    """Those that are given as values, by name. The name may still be written factor(name)."""
    return {as_text(name): covariates[name] for name in column_names(covariates) or ()}


def plain_name(name: str) -> str:
    return name[len("factor("):-1] if name.startswith("factor(") and name.endswith(")") else name


def categories_of(values: Any) -> tuple[list[str], NDArray[Any]] | None:
    """The levels and the codes of a pandas categorical, where -1 is missing; None for anything else."""
    categorical = getattr(values, "cat", values) if hasattr(getattr(values, "dtype", None), "categories") else None
    if not hasattr(categorical, "codes"):
        return None
    return list(map(as_text, categorical.categories)), np.asarray(categorical.codes)


def encode(values: Any, name: str, places: NDArray[Any] | None = None) -> Any:
    """places picks each subject's value, with -1 for one who has none."""
    def picked(cells: list[Any]) -> list[Any]:
        return cells if places is None else [None if place < 0 else cells[place] for place in places.tolist()]

    if (categories := categories_of(values)) is not None:
        return coded(picked([None if code < 0 else code for code in categories[1].tolist()]), categories[0])
    cells = cells_of(values, repr(name))
    if cells.dtype.kind in "mM":
        raise InputError(f"The covariate {name!r} holds dates or durations. Give it as a number.")
    plain = [_plain(cell, name) for cell in cells.tolist()]
    return picked(plain if plain_name(name) == name else [None if cell is None else as_text(cell) for cell in plain])


def coded(values: Any, levels: list[str]) -> Any:
    """Numbers, or the codes of some levels. JSON has null for NaN."""
    cells = [None if cell != cell else cell for cell in (values.tolist() if isinstance(values, np.ndarray) else values)]
    return {"levels": levels, "codes": cells} if levels else cells


def cells_of(values: Any, name: str) -> NDArray[Any]:
    return as_column(as_array(list(values.values()) if isinstance(values, Mapping) else values, name), name)


def read_responses(values: Any, name: str) -> tuple[Floats, list[str] | None]:
    """Numbers; or for a categorical and for text, codes and their levels."""
    if (categories := categories_of(values)) is not None:
        levels, codes = categories
        blanks = [-1, *(code for code, level in enumerate(levels) if is_blank(level))]
        return np.where(np.isin(codes, blanks), np.nan, codes), levels
    cells = cells_of(values, name)
    present = [cell for cell in cells.tolist() if not is_blank(cell)] if cells.dtype.kind in "OUT" else []
    are_text = bool(present) and all(isinstance(cell, str) for cell in present)
    if not are_text or not (any if len(set(present)) == 2 else all)(map(_is_word, present)):
        return vector(cells, name), None
    levels = sorted({cell.strip() for cell in present}, key=lambda level: (level.upper(), level))
    code_of = {level: code for code, level in enumerate(levels)}
    places = [np.nan if is_blank(cell) else code_of[cell.strip()] for cell in cells.tolist()]
    return np.array(places, dtype=float), list(map(as_text, levels))


def _is_word(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return True
    return False


def _plain(cell: Any, name: str) -> str | float | None:
    if is_blank(cell):
        return None
    if isinstance(cell, (str, bytes)):
        return as_text(cell.decode(errors="backslashreplace") if isinstance(cell, bytes) else cell)
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"The covariate {name!r} must hold numbers or text, not {type(cell).__name__}.") from None
