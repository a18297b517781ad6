"""The picture of a trial: its power against its subjects."""
from __future__ import annotations

from itertools import cycle
from typing import Any

from matplotlib import ticker

from .._base.text import count
from .._results.trial import Trial
from .canvas import DESIGN, GREY, INK, SERIES, legend, start


def plot_trial(trial: Trial, ax: Any) -> Any:
    ax = start(ax, "Power for each number of visits")
    subjects, total = trial._fields["curves.subjects"], sum(trial.subjects)
    others = cycle([(colour, style) for style in ("-", "--") for colour in SERIES if colour != DESIGN])
    for size, power in zip(trial._sizes, trial._fields["curves.power"]):
        is_plan = len(size["times"]) == len(trial.times)
        colour, style = (DESIGN, "-") if is_plan else next(others)
        ax.plot(subjects, power, style, color=colour, linewidth=2.6 if is_plan else 1.2, zorder=3 + is_plan,
                label=count(len(size["times"]), "visit"))
    ax.axhline(trial.power, color=GREY, linestyle=":", zorder=1)
    ax.plot(total, trial.power, "o", color=INK, zorder=6, label=f"planned: {total:,}, {trial.power:.0%}")
    if trial.power_range is not None:
        ax.plot([total, total], trial.power_range, "_-", color=INK, linewidth=1, zorder=5,
                label=f"{100 * trial.level:g}% range, given the pilot")
    ax.set(xlabel="subjects in all", ylabel="power", xlim=(0, subjects[-1]), ylim=(0, 1))
    ax.yaxis.set_major_formatter(ticker.PercentFormatter(1, decimals=0))
    legend(ax, loc="best" if trial.power < 0.5 else "lower right")
    return ax
