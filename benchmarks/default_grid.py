"""The default grid: how often it finds a protocol, how often it finds one that is not there, and what it costs."""
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

import optdes
from report import row, start_table
from studies import repeat, runs_option

Floats = NDArray[np.float64]
Times = Callable[[np.random.Generator], Floats]
Rows = dict[str, Floats]

SIZES = [5, 12, 25, 60, 200, 1000]
HOURS = np.array([0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 12, 24, 48, 72])
DAYS = np.array([0.0, 7, 14, 21, 28, 42, 56, 84])
YEARS = np.array([0, 0.5, 1, 2, 3, 4, 5, 6, 7, 8])
MONTHS = np.array([0, 1, 2, 3, 6, 9, 12, 18, 24]) / 12


def jittered(protocol: Floats, share: float, random: np.random.Generator) -> Floats:
    """Normal errors after the first visit, whose deviation is a share of the nearest step."""
    steps = np.diff(protocol)
    nearest = np.minimum(np.append(0, steps), np.append(steps, np.inf))
    return np.asarray(random.normal(protocol, share * nearest))


def in_proportion(share: float, random: np.random.Generator) -> Floats:
    return np.asarray(random.normal(HOURS, share * HOURS))


def whole_days(most: int, random: np.random.Generator) -> Floats:
    return np.asarray(DAYS + (DAYS > 0) * random.integers(-most, most + 1, len(DAYS)))


def crowded(random: np.random.Generator) -> Floats:
    return np.asarray(0.1 * 720 ** random.random(6))


PROTOCOLS: dict[str, tuple[Floats, Times]] = {
    "14 times in 72 hours, off by 3%": (HOURS, partial(in_proportion, 0.03)),
    "the same, off by 6%": (HOURS, partial(in_proportion, 0.06)),
    "the same, always late": (HOURS, lambda random: np.round(HOURS + random.exponential(0.03 * np.sqrt(HOURS)), 2)),
    "the same, 4 of the 14 each": (HOURS, lambda random: random.permutation(in_proportion(0.03, random))[:4]),
    "weeks in days, ± 1": (DAYS, partial(whole_days, 1)),
    "the same, ± 2": (DAYS, partial(whole_days, 2)),
    "the same, ± 1 and 0-2 unscheduled": (
        DAYS, lambda random: np.append(whole_days(1, random), random.integers(0, 85, random.integers(3)))),
    "months in years, off by 0.1 step": (MONTHS, partial(jittered, MONTHS, 0.1)),
    "yearly, off by 0.1 step, 15% leave at each": (
        YEARS, lambda random: jittered(YEARS, 0.1, random)[:1 + random.geometric(0.15)]),
    "yearly, off by 0.2 step": (YEARS, partial(jittered, YEARS, 0.2)),
}

SCATTERED: dict[str, Times] = {
    "2 anywhere": lambda random: random.random(2),
    "4-8 anywhere": lambda random: random.random(random.integers(4, 9)),
    "5 on any days of a year": lambda random: np.floor(365 * random.random(5)),
    "an exact baseline, 3 anywhere": lambda random: np.append(0, random.random(3)),
    "exact first and last, 2 between": lambda random: np.append([0, 1], random.random(2)),
    "one in each of 6 periods": lambda random: np.arange(6) + random.random(6),
    "yearly from any age": lambda random: 10 * random.random() + random.normal(np.arange(4), 0.05),
    "6 that crowd early": crowded,
    "6 of 51 shared times": lambda random: random.permutation(np.linspace(0, 10, 51))[:6],
}


def level(times: Floats, random: np.random.Generator) -> Floats:
    return np.asarray(random.normal(random.normal(), 0.3, len(times)))


def drug(times: Floats, random: np.random.Generator) -> Floats:
    """A peak within the first hour or so, and a slow tail."""
    height, absorption, decay, tail = np.array([10, 3, 0.5, 1]) * random.lognormal(0, 0.3, 4)
    unabsorbed = np.exp(-absorption * times)
    curve = height * (np.exp(-decay * times) - unabsorbed) + tail * (np.exp(-0.03 * times) - unabsorbed)
    return np.asarray(random.normal(curve, 0.2))


