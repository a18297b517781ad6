"""A design's prediction of one number, written out."""
from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._base.text import printable
from .._base.types import Fields, Floats, Times
from .._native.fields import entries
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
        For two classes, "logistic" and "logistic_log" give the log odds of the second in the same two ways.
    covariate_terms
        What each covariate adds to the intercept: a coefficient for a number, or a dict with a term for each level.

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
    covariate_terms: Mapping[str, Any] | None = None

    @staticmethod
    def _of(model: Model, times: Floats, target: str, fields: Fields) -> Formula:
        terms = {name: dict(zip(levels, own.tolist())) if (levels := effect["levels"]) else float(own[0])
                 for (name, effect), own in zip(model.effects.items(), entries(fields, "covariate_terms"))}
        return Formula(fields["intercept"], fields["coefficients"], model._scale.decode(times), fields["form"], model,
                       times, target, fields["quantity"], fields["digits"], terms or None)

    def __repr__(self) -> str:
        return self._equation(" ")

    def __str__(self) -> str:
        return "\n".join([f"Formula for the {self._target}", self._lines(), f"  {self._key()}"])

    def _lines(self) -> str:
        line = self._equation(" ")
        return "  " + (line if len(line) <= _WIDTH else self._equation("\n      "))

    def _equation(self, space: str) -> str:
        samples = [f"{self.model.labels['value']}({self.model._show(time)})" for time in self._times]
        factors = [*zip(self.coefficients, (f"ln({x})" if self._takes_logarithms() else x for x in samples))]
        for name, term in (self.covariate_terms or {}).items():
            is_category = isinstance(term, Mapping)
            factors += [(term[level], f"[{name} = {level}]") for level in list(term)[1:]] if is_category \
                else [(term, name)]
        terms = (f"{'-' if size < 0 else '+'} {abs(size):.{self._digits}g} * {printable(x)}" for size, x in factors)
        total = space.join([f"{self.intercept:.{self._digits}g}", *terms])
        name = printable(self.model._layout.name_of(self._quantity))
        if self.form.startswith("logistic"):
            return f"logit {name} = {total}"
        return f"{name} = exp({total})" if self.form == "log_log" else f"{name} = {total}"

    def _takes_logarithms(self) -> bool:
        return self.form.endswith("_log")

    def _key(self) -> str:
        labels = self.model.labels
        in_seconds = self._quantity == "integral" and self.model._scale.kind in ("datetime", "duration")
        has_levels = any(isinstance(term, Mapping) for term in (self.covariate_terms or {}).values())
        return printable(f"{labels['value']}(t) is the measurement at {labels['time']} t"
                         + (", and ln the natural logarithm" if self._takes_logarithms() else "")
                         + (". The integral is over seconds." if in_seconds else ".")
                         + (" [...] is 1 if it holds, and else 0." if has_levels else ""))
