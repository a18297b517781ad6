"""Scores the designs that each estimator gives, on the paper's model and on six other processes.

    python benchmarks/estimators_study.py [--runs 100]

Each run draws a pilot and 1,000 test subjects on 51 times. A sparse pilot keeps 4-8 times of each subject.
"""
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from studies import SIZES, Floats, Subjects, errors, mean_and_error, repeat, runs_option
from report import row, start_table

import optdes

T = np.linspace(0, 1, 51)
LAG = np.abs(T[:, None] - T)
TEST_SUBJECTS = 1000


@dataclass(frozen=True)
class Process:
    """Subjects with this mean and covariance, and a response that is their mean product with a slope, plus noise."""

    subjects: int
    mean: Floats
    covariance: Floats
    noise: Floats | float
    slope: Floats
    explained: float
    scores: Callable[[np.random.Generator, tuple[int, int]], Floats] = np.random.Generator.standard_normal

    def draw(self, count: int, rng: np.random.Generator) -> Subjects:
        variances, directions = np.linalg.eigh(self.covariance)
        curves = self.scores(rng, (count, len(T))) * np.sqrt(variances.clip(0)) @ directions.T
        responses = curves @ self.slope / len(T) + rng.normal(0, np.sqrt(self.variance() * (1 - self.explained)), count)
        return Subjects(T, self.mean + curves + rng.normal(0, np.sqrt(self.noise), curves.shape), responses)

    def variance(self) -> float:
        return float(self.slope @ self.covariance @ self.slope) / len(T) ** 2 / self.explained

    def model(self) -> optdes.Model:
        return optdes.Model(T, self.covariance, self.noise, mean=self.mean, response_variance=self.variance(),
                            cross_covariance=self.covariance @ self.slope / len(T))


def bump(centre: float, width: float) -> Floats:
    return np.exp(-((T - centre) / width) ** 2 / 2)


def spanned_by(*shapes: Floats) -> Floats:
    return np.array(shapes).T @ np.array(shapes)


def matern(length: float) -> Floats:
    return (1 + LAG / length) * np.exp(-LAG / length)


PROCESSES = {
    "rough: Ornstein-Uhlenbeck": Process(100, np.sin(5 * T), np.exp(-LAG / 0.2), 0.05, np.cos(4 * T), 0.8),
    "rough: Brownian bridge": Process(50, T ** 2, np.minimum.outer(T, T) - np.outer(T, T), 0.01, 1 - 2 * T, 0.6),
    "peaked": Process(200, 4 * bump(0.6, 0.04), spanned_by(2 * bump(0.6, 0.04), bump(0.2, 0.06)) + 0.3 * matern(0.3),
                      0.1, bump(0.6, 0.1) - bump(0.2, 0.1), 0.8),
    "variance and noise grow": Process(30, 6 * np.sqrt(T), spanned_by(0.3 + 3 * T ** 2) * matern(0.2),
                                       0.02 + 0.5 * T ** 2, T, 0.5),
    "skewed, rank three": Process(100, np.exp(T), spanned_by(2 + 0 * T, 3 * T - 1.5, 6 * (T - 0.5) ** 2 - 0.5), 0.2,
                                  np.sin(6 * T), 0.7, lambda rng, shape: rng.exponential(size=shape) - 1),
    "heavy tails, oscillating": Process(1000, np.cos(9 * T), matern(0.3) * np.cos(12 * LAG), 0.1, np.sin(10 * T), 0.9,
                                        lambda rng, shape: rng.standard_t(5, shape) * np.sqrt(0.6)),
}


def score(models: list[optdes.Model], test: Subjects) -> Floats:
    """Indexed by model, p, and ARE or APE."""
    return np.array([[errors(model, p, test) for p in SIZES] for model in models])


def run_paper(seed: int) -> Floats:
    dense, test = Subjects.simulated(100, 2 * seed), Subjects.simulated(TEST_SUBJECTS, 2 * seed + 1)
    sparse = dense.thinned(4, 8, np.random.default_rng(seed))
    return score([optdes.simulation_model(), *map(dense.fit, ("auto", "sample", "smooth")),
                  *map(sparse.fit, ("auto", "smooth"))], test)


def run_process(name: str, is_sparse: bool, seed: int) -> Floats:
    process, rng = PROCESSES[name], np.random.default_rng(seed)
    pilot, test = process.draw(process.subjects, rng), process.draw(TEST_SUBJECTS, rng)
    if is_sparse:
        return score([process.model(), *map(pilot.thinned(4, 8, rng).fit, ("auto", "smooth"))], test)
    return score([process.model(), *map(pilot.fit, ("auto", "smooth", "sample"))], test)


def paper_table(runs: int) -> None:
    results = repeat(run_paper, runs)
    start_table(f"The paper's model, 100 subjects: mean (standard error) of {runs} runs",
                "pilot", "method", "ARE, p = 2 / 3 / 4", "APE, p = 2 / 3 / 4")
    cases = [("none", "the true model"), ("dense", "auto"), ("dense", "sample"), ("dense", "smooth"),
             ("sparse", "auto"), ("sparse", "smooth")]
    for k, case in enumerate(cases):
        row(*case, mean_and_error(results[:, k, :, 0], 3), mean_and_error(results[:, k, :, 1], 2))


def process_table(is_sparse: bool, runs: int) -> None:
    methods = ["auto", "smooth"] if is_sparse else ["auto", "smooth", "sample"]
    start_table(f"{'Sparse' if is_sparse else 'Dense'} pilots of other processes: % above the true model's ARE / APE, "
                f"over p = 2, 3 and 4, mean (standard error) of {runs} runs",
                "process", "subjects", *methods, "auto / smooth, worst p and error")
    for name, process in PROCESSES.items():
        results = repeat(partial(run_process, name, is_sparse), runs)
        excess = 100 * (results / results[:, :1] - 1).mean(axis=2)
        worst = (results[:, 1].mean(axis=0) / results[:, 2].mean(axis=0)).max()
        row(name, process.subjects, *(mean_and_error(excess[:, k + 1], 1) for k in range(len(methods))), f"{worst:.3f}")


if __name__ == "__main__":
    count = runs_option(__doc__, 100)
    paper_table(count)
    process_table(True, count)
    process_table(False, max(2, count // 5))
