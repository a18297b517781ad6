"""From an xlsx or xls workbook to columns of cells."""
from __future__ import annotations

import datetime
import io
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import Any

from ..._base.errors import InputError
from .columns import of_cells, read_columns
from .request import Request, duration_text
from .table import Table, table_of

# The kernel knows this text.
_UNCALCULATED = "=(a formula that was never calculated)"
_DURATION_FORMAT = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)

_Rows = list[list[str | float | None]]
_Sheets = dict[str, Callable[[], _Rows]]


def read(sheets: _Sheets, request: Request) -> Table:
    name, rows = _choose_sheet(sheets, request)
    columns = [of_cells("", cells) for cells in zip_longest(*rows)]
    if not columns:
        raise InputError("the file is empty.")
    table = table_of(read_columns(columns, request, worksheet=True))
    return replace(table, notes=(*table.notes, f"Read the sheet {name!r}.")) if len(sheets) > 1 else table


def _choose_sheet(sheets: _Sheets, request: Request) -> tuple[str, _Rows]:
    names = list(sheets)
    if request.sheet is not None:
        wanted = [name for name in names if name.strip().casefold() == request.sheet.strip().casefold()]
        if not wanted:
            raise InputError(f"there is no sheet {request.sheet!r}. The sheets are {', '.join(map(repr, names))}.")
        names = [request.sheet] if request.sheet in wanted else wanted
    try:
        contents = {name: sheets[name]() for name in names}
    except MemoryError:
        raise
    except Exception as error:  # openpyxl parses a sheet only now.
        raise InputError("a sheet of this workbook is damaged. Save it again as xlsx or CSV.") from error
    tables = [name for name in names if _holds_data(contents[name])]
    if len(tables) > 1:
        raise InputError(f"several sheets hold data: {', '.join(map(repr, tables))}. "
                         f"Choose one with {request.option('sheet')}.")
    name = tables[0] if tables else max(names, key=lambda name: len(contents[name]), default="")
    return name, contents.get(name, [])


def _holds_data(rows: _Rows) -> bool:
    filled = ([cell for cell in cells if cell not in (None, "")] for cells in rows)
    return sum(len(cells) >= 3 and any(not isinstance(cell, str) or cell[0].isdigit() for cell in cells)
               for cells in filled) >= 2


def open_xlsx(content: bytes) -> _Sheets:
    import openpyxl
    values, formulas = (openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
                        for data_only in (True, False))
    # openpyxl 3.0 would make dates of durations, and the same date of 59 and 60 days. So it is to make none.
    values._date_formats = set()
    return {sheet.title: partial(_xlsx_rows, sheet, formulas[sheet.title]) for sheet in values.worksheets}


def _xlsx_rows(values: Any, formulas: Any) -> _Rows:
    from openpyxl.utils.datetime import from_excel

    def content(cell: Any, formula: object) -> str | float | None:
        if cell.value is None:
            return _UNCALCULATED if formula and cell.data_type == "n" else None
        if cell.data_type != "n" or not cell.is_date:
            return _plain(cell.value)
        return _time(cell.value, cell.number_format, partial(from_excel, epoch=values.parent.epoch))

    # Some programs record a wrong size for the sheet, which would cut it short.
    values.reset_dimensions()
    formulas.reset_dimensions()
    return [list(map(content, row, written))
            for row, written in zip(values.iter_rows(), formulas.iter_rows(values_only=True))]


def open_xls(content: bytes) -> _Sheets:
    import xlrd
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())

    def shown(cell: Any) -> str | float | None:
        if cell.ctype == xlrd.XL_CELL_DATE:
            format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
            return _time(cell.value, format, partial(xlrd.xldate_as_datetime, datemode=book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        return _plain(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    def rows(sheet: Any) -> _Rows:
        return [list(map(shown, row)) for row in sheet.get_rows()]

    return {sheet.name: partial(rows, sheet) for sheet in book.sheets()}


def _time(days: float, format: str, as_date: Callable[[float], object]) -> str | float | None:
    """A format without a day or a year shows a duration, or a time of day."""
    is_duration = _DURATION_FORMAT.search(format) or days < 1 or (days < 366 and not re.search("[dy]", format.lower()))
    try:
        return duration_text(datetime.timedelta(days)) if is_duration else _plain(as_date(days))
    except (OverflowError, ValueError):
        return days


def _plain(value: object) -> str | float | None:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        return duration_text(value)
    return value if isinstance(value, (int, float)) else str(value).strip()
