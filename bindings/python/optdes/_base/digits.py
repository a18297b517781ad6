"""How many digits of a time its grid warrants. R has the same rule, and tests/fixtures/printed-times.csv holds both."""
import math
from collections.abc import Callable

import numpy as np

from .types import Floats

# round, or math.ceil and math.floor for the ends of a window.
Rounding = Callable[[float], int]

_PARTS_OF_STEP, _PARTS_OF_SPAN = 10, 200
_SHORT_DIGITS = 4

# Relative differences below this come from floating point.
_NOISE = 1e-9


def precision(time: float, grid: Floats) -> float:
    """The most that printing may leave out. The local step is the shorter one beside the nearest grid time."""
    nearest = int(np.abs(grid - time).argmin())
    step = np.diff(grid[max(nearest - 1, 0):nearest + 2]).min()
    return float(min(step / _PARTS_OF_STEP, (grid[-1] - grid[0]) / _PARTS_OF_SPAN))


def shorten(time: float, grid: Floats, rounding: Rounding = round) -> float:
    """The time to a power of ten within its precision; but a whole number or a short decimal as it is."""
    time = float(time)
    decimals = -math.floor(math.log10(precision(time, grid)) + _NOISE)
    for short in (round(time, decimals), round(time), float(f"{time:.{_SHORT_DIGITS}g}")):
        if abs(short - time) <= _NOISE * (grid[-1] - grid[0]):
            return float(short) + 0.0  # never -0
    return round(rounding(time * 10.0 ** decimals) / 10.0 ** decimals, decimals)
