"""Time zones: their names, and those of columns, which numpy would lose."""
import datetime as dt
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray


def zone_of(times: Any) -> dt.tzinfo | None:
    """That of a pandas, polars or pyarrow column. numpy gives its instants in UTC."""
    kind = getattr(times, "dtype", getattr(times, "type", None))
    zone = getattr(kind, "tz", getattr(kind, "time_zone", None))
    return find_zone(zone) if isinstance(zone, str) else zone


def zoned_objects(instants: NDArray[Any], zone: dt.tzinfo) -> NDArray[Any]:
    """Instants in UTC as datetime objects in this zone, with None for NaT."""
    objects = instants.astype("M8[us]").astype(object)
    for index, moment in np.ndenumerate(objects):
        objects[index] = moment and moment.replace(tzinfo=dt.timezone.utc).astimezone(zone)
    return objects


def zone_name(zone: dt.tzinfo) -> str:
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):
        return str(name)
    offset = zone.utcoffset(None)
    return dt.timezone(offset).tzname(None) if offset else "UTC"


def find_zone(name: str) -> dt.tzinfo:
    """The zone of this name. An unknown one gives UTC, which shows the same instants."""
    try:
        return dt.datetime.strptime(name.removeprefix("UTC"), "%z").tzinfo or dt.timezone.utc
    except ValueError:
        pass
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return dt.timezone.utc
