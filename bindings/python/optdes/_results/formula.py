"""A design's prediction of one number, written out."""
from __future__ import annotations

from dataclasses import dataclass

from .._base.text import printable
from .._base.types import Fields, Floats, Times
from .owners import Model
from .result import Result

# A longer formula has a term on each line.
_WIDTH = 116


@dataclass(frozen=True, eq=False, repr=False)
class Formula(Result):
    """The target from a measurement x at each time of a design. From Design.formula.

    Attributes
    ----------
    intercept, coefficients, times
        A number, and one more for each of the times.
    form
        "linear" for intercept + x @ coefficients. With transform="log" it is "log_log", for
        exp(intercept + log(x) @ coefficients); or for a response "linear_log", the same without the exp.

    Examples
    --------
    >>> design = optdes.simulation_model().design(2, target=optdes.Integral(window=(0, 4)))
    >>> formula = design.formula(quiet=True)
    >>> by_hand = formula.intercept + [4.0, 20.0] @ formula.coefficients
    >>> bool(np.isclose(by_hand, design.predict([4.0, 20.0], type="target")))
    True
    """

    intercept: float
    coefficients: Floats
    times: Times
    form: str
    model: Model
    _times: Floats
    _target: str
    _quantity: str
    _digits: int

    @staticmethod
    def _of(model: Model, times: Floats, target: str, fields: Fields) -> Formula:
        return Formula(fields["intercept"], fields["coefficients"], model._scale.decode(times), fields["form"], model,
                       times, target, fields["quantity"], fields["digits"])

    def __repr__(self) -> str:
        return self._equation(" ")

    def __str__(self) -> str:
        return "\n".join([f"Formula for the {self._target}", self._lines(), f"  {self._key()}"])

    def _lines(self) -> str:
        line = self._equation(" ")
        return "  " + (line if len(line) <= _WIDTH else self._equation("\n      "))

    def _equation(self, space: str) -> str:
        def term(coefficient: float, time: float) -> str:
            sample = f"{printable(self.model.labels['value'])}({self.model._show(time)})"
            return (f"{'-' if coefficient < 0 else '+'} {abs(coefficient):.{self._digits}g} * "
                    + (sample if self.form == "linear" else f"ln({sample})"))

        total = space.join([f"{self.intercept:.{self._digits}g}", *map(term, self.coefficients, self._times)])
        name = printable(self.model._layout.name_of(self._quantity))
        return f"{name} = exp({total})" if self.form == "log_log" else f"{name} = {total}"

    def _key(self) -> str:
        labels = self.model.labels
        in_seconds = self._quantity == "integral" and self.model._scale.kind in ("datetime", "duration")
        return printable(f"{labels['value']}(t) is the measurement at {labels['time']} t"
                         + ("" if self.form == "linear" else ", and ln the natural logarithm")
                         + (". The integral is over seconds." if in_seconds else "."))
