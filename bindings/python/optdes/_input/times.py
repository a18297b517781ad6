"""Dates, date-times and durations: into the kernel's numbers, and back into the type they came in."""
import datetime as dt
import math
import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import digits
from .._base.errors import InputError
from .._base.types import Fields, Floats, Times
from .numbers import as_array, as_column, floats, is_blank, place
from .zones import find_zone, zone_name, zone_of, zoned_objects

_DAY = 86400
_ISO_DATE = re.compile(r"\s*\d{4}-\d\d-\d\d")
# Spelled out, since what fromisoformat takes depends on Python's version. R's iso_moment takes the same texts.
_ISO_MOMENT = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:Z|[ Tt_/](\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)?"
                         r" ?(Z|[-+]\d\d(?::?[0-5]\d){0,2})?)?", re.ASCII)
_WORDS = {"number": "numbers", "date": "dates", "datetime": "date-times", "duration": "durations"}

# The names are those of R's difftime, so that a model file reads alike in both languages.
_UNIT_SECONDS = {"weeks": 7 * _DAY, "days": _DAY, "hours": 3600, "mins": 60, "secs": 1}
_NEXT_UNIT = dict(pairwise(_UNIT_SECONDS))

# What a printed date or date-time may be rounded to, in seconds.
_CLOCK_UNITS = {"date": (_DAY, 60, 1), "datetime": (60, 1)}


