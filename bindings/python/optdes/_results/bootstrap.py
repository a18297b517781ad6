"""The bootstrap of a design."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.text import count, listing, show_error
from .._base.types import Fields, Floats, Options, Times
from .._native.fields import part
from .design import Design
from .design_text import losses, quantity
from .drawing import plots
from .owners import Model
from .result import Result, frame


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(Result):
    """How much a design owes to the luck of the pilot. From Model.bootstrap.

    Attributes
    ----------
    times
        The design of each replicate: replicates x p.
    candidates, frequency
        Each allowed time, and the share of replicates that chose it.
    r2, r2_lower, r2_upper, level
        The design's R², corrected for the optimism of choosing and scoring on one pilot, and its interval.
    rmse, rmse_lower, rmse_upper
        The same as an error in the target's units; None for a blend of targets.
    design, bagged
        The design from the whole pilot, and the one that is best on average over the replicates.

    Examples
    --------
    >>> bootstrap = optdes.fit(optdes.simulate(60), method="sample").bootstrap(3, replicates=20)
    >>> bootstrap.r2_lower <= bootstrap.r2 <= bootstrap.r2_upper, round(float(bootstrap.frequency.sum()), 9)
    (True, 3.0)
    """

    times: Times
    candidates: Times
    frequency: Floats
    r2: float
    r2_lower: float
    r2_upper: float
    level: float
    design: Design
    bagged: Design
    model: Model
    _times: Floats
    _candidates: Floats
    rmse: float | None = None
    rmse_lower: float | None = None
    rmse_upper: float | None = None

    @staticmethod
    def _of(model: Model, fields: Fields, options: Options) -> Bootstrap:
        design, bagged = (Design._of(model, part(fields, name), options) for name in ("design", "bagged"))
        return Bootstrap(model._scale.decode(fields["times"]), model._scale.decode(fields["candidates"]),
                         fields["frequency"], fields["r2"], fields["r2_lower"], fields["r2_upper"], fields["level"],
                         design, bagged, model, fields["times"], fields["candidates"],
                         fields.get("rmse"), fields.get("rmse_lower"), fields.get("rmse_upper"))

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each allowed time.

        >>> list(optdes.fit(optdes.simulate(60), method="sample").bootstrap(3, replicates=20).to_frame())
        ['time', 'frequency']
        """
        return frame([(self.model.labels["time"], self.candidates), ("frequency", self.frequency)])

    def plot(self, ax: Any = None) -> Any:
        """Draws how often each time is chosen, and returns the Axes.

        >>> ax = optdes.fit(optdes.simulate(60), method="sample").bootstrap(3, replicates=20).plot()
        """
        return plots().plot_bootstrap(self, ax)

    def __repr__(self) -> str:
        show = self.model._show
        favourites = np.argsort(-self.frequency, kind="stable")[:len(self.design.times) + 2]
        interval = f"{100 * self.level:g}% interval {self.r2_lower:.4f} to {self.r2_upper:.4f}"
        return listing(f"Bootstrap of the design, {count(len(self.times), 'replicate')}", [
            ("design", show(*self.design._times)),
            ("bagged design", show(*self.bagged._times)),
            ("rmse corrected", self._error()),
            ("R² on the pilot", f"{self.design.r2:.4f}"),
            ("R² corrected", f"{self.r2:.4f} ({interval})"),
            ("allowing for", losses(self.design)),
            ("chosen most", ", ".join(f"{show(self._candidates[i])} ({self.frequency[i]:.0%})"
                                      for i in favourites if self.frequency[i] > 0)),
        ])

    def _error(self) -> str | None:
        if self.rmse is None or self.rmse_lower is None or self.rmse_upper is None:
            return None
        interval = f"{100 * self.level:g}% interval {show_error(self.rmse_lower)} to {show_error(self.rmse_upper)}"
        return f"{show_error(self.rmse)} in {quantity(self.design)} ({interval})"
