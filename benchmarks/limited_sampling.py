"""The area under the curve from three samples: OptDes's formula against best-subset regression, on held-out people.

Both are used as printed: a sample goes in as if taken at its nominal time. The reference is the trapezoid of a
profile's own samples. It is computed here, apart from the kernel's scoring.
"""
import csv
from dataclasses import dataclass
from functools import cache, partial
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

import optdes
from report import row, start_table
from studies import FOLDER, Floats, Subjects, is_present, repeat, runs_option

Rows = NDArray[np.intp]

STUDIES = FOLDER.parent / "studies"
P, FOLDS, FEW = 3, 5, 15
SMALL_PILOTS_PER_RUN = 10
METHODS = ("default", "log", "the curve without noise")

# The later protocol, which four fifths of the profiles follow. The earlier one's times are 0.05 h before these.
MAVOGLURANT_HOURS = (0.2, 0.417, 0.583, 0.75, 1.25, 2.25, 3.25, 4.25, 6.25, 8.25, 12.25, 24.2)
TABLES = ("berkeley_growth", "bike_saturdays", "dti_rcst_baseline", "tecator")
NAMES = ("mavoglurant", "glucose", "insulin", *TABLES)


@dataclass(frozen=True)
class Profiles:
    """Each profile's times and values, and the person that it belongs to."""

    times: list[Floats]
    values: list[Floats]
    people: Rows
    nominal: Floats
    window: tuple[float, float]

    def at(self, rows: Rows, times: Floats) -> Floats:
        """The samples nearest to some times."""
        return np.array([self.values[i][np.abs(self.times[i][:, None] - times).argmin(axis=0)] for i in rows])

    def areas(self, rows: Rows) -> Floats:
        def area(times: Floats, values: Floats) -> float:
            start, end = self.window
            nodes = np.concatenate([[start], times[(times > start) & (times < end)], [end]])
            heights = np.interp(nodes, times, values)
            return float(np.diff(nodes) @ (heights[1:] + heights[:-1]) / 2)

        return np.array([area(self.times[i], self.values[i]) for i in rows])

    def spanning(self, rows: Rows) -> Rows:
        """Those whose samples reach the window's end. Only they have an area to regress on, or to test."""
        return rows[[self.times[i][-1] >= self.window[1] for i in rows]]


def exists(name: str) -> bool:
    file = "mavoglurant" if name == "mavoglurant" else "ogtt_glucose_insulin"
    return is_present(name) if name in TABLES else (STUDIES / f"{file}.csv").exists()


def read_study(name: str) -> list[dict[str, str]]:
    with open(STUDIES / f"{name}.csv", newline="") as file:
        return list(csv.DictReader(file))


@cache
def load(name: str) -> Profiles:
    if name == "mavoglurant":
        return load_mavoglurant()
    if name in TABLES:
        subjects = Subjects.public(name)
        times, table = subjects.times, subjects.values[~np.isnan(subjects.values).any(axis=1)]
    else:
        times = np.arange(0.0, 121, 30)
        table = np.array([[float(cells[f"ogtt_{name}_{minute:03.0f}"]) for minute in times]
                          for cells in read_study("ogtt_glucose_insulin")])
    return Profiles([times] * len(table), list(table), np.arange(len(table)), times, (times[0], times[-1]))


def load_mavoglurant() -> Profiles:
    """A profile is ID with OCC. A sample with MDV 1 has no value."""
    samples: dict[tuple[int, str], list[tuple[float, float]]] = {}
    for cells in read_study("mavoglurant"):
        if cells["EVID"] == cells["MDV"] == "0":
            samples.setdefault((int(cells["ID"]), cells["OCC"]), []).append((float(cells["TIME"]), float(cells["DV"])))
    tables = [np.array(own).T for own in samples.values()]
    return Profiles([table[0] for table in tables], [table[1] for table in tables],
                    np.array([person for person, _ in samples]), np.array(MAVOGLURANT_HOURS), (0.2, 24))


