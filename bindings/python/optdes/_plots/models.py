"""The picture of a model: its covariance surface, and where the pilot informs it."""
from __future__ import annotations

from typing import Any

import numpy as np

from .._base.types import Floats
from .._model.model import Model
from .canvas import INK, TimeAxis, legend_below, start

_MOST_CELLS = 400
_MOST_DOTS = 60

# Leaves the darkest colours unused, so that the dots show on every cell.
_HEADROOM = 1.4


def plot_model(model: Model, ax: Any) -> Any:
    ax = start(ax, f"Covariance of {model._modelled}", square=True)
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
