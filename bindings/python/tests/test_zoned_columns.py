"""The columns of polars and pyarrow hand numpy their instants in UTC, and keep the zone in their type."""
import datetime as dt
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import optdes
import oracles

VALUES = oracles.Subjects(20, seed=0).measure(np.arange(6))
INSTANTS = np.datetime64("2021-03-27T22:00", "us") + np.arange(6) * np.timedelta64(1, "h")
ZONES = {"Europe/Berlin": ZoneInfo("Europe/Berlin"), "+02:00": dt.timezone(dt.timedelta(hours=2))}


class PolarsLike:
    def __init__(self, instants, zone):
        self.instants, self.dtype = instants, SimpleNamespace(time_zone=zone)

    def __len__(self):
        return len(self.instants)

    def __array__(self, dtype=None, copy=None):
        return np.asarray(self.instants, dtype)

    def __getitem__(self, rows):
        part = self.instants[rows]
        return PolarsLike(part, self.dtype.time_zone) if np.ndim(part) else part


def zoned_column(library, instants, zone):
    if library == "stand-in":
        return PolarsLike(instants, zone)
    pyarrow = pytest.importorskip("pyarrow")
    column = pyarrow.array(instants).cast(pyarrow.timestamp("us", zone))
    return column if library == "pyarrow" else pytest.importorskip("polars").Series(column)


def table(library, **columns):
    if library == "stand-in":
        return columns
    module = pytest.importorskip(library)
    return module.table(columns) if library == "pyarrow" else module.DataFrame(columns)


@pytest.mark.parametrize("zone", ZONES)
@pytest.mark.parametrize("library", ["stand-in", "polars", "pyarrow"])
def test_times_keep_their_zone(library, zone):
    expected = [moment.replace(tzinfo=dt.timezone.utc).astimezone(ZONES[zone]) for moment in INSTANTS.tolist()]
    times = zoned_column(library, INSTANTS, zone)
    long = table(library, id=np.repeat(np.arange(20), 6), time=zoned_column(library, np.tile(INSTANTS, 20), zone),
                 value=VALUES.ravel())
    forms = [(long, "time"), (VALUES, times), (list(VALUES), [times] * 20)]
    if library != "stand-in":
        forms.append((VALUES, table(library, time=times)))
    for data, time in forms:
        model = optdes.fit(data, time=time, method="sample")
        assert list(map(str, model.grid)) == list(map(str, expected))
        assert np.allclose(model.mean, VALUES.mean(axis=0))
        assert model.design(1, include=f"{expected[1]:%Y-%m-%d %H:%M}").times[0] == expected[1]
        assert list(model.design(2, candidates=times[:2]).times) == expected[:2]
        assert np.allclose(model.recover(long).values, model.recover(VALUES).values)
