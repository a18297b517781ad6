"""Pictures of a model: its covariance surface, with where the pilot informs it, and its effects."""
from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Floats
from .._model.model import Model
from .canvas import INK, TimeAxis, legend_below, plain, start
from .groups import groups_of

_MOST_CELLS = 400
_MOST_DOTS = 60

# Leaves the darkest colours unused, so that the dots show on every cell.
_HEADROOM = 1.4


def plot_model(model: Model, kind: str, covariate: str | None, ax: Any) -> Any:
    if kind not in ("covariance", "effects"):
        raise InputError(f"kind must be one of 'covariance', 'effects', not {kind!r}.")
    is_of_effects = kind == "effects" or covariate is not None
    return _plot_effects(model, covariate, ax) if is_of_effects else _plot_covariance(model, ax)


def _plot_effects(model: Model, covariate: str | None, ax: Any) -> Any:
    if (groups := groups_of(model, covariate)) is None:
        raise InputError("The model has no covariates or classes whose effects could be drawn.")
    value, effect = model.labels["value"], model.effects.get(groups.name)
    remarks = [] if effect is None else [f"which explains {effect['r2']:.1%} of the variance between curves"]
    ax = start(ax, f"{'Geometric mean' if model.transform else 'Mean'} of {value} by {groups.name}", remarks=remarks)
    groups.draw(ax, TimeAxis.of(ax, model), model)
    ax.set_ylabel(plain(value))
    legend_below(ax)
    return ax


def _plot_covariance(model: Model, ax: Any) -> Any:
    remarks = [f"given {', '.join(model.covariates)}"] if model.covariates else []
    ax = start(ax, f"Covariance of {model._modelled}", square=True, remarks=remarks)
    x = TimeAxis.of(ax, model)
    TimeAxis.of(ax, model, "y")
    grid = x(model._grid)
    shown = np.unique(np.linspace(0, len(grid) - 1, _MOST_CELLS).round().astype(int))
    largest = np.abs(model.covariance).max()
    surface = ax.pcolormesh(grid[shown], grid[shown], model.covariance[np.ix_(shown, shown)], shading="nearest",
                            cmap="RdBu_r", vmin=-_HEADROOM * largest, vmax=_HEADROOM * largest, rasterized=True)
    bar = ax.figure.colorbar(surface, ax=ax, label="covariance", shrink=0.8)
    bar.ax.set_ylim(min(model.covariance.min(), 0), largest)
    if "data.offsets" in model._fields:
        _draw_pairs(ax, grid, model._pairs())
    return ax


def _draw_pairs(ax: Any, grid: Floats, counts: Floats) -> None:
    """Dots by the number of pairs, on one side of the diagonal so that the other shows the surface."""
    starts = np.arange(0, len(grid), -(-len(grid) // _MOST_DOTS))
    pooled = np.add.reduceat(np.add.reduceat(counts, starts, axis=0), starts, axis=1)
    widths = np.diff(starts, append=len(grid))
    centres = np.add.reduceat(grid, starts) / widths
    density = np.tril(pooled / np.outer(widths, widths), -1)
    rows, columns = np.nonzero(density)
    if not len(rows):
        return
    fullest = min(200 / len(starts), 5) ** 2
    sizes = fullest * np.clip(np.sqrt(density[rows, columns] / density.max()), 0.1, 1)
    ax.scatter(centres[rows], centres[columns], s=sizes, color=INK, linewidth=0, gid="pairs",
               label="pairs of visits in the pilot (larger: more)")
    legend_below(ax)
