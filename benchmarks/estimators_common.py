"""What the estimator studies share: pilots as tables with gaps, the paper's errors, and runs spread over the cores."""
import argparse
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import optdes

Floats = NDArray[np.float64]
SIZES = (2, 3, 4)


@dataclass(frozen=True)
class Subjects:
    """A row of values for each subject, with NaN where it was not seen."""

    times: Floats
    values: Floats
    responses: Floats | None

    def take(self, rows: NDArray[np.intp]) -> "Subjects":
        return Subjects(self.times, self.values[rows], None if self.responses is None else self.responses[rows])

    def thinned(self, fewest: int, most: int, rng: np.random.Generator) -> "Subjects":
        """Keeps a random number of each subject's values, at random times."""
        keys = np.where(np.isnan(self.values), 2, rng.random(self.values.shape))
        kept = keys.argsort(axis=1).argsort(axis=1) < rng.integers(fewest, most + 1, (len(keys), 1))
        return Subjects(self.times, np.where(kept, self.values, np.nan), self.responses)

    def fit(self, method: str) -> optdes.Model:
        """The model on all the times, even those at which nobody was seen."""
        return optdes.fit(self.values, time=self.times, response=self.responses, grid=self.times, method=method,
                          threads=1)


def errors(model: optdes.Model, p: int, test: Subjects, relative: bool = False) -> tuple[float, float]:
    """The ARE and APE (or ARE* and APE*) of the model's two designs, on subjects seen at all of its times."""
    def measure(target: str) -> tuple[optdes.Design, Floats]:
        design = model.design(p, target=target, threads=1)
        return design, test.values[:, np.abs(test.times[:, None] - design.times).argmin(axis=0)]

    def size(curves: Floats) -> float:
        return float(np.sqrt(np.mean(curves ** 2, axis=1)).mean())

    design, values = measure("trajectory")
    are = size(test.values - design.recover(values)) / (size(test.values) if relative else 1)
    if test.responses is None:
        return are, np.nan
    design, values = measure("response")
    ape = size((test.responses - design.predict(values))[None]) / (size(test.responses[None]) if relative else 1)
    return are, ape


def repeat(run: Callable[[int], Floats], runs: int) -> Floats:
    """The results of run(0), run(1) and so on, stacked."""
    with ProcessPoolExecutor(initializer=warnings.simplefilter, initargs=("ignore", optdes.OptDesWarning)) as pool:
        return np.array(list(pool.map(run, range(runs))))


def mean_and_error(draws: Floats, digits: int) -> str:
    """Each column's mean, with its standard error in brackets."""
    columns = draws.reshape(len(draws), -1).T
    if np.isnan(columns).all():
        return ""
    return " / ".join(f"{c.mean():.{digits}f} ({c.std(ddof=1) / np.sqrt(len(c)):.{digits}f})" for c in columns)


def runs_option(description: str | None, default: int) -> int:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=default, help="repetitions (default: %(default)s)")
    return int(parser.parse_args().runs)