@dataclass(frozen=True)
class TimeScale:
    """What a time is. kind and display are the model's labels; dtype and zone say how the pilot held its times."""

    kind: str = "number"
    display: str = ""
    dtype: str = "float64"
    zone: dt.tzinfo | None = None

    @staticmethod
    def from_labels(labels: Fields) -> "TimeScale":
        kind, display = labels.get("time_kind", "number"), labels.get("time_display", "")
        zone = find_zone(display) if kind == "datetime" and display else None
        dtype = {"number": "float64", "date": "M8[D]", "datetime": "M8[s]", "duration": "m8[s]"}[kind]
        return TimeScale(kind, display, "O" if zone else dtype, zone)

    @property
    def labels(self) -> dict[str, str]:
        return {"time_kind": self.kind, "time_display": self.display}

    @property
    def unit_seconds(self) -> int:
        """The length of the unit in which durations are shown."""
        return _UNIT_SECONDS.get(self.display, 1)

    def encode(self, times: Any, name: str) -> Floats:
        """The kernel's numbers for times of this scale."""
        array, zone, _ = _read(times, name, self.zone)
        if not array.size:
            return np.empty(0)
        found = {"M": "datetime", "m": "duration"}.get(array.dtype.kind, "number")
        if found != self.kind and (found, self.kind) != ("datetime", "date"):
            raise InputError(f"{name} must be {_WORDS[self.kind]}, like the model's times, not {_WORDS[found]}.")
        if zone is not None and self.zone is None:
            raise InputError(f"{name} has a time zone, but the model's times have none.")
        return self._count(array)

    def encode_one(self, time: Any, name: str) -> float:
        encoded = self.encode(time, name)
        if len(encoded) != 1:
            raise InputError(f"{name} must be one time, not {len(encoded)}.")
        return float(encoded[0])

    def encode_spans(self, spans: Any, name: str) -> Floats:
        """The kernel's numbers for distances between times. Between dates, a plain number counts days."""
        array, _, _ = _read(spans, name)
        if array.dtype.kind == "m" and self.kind != "number":
            return self._count(array)
        if array.dtype.kind == "f" and self.kind in ("number", "date"):
            return array
        wanted = "a number" if self.kind == "number" else "a duration, such as datetime.timedelta(days=7)"
        raise InputError(f"{name} must be {wanted}, since the model's times are {_WORDS[self.kind]}.")

    def decode(self, numbers: Floats) -> Times:
        """Times in the pilot's type; in a finer unit only where its own cannot hold them."""
        if self.kind == "number":
            return numbers
        times = self._exact(numbers)
        if self.dtype == "O":
            times = self._objects(times)
        else:
            units = (self.dtype, self.dtype[:2] + "[s]")
            times = next((times.astype(unit) for unit in units if (times.astype(unit) == times).all()), times)
        times.setflags(write=False)
        return times

    def decode_one(self, number: float) -> Any:
        return number if self.kind == "number" else self.decode(np.array([number]))[0]

    def shorten(self, number: float, grid: Floats, rounding: digits.Rounding = round) -> float:
        """A time as it is printed: no finer than the grid warrants."""
        if self._in_two_units(number):
            return number
        if self.kind in ("number", "duration"):
            return digits.shorten(number / self.unit_seconds, grid / self.unit_seconds, rounding) * self.unit_seconds
        seconds = _DAY if self.kind == "date" else 1
        precision = digits.precision(number, grid) * seconds
        unit = next((unit for unit in _CLOCK_UNITS[self.kind] if unit <= precision), None)
        return number if unit is None else rounding(round(number * seconds, 5) / unit) * unit / seconds

    def show(self, number: float, grid: Floats) -> str:
        """One time as text, with the digits that the grid warrants."""
        return self.spell(self.shorten(number, grid), grid[-1] - grid[0])

    def show_finely(self, number: float, span: float) -> str:
        """One time as OptDes 0.1.0 printed it: to about a ten-thousandth of the domain."""
        if self.kind in ("number", "duration"):
            number = _round_finely(number / self.unit_seconds, span / self.unit_seconds) * self.unit_seconds
        return self.spell(number, span)

    def spell(self, number: float, span: float) -> str:
        """One time as text, unrounded; but date-times have parts of a second only in a short domain."""
        if self.kind == "number":
            return f"{number:.15g}"
        if self.kind == "duration":
            unit = self.display if self.display in _UNIT_SECONDS else "secs"
            return self._in_two_units(number) or f"{number / self.unit_seconds:.15g} {unit}"
        moment = self._objects(self._exact(np.array([number])))[0]
        if not isinstance(moment, dt.datetime):
            return str(moment)
        precision = "microseconds" if self.kind == "datetime" and span < 600 and moment.microsecond else "seconds"
        return moment.isoformat(" ", precision)

    def _in_two_units(self, seconds: float) -> str | None:
        """A round duration that decimals would hide, such as 7 hours 40 mins; None for any other time."""
        if self.kind != "duration" or self.display not in _NEXT_UNIT or 1000 * seconds % self.unit_seconds == 0:
            return None
        whole, rest = divmod(abs(seconds), self.unit_seconds)
        smaller = _NEXT_UNIT[self.display]
        if rest % _UNIT_SECONDS[smaller]:
            return None
        larger = f"{whole:.0f} {self.display} " if whole else ""
        return f"{'-' if seconds < 0 else ''}{larger}{rest / _UNIT_SECONDS[smaller]:.0f} {smaller}"

    def _count(self, array: NDArray[Any]) -> Floats:
        if array.dtype.kind == "f":
            return array
        unit = np.timedelta64(_DAY if self.kind == "date" else 1, "s")
        # Whole and fractional parts apart, so that an instant gives one double whatever its unit.
        spans = array - np.datetime64(0, "s") if array.dtype.kind == "M" else array
        missing = np.isnat(spans)
        whole, rest = np.divmod(np.where(missing, np.timedelta64(0, "s"), spans), unit)
        return np.where(missing, np.nan, whole + rest / unit)

    def _exact(self, numbers: Floats) -> Times:
        seconds = numbers * _DAY if self.kind == "date" else numbers
        whole = np.floor(seconds)
        microseconds = whole.astype(np.int64) * 10 ** 6 + np.rint((seconds - whole) * 1e6).astype(np.int64)
        times: Times = microseconds.astype("m8[us]" if self.kind == "duration" else "M8[us]")
        return times

    def _objects(self, times: Times) -> Times:
        if self.kind == "date" and _are_midnights(times):
            return times.astype("M8[D]").astype(object)
        return times.astype(object) if self.zone is None else zoned_objects(times, self.zone)


