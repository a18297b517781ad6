"""What a small pilot promises, against what new subjects deliver.

    python benchmarks/small_pilots.py [--runs 40]

Each run fits a pilot, finds the best three times for the trajectory, and recovers 1,000 new subjects, whose curves are
known without noise. A sparse pilot keeps 4-8 times of each subject.
"""
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from estimators_study import PROCESSES, T
from report import row, start_table
from studies import Floats, mean_and_error, repeat, runs_option

import optdes

P = 3
NEW_SUBJECTS = 1000
HOURS = np.array([0.25, 0.5, 1, 2, 3.5, 5, 7, 9, 12, 24])
MONTHS = np.array([0, 1, 2, 3, 6, 9, 12, 18, 24.0])
Curves = Callable[[Floats, np.random.Generator], Floats]


@dataclass(frozen=True)
class Population:
    """Curves at a row of times for each subject, and the noise's standard deviation at given times and values."""

    times: Floats
    curves: Curves
    deviation: Callable[[Floats, Floats], Floats]
    jitter: float = 0

    def draw(self, count: int, rng: np.random.Generator, jitter: float = 0) -> tuple[Floats, Floats, Floats]:
        """The times, the curves and their measurements."""
        times = self.times * (1 + jitter * rng.standard_normal((count, len(self.times))))
        curves = self.curves(times, rng)
        return times, curves, curves + self.deviation(times, curves) * rng.standard_normal(curves.shape)


def drug(hours: Floats, rng: np.random.Generator) -> Floats:
    """One compartment after an oral dose, with log-normal absorption, elimination and volume."""
    logarithms = rng.normal([0.4, -2.4, 2.2], [0.6, 0.25, 0.2], (len(hours), 3))
    absorption, elimination, level = np.exp(logarithms).T[..., None]
    shape = np.exp(-elimination * hours) - np.exp(-absorption * hours)
    curves: Floats = level * absorption / (absorption - elimination) * shape
    return curves


def growth(months: Floats, rng: np.random.Generator) -> Floats:
    """An infant's length: a size at birth, an early spurt and a steady pace."""
    birth, spurt, pace = rng.normal([50, 16, 0.9], [2, 2, 0.1], (len(months), 3)).T[..., None]
    curves: Floats = birth + spurt * (1 - np.exp(-months / 4)) + pace * months
    return curves


def on_even_times(name: str) -> Population:
    process = PROCESSES[name]
    exact = replace(process, noise=0.0)
    return Population(T, lambda times, rng: exact.draw(len(times), rng).values,
                      lambda times, curves: np.sqrt(process.noise) + 0 * curves)


EVEN = {name: on_even_times(name) for name in PROCESSES}
PROTOCOLS = {
    "drug, constant noise": Population(HOURS, drug, lambda times, curves: 0.4 + 0 * curves, 0.03),
    "drug, 7% noise": Population(HOURS, drug, lambda times, curves: 0.07 * curves, 0.03),
    "drug, 7% noise, exact times": Population(HOURS, drug, lambda times, curves: 0.07 * curves),
    "infant growth": Population(MONTHS, growth, lambda times, curves: 0.5 + 0 * curves, 0.03),
}
CASES = [*((name, 12, False) for name in EVEN), *((name, 20, True) for name in EVEN),
         *((name, subjects, False) for name in PROTOCOLS for subjects in (12, 40))]


def run(name: str, subjects: int, is_sparse: bool, seed: int) -> list[float]:
    population, rng = {**EVEN, **PROTOCOLS}[name], np.random.default_rng(seed)
    times, _, values = population.draw(subjects, rng, population.jitter)
    ranks = rng.random(times.shape).argsort(axis=1)
    seen = ranks < (rng.integers(4, 9, (subjects, 1)) if is_sparse else times.shape[1])
    pilot = {"id": np.nonzero(seen)[0], "time": times[seen], "value": values[seen]}
    grid = population.times
    design = optdes.fit(pilot, grid=grid, threads=1).design(P, threads=1)

    times, curves, values = population.draw(NEW_SUBJECTS, rng)
    visits = np.isin(grid, design.times)
    new = {"id": np.repeat(np.arange(NEW_SUBJECTS), P), "time": times[:, visits].ravel(),
           "value": values[:, visits].ravel()}
    recovered = design.model.recover(new)

    def over_time(table: Floats) -> float:
        return float(np.trapz(table.mean(axis=0), grid) / np.ptp(grid))

    achieved = 1 - over_time((recovered.values - curves) ** 2) / over_time((curves - curves.mean(axis=0)) ** 2)
    covered = over_time(1.0 * ((recovered.lower <= curves) & (curves <= recovered.upper)))
    noise = np.mean(design.model.noise_variance) / np.mean((values - curves) ** 2)
    return [design.r2, achieved, 100 * covered, noise]


if __name__ == "__main__":
    runs = runs_option(__doc__, 40)
    start_table(f"The trajectory from p = {P}: mean (standard error) of {runs} runs", "process", "pilot", "R² reported",
                "achieved", "% within the 95% bands", "noise variance, found over true")
    for name, subjects, is_sparse in CASES:
        results = repeat(partial(run, name, subjects, is_sparse), runs)
        row(name, f"{subjects} {'sparse' if is_sparse else 'dense'}",
            *(mean_and_error(results[:, k], digits) for k, digits in enumerate((3, 3, 1, 2))))
