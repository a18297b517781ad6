"""Further data for a model: on its time scale, and with its pilot's column names as the defaults."""
from collections.abc import Mapping
from typing import Any

from .._base.errors import require_known
from .._base.types import Progress
from .layout import Layout
from .measurements import Measurements
from .numbers import is_scalar
from .pilot import Pilot, make_pilot
from .reader import READING_OPTIONS
from .source import Source
from .tables import column_names, has_column

VISIT_OPTIONS = ("id", "time", "value", "covariates", *READING_OPTIONS)
_BATCH_OPTIONS = ("progress", "id", "time", "value", "response", "response_curve", "covariates", *READING_OPTIONS)


def read_visits(layout: Layout, data: Any, columns: Mapping[str, Any]) -> Measurements:
    """The measurements alone, to predict from."""
    source = _source(layout, data, columns).opened(layout.scale)
    # A wide table may have a column for the response, which is then none of the times.
    return source.read(layout.scale, ignored=layout.labels["response"])


def read_batch(layout: Layout, data: Any, columns: Mapping[str, Any], progress: Progress) -> Pilot:
    """The measurements, with the responses that the model has if the data has them too."""
    require_known(columns, _BATCH_OPTIONS)
    source = _source(layout, data, columns)
    if source.response is None and layout.has_response:
        source = source.with_response_if_any(_pilot_name(data, layout.labels["response"]), layout.scale)
    else:
        source = source.opened(layout.scale)
    curve, curve_name = columns.get("response_curve"), layout.curve_name
    if curve is None and curve_name is not None and has_column(data, curve_name):
        curve = curve_name
    return make_pilot(source, curve, progress, layout.scale, layout.curve_scale)


def _source(layout: Layout, data: Any, columns: Mapping[str, Any]) -> Source:
    id, time, value = (_pilot_name(data, layout.labels[role]) if columns.get(role) is None else columns[role]
                       for role in ("id", "time", "value"))
    if columns.get("time") is None and _is_matrix(data, len(layout.grid)):
        time = layout.scale.decode(layout.grid)
    options = {name: columns.get(name) for name in READING_OPTIONS}
    return Source(data, id, time, value, columns.get("response"), options, columns.get("covariates"), layout.covariates)


def _is_matrix(data: Any, width: int) -> bool:
    if isinstance(data, (list, tuple)):
        return bool(data) and all(not is_scalar(row) and len(row) == width for row in data)
    return column_names(data) is None and getattr(data, "shape", ())[1:] == (width,)


def _pilot_name(data: Any, label: str) -> Any:
    """Labels are text, but a data frame's columns may be numbered."""
    return int(label) if label.isdecimal() and has_column(data, int(label)) else label
