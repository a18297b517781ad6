"""Populations whose curves are known without noise, for the studies of small pilots."""
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from estimators_study import LAG, PROCESSES, Process, T, bump, matern, spanned_by
from studies import Floats

import optdes

HOURS = np.array([0.25, 0.5, 1, 2, 3.5, 5, 7, 9, 12, 24])
MONTHS = np.array([0, 1, 2, 3, 6, 9, 12, 18, 24.0])
DAYS = np.arange(31.0)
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


def logistic(days: Floats, rng: np.random.Generator) -> Floats:
    """A culture that takes off on a day of its own."""
    plateau, midpoint, width = rng.normal([10, 14, 2.5], [1.5, 2.5, 0.3], (len(days), 3)).T[..., None]
    curves: Floats = plateau / (1 + np.exp((midpoint - days) / width))
    return curves


def surge(days: Floats, rng: np.random.Generator) -> Floats:
    """A hormone with a log-normal baseline, and a surge whose height and day vary."""
    baseline, height, day = rng.normal([0.7, 1.8, 15], [0.3, 0.3, 1.2], (len(days), 3)).T[..., None]
    curves: Floats = np.exp(baseline) + np.exp(height - ((days - day) / 3) ** 2 / 2)
    return curves


def on_even_times(process: Process) -> Population:
    exact = replace(process, noise=0.0)
    return Population(T, lambda times, rng: exact.draw(len(times), rng).values,
                      lambda times, curves: np.sqrt(process.noise) + 0 * curves)


def gaussian(mean: Floats, covariance: Floats, noise: float) -> Population:
    return on_even_times(Process(0, mean, covariance, noise, T, 1))


PAPER = optdes.simulation_model()
EVEN = {"the paper's": gaussian(PAPER.mean, PAPER.covariance, 0.25),
        **{name: on_even_times(process) for name, process in PROCESSES.items()}}
PROTOCOLS = {
    "drug, constant noise": Population(HOURS, drug, lambda times, curves: 0.4 + 0 * curves, 0.03),
    "drug, 7% noise": Population(HOURS, drug, lambda times, curves: 0.07 * curves, 0.03),
    "infant growth": Population(MONTHS, growth, lambda times, curves: 0.5 + 0 * curves, 0.03),
}

# These played no part in setting the estimator's constants.
UNSEEN = {
    "random walk from a spread": gaussian(2 * T, 0.5 + np.minimum.outer(T, T), 0.1),
    "Matérn, with a dip": gaussian(-2 * bump(0.3, 0.1), matern(0.12), 0.15),
    "slope and a short memory": gaussian(5 - T, spanned_by(1 + 0 * T, 2 * T - 1) + 0.5 * np.exp(-LAG / 0.3), 0.3),
    "logistic growth": Population(DAYS, logistic, lambda times, curves: 0.4 + 0 * curves),
    "hormone surge, 10% noise": Population(DAYS, surge, lambda times, curves: 0.1 * curves),
}
POPULATIONS = {**EVEN, **PROTOCOLS, **UNSEEN}
