"""Covariates and classes in simulations with a known truth.

    python benchmarks/covariates.py [--runs 40]

Each run fits a pilot, finds the best three times, and predicts 1,000 new subjects. A sparse pilot keeps 4-8 times of
each subject. The covariates are a sex, one of three arms and an age.
"""
import warnings
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from populations import POPULATIONS, Population
from report import row, start_table
from studies import Floats, mean_and_error, repeat, runs_option

import optdes

P = 3
NEW_SUBJECTS = 1000
NAMES = ["the paper's", "drug, 7% noise", "infant growth", "random walk from a spread", "Matérn, with a dip",
         "logistic growth"]
PILOTS = [(20, False), (50, True), (150, True)]
CASES = [*((name, *pilot, "auto") for name in NAMES for pilot in PILOTS),
         ("the paper's", 50, False, "sample"), ("the paper's", 150, True, "smooth")]
NEWTON_STEPS = 25


@dataclass(frozen=True)
class Sample:
    """Subjects with a curve of their own, and the effects of their covariates on top of it."""

    covariates: dict[str, Any]
    own: Floats
    effects: Floats
    noise: Floats
    responses: Floats

    @property
    def values(self) -> Floats:
        return self.own + self.effects + self.noise


def shapes(population: Population) -> Floats:
    """A shift, a trend and a passing bump, each as large as the spread of the curves."""
    curves = population.draw(NEW_SUBJECTS, np.random.default_rng(0))[1]
    rank = np.linspace(0, 1, len(population.times))
    forms = np.array([1 + 0 * rank, 2 * rank, 2 * np.exp(-((rank - 0.3) / 0.15) ** 2 / 2)])
    return forms * np.sqrt(curves.var(axis=0).mean())


def draw(population: Population, count: int, size: float, rng: np.random.Generator) -> Sample:
    """The response is the mean of the curve's second half, and an error with a quarter of its deviation."""
    sex, arm, age = rng.permutation(count) % 2, rng.permutation(count) % 3, rng.normal(50, 10, count)
    _, curves, values = population.draw(count, rng)
    effects = size * np.column_stack([(age - 50) / 20, arm == 1, arm == 2]) @ shapes(population)
    half = slice(len(population.times) // 2, None)
    error = curves[:, half].mean(axis=1).std() / 4 * rng.standard_normal(count)
    covariates = {"sex": np.array(["f", "m"])[sex], "arm": np.array(["a", "b", "c"])[arm], "age": age}
    return Sample(covariates, curves, effects, values - curves, (curves + effects)[:, half].mean(axis=1) + error)


def fitter(population: Population, count: int, is_sparse: bool, method: str, rng: np.random.Generator) -> Any:
    """Fits any values at one pattern of visits."""
    ranks = rng.random((count, len(population.times))).argsort(axis=1)
    seen = ranks < (rng.integers(4, 9, (count, 1)) if is_sparse else ranks.shape[1])

    def fit(values: Floats, **options: Any) -> optdes.Model:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optdes.OptDesWarning)
            return optdes.fit(np.where(seen, values, np.nan), time=population.times, grid=population.times,
                              method=method, threads=1, **options)

    return fit


def predict(design: optdes.Design, values: Floats, new: Sample, type: str) -> optdes.Prediction:
    model = design.model
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", optdes.OptDesWarning)
        return model.predict(values[:, np.isin(model.grid, design.times)], time=design.times, type=type, threads=1,
                             covariates=new.covariates if model.covariates else None)


def over_time(table: Floats, population: Population) -> float:
    return float(np.trapz(table.mean(axis=0), population.times) / np.ptp(population.times))


def run_useless(name: str, count: int, is_sparse: bool, method: str, seed: int) -> list[float]:
    population, rng = POPULATIONS[name], np.random.default_rng([seed, count])
    pilot, new = draw(population, count, 0, rng), draw(population, NEW_SUBJECTS, 0, rng)
    fit = fitter(population, count, is_sparse, method, rng)

    def errors(covariates: Any) -> Floats:
        model = fit(pilot.values, response=pilot.responses, covariates=covariates)
        curves = predict(model.design(P, target="trajectory", threads=1), new.values, new, "trajectory").values
        responses = predict(model.design(P, threads=1), new.values, new, "response").values
        return np.sqrt([over_time((curves - new.own) ** 2, population), np.mean((responses - new.responses) ** 2)])

    return list(100 * (errors(pilot.covariates) / errors(None) - 1))


