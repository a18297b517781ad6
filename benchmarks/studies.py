"""What the accuracy studies share: pilots as tables with gaps, public data, errors, and runs on all cores."""
import argparse
import csv
import os
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import optdes

Floats = NDArray[np.float64]
SIZES = (2, 3, 4)
FOLDER = Path(os.environ.get("OPTDES_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))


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

    def split(self, training: int, rng: np.random.Generator) -> tuple["Subjects", "Subjects"]:
        """So many subjects to train on, and those of the rest who were seen at every time."""
        order = rng.permutation(len(self.values))
        rest = order[training:]
        return self.take(order[:training]), self.take(rest[~np.isnan(self.values[rest]).any(axis=1)])

    def error(self, design: optdes.Design, relative: bool = False) -> float:
        """APE for a response design and ARE otherwise, or APE* and ARE*; computed apart from the kernel's scoring."""
        def size(curves: Floats) -> float:
            return float(np.sqrt(np.mean(curves ** 2, axis=1)).mean())

        measured = self.values[:, np.abs(self.times[:, None] - design.times).argmin(axis=0)]
        if design.target == "response" and self.responses is not None:
            misses, truth = (design.predict(measured) - self.responses)[None], self.responses[None]
        else:
            misses, truth = design.recover(measured) - self.values, self.values
        return size(misses) / (size(truth) if relative else 1)

    def random_error(self, like: optdes.Design, rng: np.random.Generator, relative: bool = False) -> float:
        """The median error of random designs with the same size, target and ridge."""
        schedules = (rng.choice(self.times, len(like.times), replace=False) for _ in range(11))
        return float(np.median([self.error(like.model.evaluate(times, like.target, ridge=like.ridge), relative)
                                for times in schedules]))

    @staticmethod
    def simulated(count: int, seed: int) -> "Subjects":
        """From the paper's model, seen at all 51 times."""
        rows = optdes.simulate(count, seed=seed)
        return Subjects(rows["time"][:51], rows["value"].reshape(count, 51), rows["response"][::51])

    @staticmethod
    def public(name: str) -> "Subjects":
        table = read(name)
        subjects = table[:, 0].astype(int)
        times, columns = np.unique(table[:, 1], return_inverse=True)
        values = np.full((subjects.max() + 1, len(times)), np.nan)
        values[subjects, columns] = table[:, 2]
        first_rows = np.unique(subjects, return_index=True)[1]
        return Subjects(times, values, table[first_rows, 3] if table.shape[1] > 3 else None)


def errors(model: optdes.Model, p: int, test: Subjects, relative: bool = False) -> tuple[float, float]:
    """The ARE and APE (or ARE* and APE*) of the model's two designs."""
    def error(target: str) -> float:
        return test.error(model.design(p, target=target, threads=1), relative)

    return error("trajectory"), np.nan if test.responses is None else error("response")


def is_present(name: str) -> bool:
    return name == "bilirubin" or (FOLDER / f"{name}.csv").exists()


@cache
def read(name: str) -> Floats:
    """A row for each measurement: the subject's number, the time, the value, and any response."""
    if name == "bilirubin":
        rows = list(zip(*optdes.example_data(name).values()))
    else:
        with open(FOLDER / f"{name}.csv", newline="") as file:
            rows = [tuple(cells) for cells in csv.reader(file) if cells[2]][1:]
    subjects = np.unique([cells[0] for cells in rows], return_inverse=True)[1]
    return np.column_stack([subjects, np.array([cells[1:] for cells in rows], dtype=float)])


def repeat(run: Callable[[int], Any], runs: int) -> NDArray[Any]:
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
