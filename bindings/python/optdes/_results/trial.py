"""A trial of two arms: its visits, its subjects and its power."""
from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from .._base.text import column_table, count, listing, show_error, show_shares
from .._base.types import Fields, Floats, Times
from .._native.fields import part, parts
from .drawing import plots
from .owners import Model
from .result import Result, frame

_NO_LIMIT = 10 ** 9
_ESTIMANDS = {"shape": "the size of the effect's shape", "final": "the difference at the last visit",
              "slope": "the difference of slopes"}
_WHY_UNPROVEN = {"heuristic": "", "budget": ": the work allowed for a proof ran out",
                 "time_limit": ": stopped by the time limit"}


@dataclass(frozen=True, eq=False, repr=False)
class Trial(Result):
    """When to measure in a trial of two arms, and how many subjects to enrol. From Model.trial.

    Attributes
    ----------
    times, subjects, power
        The visits; the subjects to enrol, as (control, treated); and the power that they give.
    unrounded_subjects
        The subjects before rounding up.
    estimand, alpha, difference, standard_error
        The analysis; what it estimates (for "shape" the multiple of the effect, which is 1); and how well.
    cost
        That of the subjects and of the visits that they are expected to attend; None without costs.
    proven, stop_reason
        Whether no allowed schedule needs fewer subjects, or with costs is cheaper; and why the search ended.
    subjects_range, power_range, level
        The subjects in all that these times may really need, and the power that the plan may really have, given the
        pilot's size. None for a model made from its parts; the first also if the subjects were given.
    effect, retention, covariance
        What is assumed at the visits. The covariance includes the noise. effect is None if it was one number.
    protocol
        A sentence that states the plan and the analysis assumed.

    Examples
    --------
    >>> model = optdes.Model([0, 1], [[1, 0.5], [0.5, 1]], 0)
    >>> model.trial(1, effect=0.5, estimand="final").subjects
    (63, 63)
    """

    times: Times
    subjects: tuple[int, int]
    power: float
    unrounded_subjects: tuple[float, float]
    estimand: str
    alpha: float
    difference: float
    standard_error: float
    cost: float | None
    proven: bool
    stop_reason: str
    subjects_range: tuple[int, int] | None
    power_range: tuple[float, float] | None
    level: float
    effect: Floats | None
    retention: Floats
    covariance: Floats
    protocol: str
    model: Model
    _fields: Fields

    @staticmethod
    def _of(model: Model, fields: Fields) -> Trial:
        named = ("power", "estimand", "alpha", "difference", "standard_error", "stop_reason", "level", "retention",
                 "covariance", "protocol")
        return Trial(
            times=model._scale.decode(fields["times"]), subjects=_counts(fields["subjects"]),
            unrounded_subjects=_pair(fields["unrounded_subjects"]), cost=fields.get("cost"),
            proven=bool(fields["proven"]), effect=fields.get("effect"),
            subjects_range=_counts(fields["subjects_range"]) if "subjects_range" in fields else None,
            power_range=_pair(fields["power_range"]) if "power_range" in fields else None,
            model=model, _fields=fields, **{name: fields[name] for name in named})

    @property
    def sizes(self) -> tuple[Mapping[str, Any], ...]:
        """The times, subjects, power, cost and proof of the best plan for each number of visits that was looked at."""
        return tuple(self._plan(each) for each in self._sizes)

    @property
    def even(self) -> Mapping[str, Any] | None:
        """The same for as many visits, evenly spaced; None if the times were given."""
        return self._plan(even) if (even := part(self._fields, "even")) else None

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each number of visits.

        >>> list(optdes.simulation_model().trial(2, effect=lambda t: 0.1 * t).to_frame())
        ['p', 'control', 'treated', 'power', 'proven', 'times']
        """
        sizes = self.sizes
        return frame({
            "p": [len(size["times"]) for size in sizes], "control": [size["subjects"][0] for size in sizes],
            "treated": [size["subjects"][1] for size in sizes], "power": [size["power"] for size in sizes],
            "proven": [size["proven"] for size in sizes], "times": [tuple(size["times"]) for size in sizes],
            "cost": None if self.cost is None else [size["cost"] for size in sizes]})

    def plot(self, ax: Any = None) -> Any:
        """Draws the power against the subjects, for each number of visits, and returns the Axes.

        >>> ax = optdes.simulation_model().trial(2, effect=lambda t: 0.1 * t).plot()
        """
        return plots().plot_trial(self, ax)

    def __repr__(self) -> str:
        show = self.model._show
        plan = listing(self._title, [
            (self.model.labels["time"], show(*self._fields["times"])),
            ("subjects", f"{self.subjects[0]:,} control and {self.subjects[1]:,} treated"),
            ("power", f"{_percent(self.power)}, two-sided at {100 * self.alpha:g}%"),
            (f"{100 * self.level:g}% range", self._ranges()),
            ("cost", None if self.cost is None else _money(self.cost)),
            ("estimand", self._estimate()),
            ("effect", None if self.effect is None else ", ".join(f"{each + 0:.3g}" for each in self.effect)),
            ("still seen", show_shares(self.retention) if min(self.retention) < 1 else None),
            ("even times", self._even()),
            ("search", self._verdict()),
            ("note", self._fields.get("note")),
        ])
        return plan if len(self._sizes) == 1 else f"{plan}\n\n{self._tabulate()}"

    @property
    def _sizes(self) -> list[Fields]:
        return parts(self._fields, "sizes")

    @property
    def _title(self) -> str:
        return f"Trial of {count(sum(self.subjects), 'subject')}, with {count(len(self.times), 'visit')}"

    def _plan(self, fields: Fields) -> Mapping[str, Any]:
        return MappingProxyType({
            "times": self.model._scale.decode(fields["times"].copy()), "subjects": _counts(fields["subjects"]),
            "power": fields["power"], "cost": fields.get("cost"), "proven": bool(fields["proven"])})

    def _ranges(self) -> str | None:
        if self.power_range is None:
            return None
        power = "power {} to {}".format(*map(_percent, self.power_range))
        subjects = ""
        if self.subjects_range is not None:
            fewest, most = self.subjects_range
            subjects = f"{fewest:,} to {f'{most:,}' if most < _NO_LIMIT else 'any number of'} subjects, or "
        return f"{subjects}{power}, given the size of the pilot"

    def _estimate(self) -> str:
        unit = " per second" if self.estimand == "slope" and self.model._scale.kind in ("datetime", "duration") else ""
        return (f"{_ESTIMANDS[self.estimand]}: {self.difference:.4g}{unit}, "
                f"standard error {show_error(self.standard_error)}")

    def _even(self) -> str | None:
        even = part(self._fields, "even")
        if not even or (even["times"] == self._fields["times"]).all():
            return None
        cost = f", cost {_money(even['cost'])}" if "cost" in even else ""
        return (f"{self.model._show(*even['times'])}: {count(sum(_counts(even['subjects'])), 'subject')}, "
                f"power {_percent(even['power'])}{cost}")

    def _verdict(self) -> str | None:
        if self.stop_reason == "given":
            return None
        return "proven best" if self.proven else f"not proven best{_WHY_UNPROVEN[self.stop_reason]}"

    def _tabulate(self) -> str:
        sizes = self._sizes
        return column_table("Best plan for each number of visits", [
            ("p", [str(len(size["times"])) for size in sizes]),
            ("subjects", [f"{sum(_counts(size['subjects'])):,}" for size in sizes]),
            ("power", [_percent(size["power"]) for size in sizes]),
            ("cost", None if self.cost is None else [_money(size["cost"]) for size in sizes]),
            ("proven", ["yes" if size["proven"] else "no" for size in sizes]),
            (self.model.labels["time"], [self.model._show(*size["times"]) for size in sizes]),
        ])


def _pair(numbers: Floats) -> tuple[float, float]:
    return float(numbers[0]), float(numbers[1])


def _counts(numbers: Floats) -> tuple[int, int]:
    return int(numbers[0]), int(numbers[1])


def _percent(share: float) -> str:
    return f"{share:.1%}"


def _money(cost: float) -> str:
    return f"{cost:,.0f}" if cost >= 1000 else f"{cost:.4g}"
