"""The flag --retention: from shares at a few times to one for each time of the model's grid."""
from __future__ import annotations

import re

import numpy as np

from .._base.types import Floats
from .._model.model import Model
from .arguments import UsageError, read_share
from .times import TimeParser

_FLAG = "--retention"


def read_retention(text: str, parser: TimeParser, model: Model) -> str | Floats:
    if text == "pilot":
        return text
    points = [_point(item, text) for item in text.split(",")]
    times = model._scale.encode([parser.time(time, _FLAG) for time, _ in points], _FLAG)
    order = np.argsort(times)
    times, shares = times[order], np.array([share for _, share in points])[order]
    if (np.diff(times) == 0).any() or (np.diff(shares) > 0).any():
        raise UsageError(f"{_FLAG} needs one share for each time, and none above an earlier one, not {text!r}")
    return _on_grid(times, shares, model._grid)


def _point(item: str, text: str) -> tuple[str, float]:
    # A time may have colons of its own, so the share follows the last.
    match = re.fullmatch(r"(.+)[=:](.+)", item)
    share = read_share(match[2]) if match else None
    if match is None or share is None:
        raise UsageError(f"{_FLAG} needs pilot, or the shares still in the study at some times, written TIME=SHARE "
                         f"as in 6=0.9,12=75%, not {text!r}")
    return match[1], share


def _on_grid(times: Floats, shares: Floats, grid: Floats) -> Floats:
    """Straight lines from everybody at the start. After the last time, people leave at the rate that led up to it."""
    if times[0] > grid[0]:
        times, shares = np.r_[grid[0], times], np.r_[1, shares]
    retention: Floats = np.interp(grid, times, shares)
    if len(times) > 1 and shares[-1] > 0:
        stretches = np.maximum(grid - times[-1], 0) / (times[-1] - times[-2])
        retention *= (shares[-1] / shares[-2]) ** stretches
    return retention
