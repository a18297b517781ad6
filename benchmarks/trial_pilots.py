"""How a trial's planned size and its range hold against the true model, for small and sparse pilots.

    python benchmarks/trial_pilots.py [runs]
"""
import sys
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from report import row, start_table
from studies import Floats

import optdes

MONTHS = np.arange(0, 25.0, 2)
LAG = np.abs(np.subtract.outer(MONTHS, MONTHS))
PRODUCT = np.outer(MONTHS, MONTHS)
ESTIMANDS = ("shape", "final", "slope")
TRUTHS = {
    "slope and a short memory": (4 + 0.02 * PRODUCT + 3 * np.exp(-LAG / 6), 1.0),
    "random intercept and slope": (4 + 0.01 * PRODUCT, 1.0),
    "random walk": (2 + 0.3 * np.minimum.outer(MONTHS, MONTHS), 0.3),
    "smooth, with little noise": (5 * (1 + LAG / 6) * np.exp(-LAG / 6), 0.05),
}


@dataclass(frozen=True)
class Pilot:
    """Everybody is seen every two months, unless they drop out or have only a few visits at random."""

    subjects: int
    drops_out: bool = False
    is_sparse: bool = False
    method: str = "auto"
    tail_freedom: float | None = None

    def fit(self, covariance: Floats, noise: float, rng: np.random.Generator) -> optdes.Model:
        measured = covariance + noise * np.eye(len(MONTHS))
        values = rng.multivariate_normal(0 * MONTHS, measured, self.subjects)
        if self.tail_freedom:
            values *= np.sqrt((self.tail_freedom - 2) / rng.chisquare(self.tail_freedom, (self.subjects, 1)))
        values += 10 + 3 * np.sqrt(MONTHS / 24)
        if self.drops_out:
            values[rng.random((self.subjects, 1)) > np.exp(-0.04 * MONTHS)] = np.nan
        if self.is_sparse:
            ranks = rng.random(values.shape).argsort(axis=1)
            values[ranks >= rng.integers(2, 6, (self.subjects, 1))] = np.nan
        return optdes.fit(values, time=MONTHS, method=self.method, threads=1)


PILOTS = {
    "12, complete": Pilot(12),
    "40, complete": Pilot(40),
    "60, with dropout": Pilot(60, drops_out=True),
    "50, with 2-5 visits": Pilot(50, is_sparse=True),
    "200, with 2-5 visits": Pilot(200, is_sparse=True),
    "12, complete, by `sample`": Pilot(12, method="sample"),
    "50, with 2-5 visits, by `smooth`": Pilot(50, is_sparse=True, method="smooth"),
    "40, complete, with heavy tails": Pilot(40, tail_freedom=6),
}


def judge(model: optdes.Model, truth: optdes.Model, estimand: str) -> tuple[float, float, float, bool, bool]:
    """The subjects really needed over those planned; the same without the uncertainty; the true power; the misses."""
    options: dict[str, Any] = {"effect": lambda month: 0.02 * month, "estimand": estimand, "candidates": MONTHS,
                               "retention": lambda month: np.exp(-0.02 * month), "threads": 1}

    def shortfall(trial: optdes.Trial) -> float:
        return truth.trial(times=trial.times, **options).unrounded_subjects[0] / trial.unrounded_subjects[0]

    trial = model.trial(4, **options)
    plain = optdes.Model(model.grid, model.covariance, model.noise_variance).trial(4, **options)
    assert trial.subjects_range is not None
    needed = sum(truth.trial(times=trial.times, **options).subjects)
    power = truth.trial(times=trial.times, subjects=trial.subjects, **options).power
    return shortfall(trial), shortfall(plain), power, needed < trial.subjects_range[0], needed > trial.subjects_range[1]


def main(runs: int) -> None:
    start_table(f"Plans of four visits from {runs * len(TRUTHS)} pilots each: medians, and % of ranges",
                "pilot", "estimand", "needed / planned (5% to 95%)", "with the fitted covariance", "true power",
                "need is below the range", "above it")
    for number, (name, pilot) in enumerate(PILOTS.items()):
        pairs = [(pilot.fit(covariance, noise, np.random.default_rng([number, kind, run])),
                  optdes.Model(MONTHS, covariance, noise))
                 for kind, (covariance, noise) in enumerate(TRUTHS.values()) for run in range(runs)]
        for estimand in ESTIMANDS:
            shortfall, plain, power, below, above = np.array([judge(*pair, estimand) for pair in pairs]).T
            row(name, estimand, "{:.2f} ({:.2f} to {:.2f})".format(*np.quantile(shortfall, [0.5, 0.05, 0.95])),
                f"{np.median(plain):.2f}", f"{np.median(power):.0%}", f"{100 * below.mean():.1f}",
                f"{100 * above.mean():.1f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", optdes.OptDesWarning)
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 50)