def read_times(times: Any, name: str, scale: TimeScale | None = None) -> tuple[Floats, TimeScale]:
    """A column of times as the kernel's numbers, on a model's scale or else on the scale that they suggest."""
    if scale is not None:
        return scale.encode(times, name), scale
    array, zone, dtype = _read(times, name)
    if array.dtype.kind == "f":
        scale = TimeScale()
    elif array.dtype.kind == "m":
        scale = TimeScale("duration", _duration_unit(array), dtype)
    elif zone is not None:
        scale = TimeScale("datetime", zone_name(zone), "O", zone)
    else:
        # pandas has no type for dates: it holds them as midnights.
        plain_dates = dtype != "O" or array.dtype == "M8[D]"
        scale = TimeScale("date" if plain_dates and _are_midnights(array) else "datetime", "", dtype)
    return scale._count(array), scale


def holds_times(cells: NDArray[Any], in_text: bool) -> bool:
    """Whether a column holds dates or durations. ISO text counts only if asked."""
    if cells.dtype.kind not in "OUT":
        return cells.dtype.kind in "Mm"
    first = next((cell for cell in cells if not is_blank(cell)), None)
    if isinstance(first, str):
        return in_text and bool(_ISO_DATE.match(first))
    return isinstance(first, (dt.date, dt.timedelta, np.datetime64, np.timedelta64)) or hasattr(first, "to_timestamp")


def _read(times: Any, name: str, local: dt.tzinfo | None = None) -> tuple[NDArray[Any], dt.tzinfo | None, str]:
    """Doubles, datetime64 or timedelta64; the zone, in which case they are UTC; and the dtype to answer in.

    Date-times that name no zone are taken to be in the local one, if that is given.
    """
    if (zone := zone_of(times)) is not None:
        return np.asarray(times, dtype="M8[ns]"), zone, "O"
    array = as_column(as_array(times, name), name)
    if array.dtype.kind in "Mm":
        if np.datetime_data(array.dtype)[0] in ("Y", "M"):
            if array.dtype.kind == "m":
                raise InputError(f"{name} is in months or years, which have no fixed length. Use days, or numbers.")
            array = array.astype("M8[D]")
        if local is None or array.dtype.kind == "m":
            return array, None, array.dtype.str[1:]
        array = array.astype("M8[us]").astype(object)
    if array.dtype.kind in "OUT":
        first = next((cell for cell in array if not is_blank(cell)), None)
        if isinstance(first, (dt.timedelta, np.timedelta64)):
            return _read_durations(array, name), None, "O"
        if isinstance(first, str) and _ISO_DATE.match(first):
            moments, zone = _read_moments(array, name, local)
            return moments, zone, "M8[D]" if moments.dtype == "M8[D]" else "M8[s]"
        if isinstance(first, (dt.date, np.datetime64)) or hasattr(first, "to_timestamp"):
            return *_read_moments(array, name, local), "O"
    return floats(array, name), None, "float64"


def _read_durations(cells: NDArray[Any], name: str) -> NDArray[Any]:
    for index, cell in enumerate(cells):
        if not isinstance(cell, (dt.timedelta, np.timedelta64)) and not is_blank(cell):
            raise InputError(f"{name} has {cell!r}{place(index, cells.shape)}, which is not a duration like the rest.")
    return np.array([None if is_blank(cell) else cell for cell in cells], dtype="m8[us]")


