"""What the search benchmarks share: timing, the yardstick and Markdown tables."""
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import optdes


def seconds(*calls: Callable[[], object]) -> list[float]:
    """The quickest run of each call. They take turns, at least three times and for at least a second."""
    times: list[list[float]] = [[] for _ in calls]
    began = time.perf_counter()
    while len(times[0]) < 3 or time.perf_counter() - began < 1:
        for call, own in zip(calls, times):
            start = time.perf_counter()
            call()
            own.append(time.perf_counter() - start)
    return [min(own) for own in times]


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


def start_table(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def duration(time_taken: float) -> str:
    if time_taken < 1e-3:
        return f"{time_taken * 1e6:.0f} µs"
    return f"{time_taken * 1e3:.3g} ms" if time_taken < 0.9995 else f"{time_taken:.3g} s"
