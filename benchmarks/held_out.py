"""Test subjects seen at every time, and a design's errors on them, computed apart from the kernel's own scoring."""
import argparse
import csv
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

import optdes

Floats = NDArray[np.float64]
Result = TypeVar("Result")
DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@dataclass(frozen=True)
class Curves:
    times: Floats
    values: Floats
    responses: Floats | None

    @staticmethod
    def simulated(subjects: int, seed: int) -> "Curves":
        rows = optdes.simulate(subjects, seed=seed)
        return Curves(rows["time"][:51], rows["value"].reshape(subjects, 51), rows["response"][::51])

    @staticmethod
    def read(name: str) -> "Curves":
        """The subjects of a public data set that were seen at every time."""
        with open(DATA / f"{name}.csv", newline="") as file:
            rows = list(csv.DictReader(file))
        ids, subject = np.unique([row["id"] for row in rows], return_inverse=True)
        times, column = np.unique([float(row["time"]) for row in rows], return_inverse=True)
        values, responses = np.full((len(ids), len(times)), np.nan), np.zeros(len(ids))
        values[subject, column] = [float(row["value"] or "nan") for row in rows]
        responses[subject] = [float(row.get("response") or "nan") for row in rows]
        complete = np.isfinite(values).all(axis=1)
        return Curves(times, values[complete], responses[complete] if "response" in rows[0] else None)

    def split(self, training: int, random: np.random.Generator) -> tuple["Curves", "Curves"]:
        first, second = (Curves(self.times, self.values[rows], None if self.responses is None else self.responses[rows])
                         for rows in np.split(random.permutation(len(self.values)), [training]))
        return first, second

    def thinned(self, fewest: int, most: int, random: np.random.Generator) -> "Curves":
        ranks = random.random(self.values.shape).argsort(axis=1)
        kept = ranks < random.integers(fewest, most + 1, (len(self.values), 1))
        return Curves(self.times, np.where(kept, self.values, np.nan), self.responses)

    def fit(self, method: str) -> optdes.Model:
        return optdes.fit(self.values, time=self.times, response=self.responses, grid=self.times, method=method)

    def error(self, design: optdes.Design, relative: bool = False) -> float:
        """APE for a response design and ARE otherwise; APE* and ARE* if relative."""
        measured = self.values[:, np.abs(self.times[:, None] - np.asarray(design.times)).argmin(axis=0)]
        if design.target == "response" and self.responses is not None:
            errors, truth = (design.predict(measured) - self.responses)[None], self.responses[None]
        else:
            errors, truth = design.recover(measured) - self.values, self.values
        return mean_root_square(errors) / (mean_root_square(truth) if relative else 1)

    def random_error(self, like: optdes.Design, model: optdes.Model, random: np.random.Generator,
                     relative: bool = False) -> float:
        """The median error of random designs with the same size, target and ridge."""
        schedules = (random.choice(self.times, len(like.times), replace=False) for _ in range(11))
        return float(np.median([self.error(model.evaluate(times, like.target, ridge=like.ridge), relative)
                                for times in schedules]))


def mean_root_square(rows: Floats) -> float:
    return float(np.sqrt((rows ** 2).mean(axis=1)).mean())


def runs_option(description: str | None, default: int) -> int:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--runs", type=int, default=default)
    return int(parser.parse_args().runs)


def repeat(run: Callable[[int], Result], runs: int) -> list[Result]:
    """Runs 0, 1, ... on all cores. Warnings about single pilots are of no interest in a study."""
    with ProcessPoolExecutor(initializer=warnings.simplefilter, initargs=("ignore", optdes.OptDesWarning)) as pool:
        return list(pool.map(run, range(runs)))


def mean_and_error(numbers: Any, digits: int = 2) -> str:
    return f"{np.mean(numbers):.{digits}f} ± {np.std(numbers, ddof=1) / np.sqrt(len(numbers)):.{digits}f}"
