"""What the search benchmarks share: the yardstick, a rough model and a retention curve."""
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import optdes


@contextmanager
def yardstick() -> Iterator[Callable[[int, int], tuple[float, float]]]:
    """Compiles yardstick.c, and gives a function from G and p to its seconds and R²."""
    with tempfile.TemporaryDirectory() as folder:
        program, source = Path(folder) / "yardstick", Path(__file__).with_name("yardstick.c")
        subprocess.run(["cc", "-O3", "-march=native", "-ffp-contract=fast", source, "-lm", "-o", program], check=True)

        def run(grid_size: int, p: int) -> tuple[float, float]:
            words = subprocess.check_output([program, str(grid_size), str(p)], text=True).split()
            return float(words[0]), float(words[2])

        yield run


def brownian_motion(grid_size: int) -> optdes.Model:
    """On [0, 1], with noise variance 0.01."""
    grid = np.linspace(0, 1, grid_size)
    return optdes.Model(grid, np.minimum.outer(grid, grid), 0.01)


def retention(model: optdes.Model) -> NDArray[np.float64]:
    """Falls evenly from 1 to 0.4 over the model's grid: 1 - 0.06 t for the paper's model."""
    grid = np.asarray(model.grid, dtype=np.float64)
    return np.interp(grid, [grid[0], grid[-1]], [1, 0.4])
