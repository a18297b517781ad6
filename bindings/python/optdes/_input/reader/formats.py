"""Other programs' files, opened with the library that knows each."""
from __future__ import annotations

import io
import tempfile
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from ..._base.errors import InputError
from . import workbook
from .frames import Labelled, read_frame
from .request import Request
from .table import Table

# pandas reads a SAS transport file's 0 as 16 to the power of -65.
_TRANSPORT_ZERO = 1e-78


@dataclass(frozen=True)
class _Reader:
    """open gives a data frame, or for a workbook its sheets."""

    libraries: str
    open: Callable[[bytes], Any]
    is_workbook: bool = False


def read(content: bytes, format: str, name: str, request: Request) -> Table:
    reader = READERS[format]
    try:
        with warnings.catch_warnings():
            # They warn of styles that saving would lose, and of text in an old encoding.
            warnings.simplefilter("ignore")
            opened = reader.open(content)
    except ImportError:
        raise InputError(f"this is {name}, which needs {reader.libraries.replace(' ', ' and ')}. Install that "
                         f"(pip install {reader.libraries}), or save the data as CSV.") from None
    except MemoryError:
        raise
    except Exception as error:  # A damaged file fails in each library's own way.
        raise InputError(f"this looks like {name}, but cannot be opened: it may be damaged, or of a version that "
                         f"{reader.libraries.split()[-1]} does not know. Save it again, or as CSV.") from error
    if reader.is_workbook:
        return workbook.read(opened, request)
    table = read_frame(opened, request)
    return replace(table, notes=(*table.notes, f"Read it as {name}."), rows=None)


def _with_labels(frame: Any, labels: dict[str, dict[Any, str]]) -> dict[str, Any]:
    return {name: Labelled(frame[name], labels[name]) if labels.get(name) else frame[name] for name in frame}


def _stata(content: bytes) -> Any:
    import pandas
    frame = pandas.read_stata(io.BytesIO(content), convert_categoricals=False)
    try:
        shown = pandas.read_stata(io.BytesIO(content), order_categoricals=False)
    except ValueError:  # Two codes share a label.
        return frame
    labelled = shown.select_dtypes("category")
    return _with_labels(frame, {name: {code: text for code, text in zip(frame[name], shown[name])
                                       if isinstance(text, str)} for name in labelled})


def _with_readstat(format: str, content: bytes) -> Any:
    import pandas  # noqa: F401 (pyreadstat needs it, but does not say so)
    import pyreadstat
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pilot")
        path.write_bytes(content)
        frame, about = getattr(pyreadstat, f"read_{format}")(str(path))
    return _with_labels(frame, about.variable_value_labels)


def _sas(format: str, content: bytes) -> Any:
    """pyreadstat knows more of SAS's versions than pandas."""
    with suppress(ImportError):
        return _with_readstat(format, content)
    import pandas
    frame = pandas.read_sas(io.BytesIO(content), format=format, encoding="latin-1")
    for name in frame.select_dtypes("float") if format == "xport" else ():
        frame[name] = frame[name].mask(frame[name].abs() < _TRANSPORT_ZERO, 0.0)
    return frame


def _parquet(content: bytes) -> Any:
    import pandas
    return pandas.read_parquet(io.BytesIO(content))


def _feather(content: bytes) -> Any:
    import pandas
    return pandas.read_feather(io.BytesIO(content))


READERS = {
    "xlsx": _Reader("openpyxl", workbook.open_xlsx, is_workbook=True),
    "xls": _Reader("xlrd", workbook.open_xls, is_workbook=True),
    "stata": _Reader("pandas", _stata),
    "spss": _Reader("pandas pyreadstat", partial(_with_readstat, "sav")),
    "sas7bdat": _Reader("pandas", partial(_sas, "sas7bdat")),
    "xport": _Reader("pandas", partial(_sas, "xport")),
    "parquet": _Reader("pandas pyarrow", _parquet),
    "feather": _Reader("pandas pyarrow", _feather),
}