def _read_moments(cells: NDArray[Any], name: str, local: dt.tzinfo | None) -> tuple[NDArray[Any], dt.tzinfo | None]:
    moments: list[Any] = []
    for index, cell in enumerate(cells.tolist()):
        try:
            moment = None if is_blank(cell) else _moment(cell)
        except ValueError:
            raise InputError(f"{name} has {cell!r}{place(index, cells.shape)}, which is not a date like the rest. "
                             "Correct it, or mark the value as missing.") from None
        if moment is not None and local is not None and getattr(moment, "tzinfo", None) is None:
            moment = _in_zone(moment, local)
            if moment is None:
                raise InputError(f"{name} has {cell!r}{place(index, cells.shape)}, a time that the clocks skip in "
                                 f"{zone_name(local)}. Correct it, or give its offset from UTC.")
        moments.append(moment)
    present = [moment for moment in moments if moment is not None]
    zones = [moment.tzinfo for moment in present if getattr(moment, "tzinfo", None) is not None]
    if not zones:
        timed = any(isinstance(moment, dt.datetime) for moment in present)
        return np.array(moments, dtype="M8[us]" if timed else "M8[D]"), None
    if len(zones) < len(present):
        raise InputError(f"{name} mixes times with and without a time zone. Give all of them one, or none.")
    universal = [moment and moment.astimezone(dt.timezone.utc).replace(tzinfo=None) for moment in moments]
    return np.array(universal, dtype="M8[us]"), zones[0]


def _moment(cell: Any) -> dt.date:
    if isinstance(cell, str):
        cell = _parse_iso(cell.strip())
    elif isinstance(cell, np.datetime64):
        cell = cell.astype("M8[us]").item()
    elif hasattr(cell, "to_timestamp"):
        cell = np.datetime64(cell.to_timestamp(), "us").item()
        cell = cell.date() if cell.time() == dt.time() else cell
    if not isinstance(cell, dt.date):
        raise ValueError
    return cell


def _parse_iso(text: str) -> dt.date:
    match = _ISO_MOMENT.fullmatch(text)
    if match is None:
        raise ValueError
    year, month, day, hour, minute, second = (int(part) for part in match.groups("0")[:6])
    if match[4] is None:
        return dt.date(year, month, day)
    microsecond = int((match[7] or "").ljust(6, "0")[:6])
    return dt.datetime(year, month, day, hour, minute, second, microsecond, _parse_offset(match[8]))


def _parse_offset(text: str | None) -> dt.tzinfo | None:
    if text is None:
        return None
    digits = text[1:].replace(":", "").ljust(6, "0")
    offset = dt.timedelta(hours=int(digits[:2]), minutes=int(digits[2:4]), seconds=int(digits[4:]))
    return dt.timezone(-offset if text[0] == "-" else offset)


def _in_zone(moment: dt.date, zone: dt.tzinfo) -> dt.datetime | None:
    """The first time that the zone's clocks show this; None if they skip it. A date is its first instant."""
    naive = moment if isinstance(moment, dt.datetime) else dt.datetime.combine(moment, dt.time())
    # A pytz zone gives the right offset only through localize.
    zoned = zone.localize(naive, is_dst=True) if hasattr(zone, "localize") else naive.replace(tzinfo=zone)
    shown = zoned.astimezone(dt.timezone.utc).astimezone(zone)
    if shown.replace(tzinfo=None) == naive:
        return zoned
    if isinstance(moment, dt.datetime):
        return None
    # Where the clocks skip midnight, a day starts a second after the last of the day before.
    second = dt.timedelta(seconds=1)
    before = _in_zone(naive - second, zone)
    return before and (before.astimezone(dt.timezone.utc) + second).astimezone(zone)


def _are_midnights(times: Times) -> bool:
    return bool(((times.astype("M8[D]") == times) | np.isnat(times)).all())


def _duration_unit(durations: Times) -> str:
    """The largest unit, up to days, that the longest duration fills a few times."""
    longest = np.abs(durations[~np.isnat(durations)] / np.timedelta64(1, "s")).max(initial=0)
    return next((unit for unit in ("days", "hours", "mins") if longest >= 3 * _UNIT_SECONDS[unit]), "secs")


def _round_finely(number: float, span: float) -> float:
    if number == 0 or span <= 0 or math.isclose(float(f"{number:.5g}"), number, rel_tol=0, abs_tol=span * 1e-9):
        return float(f"{number:.12g}")
    return round(float(number), 4 - math.ceil(math.log10(span)))
