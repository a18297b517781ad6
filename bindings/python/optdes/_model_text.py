"""How a model prints."""
from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._results import count, listing

if TYPE_CHECKING:
    from ._model import Model

_SHOWN_COMPONENTS = 5


def describe(model: Model, full: bool) -> str:
    labels, grid, pilot = model.labels, model._grid, model.pilot
    rows = [
        ("pilot", _read(pilot) if pilot else None),
        ("dropped", _dropped(pilot) if pilot else None),
        *(("file", note) for note in model._notes),
        ("estimator", model.method if pilot else "none: the model was given"),
        ("grid", f"{count(len(grid), 'time')} from {model._show(grid[0])} to {model._show(grid[-1])}"),
        ("noise variance", show_range(model.noise_variance)),
        ("response", _response(model)),
        ("response curve", _response_curve(model)),
    ]
    if full:
        own = "" if model.response_ridge is None else f"; {model.response_ridge:.4g} for the response"
        rows += [("default ridge", f"{model.default_ridge:.4g}{own}"), ("components", _components(model))]
        rows += [(name.replace("_", " "), _detail(value)) for name, value in model.details.items()]
    rows += [("warning", warning) for warning in model.warnings]
    return listing(f"Model of {labels['value']} over {labels['time']}", rows)


def _read(pilot: Mapping[str, Any]) -> str:
    replicates = f", with {count(pilot['replicates'], 'replicate')}" if pilot["replicates"] else ""
    return (f"{pilot['kind']}: {count(pilot['subjects'], 'subject')}, {count(pilot['measurements'], 'measurement')} "
            f"at {count(pilot['distinct_times'], 'time')}{replicates}")


def _dropped(pilot: Mapping[str, Any]) -> str | None:
    kinds = (("dropped_values", "missing value", ""), ("dropped_subjects", "subject", " with no value"),
             ("dropped_times", "time", " with no value"))
    return ", ".join(count(pilot[field], noun) + why for field, noun, why in kinds if pilot[field]) or None


def show_range(numbers: Any) -> str:
    low, high = np.min(numbers), np.max(numbers)
    return f"{low:.4g}" if low == high else f"{low:.4g} to {high:.4g}"


def _response(model: Model) -> str | None:
    if model.response_variance is None:
        return None
    known = f", known for {count(model.pilot['responses'], 'subject')}" if model.pilot else ""
    return f"{model.labels['response']}: mean {model.response_mean:.4g}, variance {model.response_variance:.4g}{known}"


def _response_curve(model: Model) -> str | None:
    if model.response_curve is None:
        return None
    name = model._fields.get("response_curve.labels.value", "response_curve")
    return f"{name}, at {count(len(model.response_curve['grid']), 'time')}"


def _components(model: Model) -> str:
    shares = model.eigenvalues / model.eigenvalues.sum()
    more = ", ..." if len(shares) > _SHOWN_COMPONENTS else ""
    return f"{len(shares)}, explaining {', '.join(f'{share:.1%}' for share in shares[:_SHOWN_COMPONENTS])}{more}"


def _detail(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value) if isinstance(value, (str, int)) else ", ".join(f"{number:.4g}" for number in np.ravel(value))