def simulate(
        subjects: int, times: Times, curve: Callable[[Floats, np.random.Generator], Floats], seed: int) -> Rows:
    random = np.random.default_rng(seed)
    own = [times(random) for _ in range(subjects)]
    return {"id": np.repeat(np.arange(subjects), [len(visits) for visits in own]), "time": np.concatenate(own),
            "value": np.concatenate([curve(visits, random) for visits in own])}


def default_grid(pilot: Rows) -> tuple[str, Floats]:
    """The grid does not depend on the estimator, so the quickest serves."""
    model = optdes.fit(pilot, method="smooth", bandwidth=np.ptp(pilot["time"]), threads=1)
    return (model.pilot or {})["grid_kind"], np.asarray(model.grid)


def recovery(name: str, subjects: int, run: int) -> list[bool]:
    protocol, times = PROTOCOLS[name]
    kind, grid = default_grid(simulate(subjects, times, level, run))
    return [len(grid) == len(protocol) and np.allclose(grid, protocol, rtol=1e-9), kind == "nominal"]


def detection(name: str, has_peak: bool, subjects: int, run: int) -> list[bool]:
    kind, _ = default_grid(simulate(subjects, SCATTERED[name], drug if has_peak else level, run))
    return [kind == "nominal", kind == "refined"]


def held_out_error(model: optdes.Model, test: Rows) -> float:
    """Of each subject's other measurements, predicted from the three at the rows 0, 2 and 4."""
    position = np.arange(len(test["id"])) - np.searchsorted(test["id"], test["id"])
    used = np.isin(position, [0, 2, 4])
    curves = model.recover({name: column[used] for name, column in test.items()}).values
    left_out = zip(test["id"][~used], test["time"][~used], test["value"][~used])
    grid = np.asarray(model.grid)
    return float(np.sqrt(np.mean([(value - np.interp(time, grid, curves[i])) ** 2 for i, time, value in left_out])))


def shuffled_protocol(random: np.random.Generator) -> Floats:
    return random.permutation(in_proportion(0.03, random))


def errors(times: Times, method: str, run: int) -> list[float]:
    pilot, test = simulate(60, times, drug, 2 * run), simulate(200, times, drug, 2 * run + 1)
    even = np.linspace(pilot["time"].min(), pilot["time"].max(), 51)
    return [held_out_error(optdes.fit(pilot, method=method, grid=grid, threads=1), test) for grid in (even, None)]


def print_rates(name: str, one_run: Callable[[int, int], list[bool]], runs: int) -> None:
    rates = [100 * repeat(partial(one_run, subjects), runs).mean(axis=0) for subjects in SIZES]
    row(name, *(f"{first:.0f} ({second:.0f})" for first, second in rates))


if __name__ == "__main__":
    runs = runs_option(__doc__, 100)
    sizes = [f"n = {subjects}" for subjects in SIZES]
    start_table(f"Protocols: % of {runs} pilots whose grid is exactly the protocol (is nominal)", "visits", *sizes)
    for name in PROTOCOLS:
        print_rates(name, partial(recovery, name), runs)

    start_table(f"Scattered visits: % of {runs} pilots whose grid is nominal (is refined)", "visits", *sizes)
    for name in SCATTERED:
        print_rates(name, partial(detection, name, False), runs)
    print_rates("6 that crowd early, around a peak", partial(detection, "6 that crowd early", True), runs)

    fits = max(2, runs // 10)
    start_table(f"Held-out error of drug curves from three visits: 60 subjects, mean of {fits} pilots",
                "visits", "method", "51 even times", "default grid")
    for name, times, methods in [("14 times, off by 3%", shuffled_protocol, ["likelihood", "smooth", "sample"]),
                                 ("6 that crowd early", crowded, ["likelihood", "smooth"])]:
        for method in methods:
            row(name, method, *(f"{error:.2f}" for error in repeat(partial(errors, times, method), fits).mean(axis=0)))
