"""The design options, from the user's types to the kernel's."""
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._base.errors import InputError, require_known
from .._base.types import Floats, Options
from .numbers import is_scalar, vector
from .targets import encode_period, encode_target
from .times import TimeScale

DESIGN_OPTIONS = ("target", "search", "ridge", "noise_variance", "candidates", "exclude", "window", "include",
                  "min_gap", "step", "retention", "attendance", "time_limit", "threads", "progress", "seed")
_RETENTION_TIMES = 500


def encode_options(given: Mapping[str, Any], grid: Floats, scale: TimeScale, own: tuple[str, ...] = ()) -> Options:
    """All but progress, which is no part of the JSON. own names the caller's other options, for the message."""
    require_known(given, own + DESIGN_OPTIONS)
    options = {name: _ENCODERS[name](value, name, grid, scale) if name in _ENCODERS else value
               for name, value in given.items() if value is not None and name != "progress"}
    if callable(options.get("retention")):
        options.update(_sampled_retention(options["retention"], grid, scale))
    return options


def encode_span(span: Any, name: str, scale: TimeScale) -> float:
    numbers = scale.encode_spans(span, name)
    if len(numbers) != 1:
        raise InputError(f"{name} must be one distance, not {len(numbers)}.")
    return float(numbers[0])


def number_or_list(value: Any, name: str) -> object:
    """Text and single numbers as they are, for the kernel to judge; anything longer as a list of numbers."""
    return value if is_scalar(value) else vector(value, name).tolist()


def _times(times: Any, name: str, grid: Floats, scale: TimeScale) -> object:
    return scale.encode(sorted(times) if isinstance(times, (set, frozenset)) else times, name).tolist()


def _exclude(excluded: Any, name: str, grid: Floats, scale: TimeScale) -> object:
    if isinstance(excluded, tuple) and len(excluded) == 2 and all(map(is_scalar, excluded)):
        raise InputError("exclude=(a, b) is ambiguous. Write [a, b] for two times, or [(a, b)] for the period.")
    return [scale.encode_one(item, name) if is_scalar(item) else encode_period(item, scale, "A period in exclude")
            for item in ([excluded] if is_scalar(excluded) else excluded)]


def _sampled_retention(retention: Callable[[Any], Any], grid: Floats, scale: TimeScale) -> Options:
    """At the grid's times and between them, since a protocol's visits may be far apart."""
    parts = math.ceil(_RETENTION_TIMES / (len(grid) - 1))
    times = np.interp(np.arange((len(grid) - 1) * parts + 1) / parts, np.arange(len(grid)), grid)
    if scale.kind == "date":
        times = np.union1d(np.floor(times), np.ceil(times))
    shares = vector([retention(time) for time in scale.decode(times)], "What retention returns", len(times), "time")
    return {"retention": shares.tolist(), "retention_grid": times.tolist()}


_ENCODERS: dict[str, Callable[[Any, str, Floats, TimeScale], object]] = {
    "target": lambda target, name, grid, scale: encode_target(target, grid, scale),
    "ridge": lambda ridge, name, grid, scale: number_or_list(ridge, name),
    "noise_variance": lambda noise, name, grid, scale: number_or_list(noise, name),
    "candidates": _times,
    "include": _times,
    "exclude": _exclude,
    "window": lambda window, name, grid, scale: encode_period(window, scale, name),
    "min_gap": lambda gap, name, grid, scale: encode_span(gap, name, scale),
    "step": lambda step, name, grid, scale: step if isinstance(step, (str, bool)) else encode_span(step, name, scale),
    "retention": lambda shares, name, grid, scale: shares if callable(shares) else number_or_list(shares, name),
    "time_limit": lambda limit, name, grid, scale: None if isinstance(limit, float) and limit == math.inf else limit,
}
