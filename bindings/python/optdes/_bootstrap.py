"""The bootstrap of a design, here or on an executor."""
from __future__ import annotations

import math
from concurrent.futures import FIRST_EXCEPTION, CancelledError, Executor, Future, wait
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _calls, _fields, _progress
from ._design import Design
from ._errors import InputError
from ._results import Result, count, frame, listing, plots
from ._types import Fields, Floats, Options, Progress, Times

if TYPE_CHECKING:
    from ._model import Model

# Enough parts to keep a cluster busy, and few enough that sending the model with each stays cheap.
_MOST_PARTS = 50
_ATTEMPTS = 3
_POLL_SECONDS = 0.05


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
            ("R² on the pilot", f"{self.design.r2:.4f}"),
            ("R² corrected", f"{self.r2:.4f} ({interval})"),
            ("chosen most", ", ".join(f"{show(self._candidates[i])} ({self.frequency[i]:.0%})"
                                      for i in favourites if self.frequency[i] > 0)),
        ])


def run(model: Model, p: int, replicates: int, level: float, design_options: Options, executor: Executor | None,
        progress: Progress) -> Bootstrap:
    options = {**design_options, "replicates": replicates, "level": level}
    if executor is None or replicates < 1:
        fields = _calls.run("bootstrap", model._handle, p, options=options, progress=progress)
    else:
        parts = _run_parts(executor, model, p, replicates, options, progress)
        combined = _fields.write([field for part in parts for field in part.items()])
        fields = _calls.run("bootstrap_combine", model._handle, p, len(combined), combined, options=options,
                            progress=progress)
    design, bagged = (Design._of(model, _fields.part(fields, name), design_options) for name in ("design", "bagged"))
    return Bootstrap(model._scale.decode(fields["times"]), model._scale.decode(fields["candidates"]),
                     fields["frequency"], fields["r2"], fields["r2_lower"], fields["r2_upper"], fields["level"],
                     design, bagged, model, fields["times"], fields["candidates"])


def _run_parts(executor: Executor, model: Model, p: int, replicates: int, options: Options,
               progress: Progress) -> list[Fields]:
    if not hasattr(executor, "submit") or hasattr(executor, "get_executor"):
        raise InputError("executor must be a concurrent.futures executor. For Dask, pass client.get_executor().")
    size = math.ceil(replicates / _MOST_PARTS)
    listener = _progress.listener_for(progress)
    stop = _Stop()
    firsts = range(0, replicates, size)
    pending: dict[Future[Fields], tuple[int, int]] = {}
    parts: list[Fields] = []

    def submit(first: int, attempt: int) -> None:
        count = min(size, replicates - first)
        pending[executor.submit(bootstrap_part, model, p, first, count, options, stop, attempt)] = first, attempt

    try:
        for first in firsts:
            submit(first, 1)
        while pending:
            for future in wait(pending, _POLL_SECONDS, FIRST_EXCEPTION).done:
                first, attempt = pending.pop(future)
                try:
                    parts.append(future.result())
                except Exception as failure:
                    # A worker that dies while handing back its part fails it with some error of the executor's own.
                    if isinstance(failure, InputError) or attempt == _ATTEMPTS:
                        raise
                    submit(first, attempt + 1)
            if listener is not None and listener("bootstrap", len(parts) / len(firsts), math.nan):
                raise CancelledError("The call was cancelled.")
        return parts
    finally:
        stop.wanted = True
        for future in pending:
            future.cancel()
        _progress.close(listener)


class _Stop:
    """Ends the parts that run in this process once nobody waits for them. A copy sent elsewhere never fires."""

    wanted = False

    def __call__(self, stage: str, fraction: float, gap: float) -> bool:
        return self.wanted


def bootstrap_part(model: Model, p: int, first: int, count: int, options: Options, stop: _Stop,
                   attempt: int) -> Fields:
    """The attempt only tells the calls apart, so that an executor that caches results runs the part again."""
    # The executor already runs parts side by side.
    return _calls.fetch("bootstrap_part", model._handle, p, first, count, options={"threads": 1, **options},
                        progress=stop)
