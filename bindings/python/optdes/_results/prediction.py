"""Curves and responses predicted from measurements at any times."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.text import count, listing, table
from .._base.types import Floats, Options, Progress, Times
from .._input.measurements import Measurements
from .._input.pilot import make_handle
from .._native import calls
from .drawing import plots
from .owners import Model
from .result import Result, frame


@dataclass(frozen=True, eq=False, repr=False)
class Prediction(Result):
    """Predictions with their uncertainty. From Model.recover or Model.predict.

    Attributes
    ----------
    subjects
        The n ids, in order of first appearance; row numbers from 0 if the data had none.
    values, standard_errors, lower, upper
        n x the size of grid for curves, and n numbers otherwise. The bands are pointwise. The probability of a class
        has values alone: the others, and level, are None.
    grid
        The times of the curves; None for numbers.
    type, level
        What was asked for, and the level of the bands.
    quantity
        What was predicted: "trajectory", "response", "response_curve", "integral", "derivative" or "value".
        An integral or a value that OptDes 0.1.0 pickled has "target".

    Examples
    --------
    >>> visits = {"id": ["ann", "ann", "bo"], "time": [1.3, 7.0, 4.2], "value": [2.0, 24.0, 11.0]}
    >>> prediction = optdes.simulation_model().predict(visits)
    >>> prediction.subjects.tolist(), prediction.lower.shape
    (['ann', 'bo'], (2,))
    """

    subjects: NDArray[Any]
    values: Floats
    standard_errors: Floats | None
    lower: Floats | None
    upper: Floats | None
    grid: Times | None
    type: str
    level: float | None
    quantity: str
    model: Model
    _grid: Floats | None

    # The measurements behind it, a row each: the subject's place in subjects, the kernel's time, and the value.
    _visits: tuple[NDArray[np.intp], Floats, Floats]

    def __setstate__(self, state: dict[str, Any]) -> None:
        # OptDes 0.1.0 kept only the type, which does not tell an integral from a value: those stay "target".
        curves = {"response": "response_curve", "target": "derivative"} if state["grid"] is not None else {}
        super().__setstate__({"quantity": curves.get(state["type"], state["type"]), **state})

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each subject, or for each subject and time.

        >>> list(optdes.simulation_model().recover([[2.0, 24.0]], time=[1.3, 7.0]).to_frame())
        ['id', 'time', 'value', 'standard_error', 'lower', 'upper']
        """
        labels = self.model.labels
        keys = [(labels["id"], self.subjects)]
        if self.grid is not None:
            keys = [(labels["id"], np.repeat(self.subjects, len(self.grid))),
                    (labels["time"], np.tile(self.grid, len(self.subjects)))]
        name = {"trajectory": labels["value"], "response": labels["response"]}.get(self.type, self.type)
        numbers = [("probability" if self.level is None else name, self.values),
                   ("standard_error", self.standard_errors), ("lower", self.lower), ("upper", self.upper)]
        return frame([*keys, *((name, array.ravel()) for name, array in numbers if array is not None)])

    def plot(self, ax: Any = None, *, subjects: Any = None) -> Any:
        """Draws the predictions of some subjects, given by id, with their bands, and returns the Axes.

        >>> ax = optdes.simulation_model().recover(optdes.simulate(5, visits=3)).plot(subjects=[1, 2])
        """
        return plots().plot_prediction(self, subjects, ax)

    def __repr__(self) -> str:
        title = f"Predicted {self._name()} for {count(len(self.subjects), 'subject')}"
        shown = [*range(len(self.subjects))[:11], *range(len(self.subjects))[11:][-10:]]
        if self.level is None or self.standard_errors is None or self.lower is None or self.upper is None:
            probabilities = [(str(self.subjects[i]), f"{self.values[i]:.3f}") for i in shown]
            return table(title, [(self.model.labels["id"], "probability"), *probabilities], most=21)
        if self.grid is not None:
            return listing(title, [
                ("curves", f"at {count(len(self.grid), 'time')}, with {100 * self.level:g}% pointwise bands"),
                ("standard error", f"{self.standard_errors.min():.4g} to {self.standard_errors.max():.4g}")])
        rows = [(str(self.subjects[i]), f"{self.values[i]:.4g}", f"{self.standard_errors[i]:.4g}",
                 f"{self.lower[i]:.4g} to {self.upper[i]:.4g}") for i in shown]
        header = self.model.labels["id"], self._name(), "standard error", f"{100 * self.level:g}% interval"
        return table(title, [header, *rows], most=21)

    def _name(self) -> str:
        return self.model._layout.name_of(self.quantity)


def predict(model: Model, visits: Measurements, type: str, options: Options, progress: Progress) -> Prediction:
    options = {**options, "type": type}
    if visits.values.ndim == 2:
        fields = calls.run("predict", model._handle, len(visits.times), visits.times, len(visits.values),
                           visits.values, options={**options, "covariates": dict(visits.covariates) or None},
                           progress=progress)
        codes = visits.subjects.codes
    else:
        fields = calls.run("predict_visits", model._handle, make_handle(visits, progress), options=options,
                           progress=progress)
        codes = fields["subjects"]
    rows = visits.as_rows()
    seen, order = ~np.isnan(rows.values), np.argsort(codes)
    places = order[np.searchsorted(codes, rows.subjects.codes[seen], sorter=order)]
    grid = fields.get("grid")
    scale = model._curve_scale if fields["quantity"] == "response_curve" else model._scale
    return Prediction(visits.subjects.ids(codes), fields["values"], fields.get("standard_errors"), fields.get("lower"),
                      fields.get("upper"), None if grid is None else scale.decode(grid), type, fields.get("level"),
                      fields["quantity"], model, grid, (places, rows.times[seen], rows.values[seen]))