def run_effects(name: str, count: int, is_sparse: bool, method: str, seed: int) -> list[float]:
    population, rng = POPULATIONS[name], np.random.default_rng([seed, count])
    pilot, new = draw(population, count, 1, rng), draw(population, NEW_SUBJECTS, 1, rng)
    fit = fitter(population, count, is_sparse, method, rng)
    ignored = fit(pilot.values).design(P, threads=1)
    known = fit(pilot.values - pilot.effects).design(P, threads=1)
    design = fit(pilot.values, covariates=pilot.covariates).design(P, threads=1)

    truth, recovered = new.own + new.effects, predict(design, new.values, new, "trajectory")
    within = over_time((new.own - new.own.mean(axis=0)) ** 2, population)
    error = over_time((recovered.values - truth) ** 2, population)
    without = over_time((predict(ignored, new.values, new, "trajectory").values - truth) ** 2, population)
    covered = np.mean((recovered.lower <= truth) & (truth <= recovered.upper))
    between = over_time((new.effects - new.effects.mean(axis=0)) ** 2, population)
    return [ignored.r2, known.r2, design.r2, design.corrected_r2 or 0, 1 - error / within,
            100 * (np.sqrt(error / without) - 1), 100 * covered, design.model.covariate_r2 or 0,
            between / (between + within)]


def auc_of(scores: Floats, classes: Floats) -> float:
    return float(np.mean(scores[classes == 1][:, None] > scores[classes == 0]))


def calibration_slope(probabilities: Floats, classes: Floats) -> float:
    """That of a logistic regression of the classes on the predicted log odds: 1 if those are right."""
    kept = probabilities.clip(1e-9, 1 - 1e-9)
    columns, slopes = np.column_stack([np.ones(len(kept)), np.log(kept / (1 - kept))]), np.zeros(2)
    for _ in range(NEWTON_STEPS):
        fitted = 1 / (1 + np.exp(-columns @ slopes))
        slopes += np.linalg.solve(columns.T * fitted * (1 - fitted) @ columns + 1e-9 * np.eye(2),
                                  columns.T @ (classes - fitted))
    return float(slopes[1])


def run_classes(name: str, count: int, is_sparse: bool, method: str, seed: int) -> list[float]:
    """A third of the subjects have the bump, at a size that gives an AUC of about 0.85."""
    population, rng = POPULATIONS[name], np.random.default_rng([seed, count])
    pilot, new = draw(population, count, 0, rng), draw(population, NEW_SUBJECTS, 0, rng)
    fit = fitter(population, count, is_sparse, method, rng)
    bump = shapes(population)[2]
    covariance = np.cov(new.values.T)
    best = optdes.Model(population.times, covariance + np.outer(bump, bump), 1e-9, cross_covariance=bump,
                        response_variance=1).design(P, threads=1).r2
    difference = 1.5 * bump / np.sqrt(best / (1 - best))
    classes, truth = (1.0 * (rng.permutation(size) % 3 == 0) for size in (count, NEW_SUBJECTS))
    values, new_values = pilot.values + np.outer(classes, difference), new.values + np.outer(truth, difference)

    design = fit(values, response=classes, classes=(0, 1)).design(P, threads=1)
    probabilities = predict(design, new_values, new, "response").values
    linear = predict(fit(values, response=classes).design(P, threads=1), new_values, new, "response").values
    return [design.auc or 0, design.corrected_auc or 0, auc_of(probabilities, truth), auc_of(linear, truth),
            float(np.mean((probabilities - truth) ** 2)), float(np.mean((linear - truth) ** 2)),
            calibration_slope(probabilities, truth)]


def study(run: Any, runs: int) -> Any:
    for name, count, is_sparse, method in CASES:
        pilot = f"{count} {'sparse' if is_sparse else 'dense'}" + ("" if method == "auto" else f", {method}")
        yield (name, pilot), np.array(repeat(partial(run, name, count, is_sparse, method), runs))


def main() -> None:
    runs = runs_option(__doc__, 40)
    start_table(f"Three useless covariates: % more held-out error, mean (standard error) of {runs} runs",
                "curves", "pilot", "trajectory", "response")
    for case, figures in study(run_useless, runs):
        row(*case, *(mean_and_error(column, 2) for column in figures.T))

    start_table(f"Covariates with effects: mean of {runs} runs", "curves", "pilot", "R² without them",
                "R² with the true effects removed", "R²", "corrected R²", "achieved R²", "% change in error",
                "% in the 95% bands", "share explained", "true share")
    for case, figures in study(run_effects, runs):
        row(*case, *(f"{mean:.{digits}f}" for mean, digits in zip(figures.mean(axis=0), (3, 3, 3, 3, 3, 0, 0, 2, 2))))

    start_table(f"Two classes: mean of {runs} runs; the slope is their median", "curves", "pilot", "AUC",
                "corrected AUC", "achieved AUC", "as 0 and 1", "Brier score", "as 0 and 1", "calibration slope")
    for case, figures in study(run_classes, runs):
        row(*case, *(f"{mean:.3f}" for mean in figures.mean(axis=0)[:-1]), f"{np.median(figures[:, -1]):.2f}")


if __name__ == "__main__":
    main()