def best_subset(data: Profiles, training: Rows, test: Rows) -> Floats:
    """Least squares with an intercept, on the P nominal times that leave the least residual."""
    training = data.spanning(training)
    samples, areas = data.at(training, data.nominal), data.areas(training)
    centred = samples - samples.mean(axis=0)
    gram, cross = centred.T @ centred, centred.T @ areas
    subsets = np.array(list(combinations(range(len(data.nominal)), P)))
    slopes = np.linalg.solve(gram[subsets[:, :, None], subsets[:, None, :]], cross[subsets][:, :, None])[:, :, 0]
    best = (slopes * cross[subsets]).sum(axis=1).argmax()
    return areas.mean() + (data.at(test, data.nominal) - samples.mean(axis=0))[:, subsets[best]] @ slopes[best]


def by_formula(model: optdes.Model, data: Profiles, test: Rows) -> Floats:
    target = optdes.Integral(window=data.window)
    formula = model.design(P, target=target, window=(None, data.nominal[-1] * 1.01), threads=1).formula(quiet=True)
    samples = data.at(test, formula.times)
    if formula.form == "linear":
        return np.asarray(formula.intercept + samples @ formula.coefficients)
    return np.asarray(np.exp(formula.intercept + np.log(samples) @ formula.coefficients))


def squared_errors(data: Profiles, people: Rows) -> Floats:
    """Trained on some people: the number of others tested, and each method's sum of squared relative errors."""
    is_training = np.isin(data.people, people)
    training, test = np.flatnonzero(is_training), data.spanning(np.flatnonzero(~is_training))
    plain, logged = (optdes.fit([data.values[i] for i in training], time=[data.times[i] for i in training],
                                transform=transform, threads=1) for transform in (None, "log"))
    # A model from its parts has no measured curves.
    latent = optdes.Model(plain.grid, plain.covariance, plain.noise_variance, mean=plain.mean)
    estimates = [best_subset(data, training, test), *(by_formula(one, data, test) for one in (plain, logged, latent))]
    return np.array([len(test), *np.sum((estimates / data.areas(test) - 1) ** 2, axis=1)])


def run(name: str, is_small: bool, seed: int) -> Floats:
    data, rng = load(name), np.random.default_rng([NAMES.index(name), is_small, seed])
    people = np.unique(data.people)
    if is_small:
        pilots = [rng.choice(people, FEW, replace=False) for _ in range(SMALL_PILOTS_PER_RUN)]
    else:
        shuffled = rng.permutation(people)
        pilots = [np.setdiff1d(people, shuffled[fold::FOLDS]) for fold in range(FOLDS)]
    return np.asarray(np.sum([squared_errors(data, pilot) for pilot in pilots], axis=0))


def cells(sums: Floats) -> list[str]:
    """The relative rmse of each method, with its ratio to the regression's and the standard error of that over runs."""
    errors = np.sqrt(sums[:, 1:].sum(axis=0) / sums[:, 0].sum())
    spread = np.sqrt(sums[:, 2:] / sums[:, [1]]).std(axis=0, ddof=1) / np.sqrt(len(sums))
    return [f"{100 * errors[0]:.3g}%", *(f"{100 * error:.3g}% ({error / errors[0]:.3f} ± {own:.3f})"
                                         for error, own in zip(errors[1:], spread))]


def main() -> None:
    runs = runs_option(__doc__, 10)
    for name in NAMES:
        if not exists(name):
            print(f"Skipped {name}: its file is not in {FOLDER} or {STUDIES}.")
    for is_small, title in (False, f"All people, in {FOLDS} folds"), (True, f"{FEW} people"):
        start_table(title, "data", "people", "best subset", *METHODS)
        for name in filter(exists, NAMES):
            row(name, len(set(load(name).people)), *cells(repeat(partial(run, name, is_small), runs)))


if __name__ == "__main__":
    main()
