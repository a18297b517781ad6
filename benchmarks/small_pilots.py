"""What a small pilot promises, against what new subjects deliver.

    python benchmarks/small_pilots.py [--runs 40]

Each run fits a pilot, finds the best three times, and predicts 1,000 new subjects. A sparse pilot keeps 4-8 times of
each subject. The public data are read as in estimators_data.py.
"""
import json
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from estimators_study import PROCESSES
from populations import EVEN, POPULATIONS, PROTOCOLS, UNSEEN
from report import row, start_table
from studies import Floats, Subjects, is_present, mean_and_error, repeat, runs_option

import optdes

P = 3
NEW_SUBJECTS = 1000
SMALL = [(12, False), (20, True), (50, True)]
CASES = [*((name, *pilot) for name in EVEN for pilot in SMALL),
         *((name, subjects, False) for name in PROTOCOLS for subjects in (12, 40)),
         *((name, *pilot) for name in UNSEEN for pilot in SMALL)]
PUBLIC = ["berkeley_growth", "bike_saturdays", "canadian_weather", "dti_rcst_baseline", "medfly30", "tecator"]


def at_times(design: optdes.Design, values: Floats) -> dict[str, Floats]:
    """New subjects' measurements at a design's times, from a table on its model's grid."""
    visits = np.isin(design.model.grid, design.times)
    return {"id": np.repeat(np.arange(len(values), dtype=float), P), "time": np.tile(design.times, len(values)),
            "value": values[:, visits].ravel()}


def on_average(model: optdes.Model) -> optdes.Model:
    """The model whose designs and predictions are best on average over the fit's uncertainty."""
    with tempfile.TemporaryDirectory() as folder:
        model.save(Path(folder) / "model.json")
        stored = json.loads((Path(folder) / "model.json").read_text())["uncertainty"]
    factor = np.vstack([stored["covariance_factor"], stored["mean_factor"]])
    return optdes.Model(model.grid, factor.T @ factor, np.squeeze(stored["noise_variance"]), mean=stored["mean"])


def run_trajectory(name: str, subjects: int, is_sparse: bool, method: str, seed: int) -> list[float]:
    population, rng = POPULATIONS[name], np.random.default_rng([seed, subjects])
    times, _, values = population.draw(subjects, rng, population.jitter)
    ranks = rng.random(times.shape).argsort(axis=1)
    seen = ranks < (rng.integers(4, 9, (subjects, 1)) if is_sparse else times.shape[1])
    pilot = {"id": np.nonzero(seen)[0], "time": times[seen], "value": values[seen]}
    model = optdes.fit(pilot, grid=population.times, method=method, threads=1)
    _, curves, values = population.draw(NEW_SUBJECTS, rng)

    def over_time(table: Floats) -> float:
        return float(np.trapz(table.mean(axis=0), population.times) / np.ptp(population.times))

    def judge(design: optdes.Design) -> tuple[float, float]:
        recovered = design.model.recover(at_times(design, values), threads=1)
        r2 = 1 - over_time((recovered.values - curves) ** 2) / over_time((curves - curves.mean(axis=0)) ** 2)
        return r2, over_time(100.0 * ((recovered.lower <= curves) & (curves <= recovered.upper)))

    design = model.design(P, threads=1)
    assert design.corrected_r2 is not None
    achieved, covered = judge(design)
    noise = np.mean((values - curves) ** 2)
    lower, upper = model.details.get("noise_interval", (np.nan, np.nan))
    return [design.r2, achieved, design.corrected_r2 - achieved, covered, np.mean(model.noise_variance) / noise,
            100 * (lower <= noise <= upper), judge(on_average(model).design(P, threads=1))[0] - achieved]


def run_response(name: str, subjects: int, is_sparse: bool, seed: int) -> list[float]:
    rng = np.random.default_rng([seed, subjects])
    count = subjects + NEW_SUBJECTS
    drawn = PROCESSES[name].draw(count, rng) if name in PROCESSES else Subjects.simulated(count, seed)
    pilot, new = drawn.split(subjects, rng)
    design = (pilot.thinned(4, 8, rng) if is_sparse else pilot).fit("auto").design(P, threads=1)
    assert new.responses is not None and design.corrected_r2 is not None
    predicted = design.model.predict(at_times(design, new.values), threads=1)
    achieved = 1 - np.mean((predicted.values - new.responses) ** 2) / new.responses.var()
    covered = (predicted.lower <= new.responses) & (new.responses <= predicted.upper)
    return [design.r2, achieved, design.corrected_r2 - achieved, 100 * covered.mean()]


def run_public(name: str, subjects: int, seed: int) -> list[float]:
    """The mean squared error at the times left out: by the fit alone, corrected, by the bands, and as seen."""
    pilot, new = Subjects.public(name).split(subjects, np.random.default_rng(seed))
    model = Subjects(pilot.times, pilot.values, None).fit("auto")
    design = model.design(P, threads=1)
    taken_as_true = optdes.Model(model.grid, model.covariance, model.noise_variance, mean=model.mean)
    plain, corrected = (each.recover(at_times(design, new.values), threads=1) for each in (taken_as_true, model))
    left_out = ~np.isin(model.grid, design.times)
    banded = corrected.standard_errors ** 2
    promised = [plain.standard_errors ** 2, banded * (subjects - 3) / (subjects - 1), banded]
    squares = [*(variance + model.noise_variance for variance in promised), (corrected.values - new.values) ** 2]
    return [float(table[:, left_out].mean()) for table in squares]


def pilot_name(subjects: int, is_sparse: bool) -> str:
    return f"{subjects} {'sparse' if is_sparse else 'dense'}"


def promise_cells(results: Floats) -> list[str]:
    return [f"{results[:, 0].mean():.3f}", f"{results[:, 1].mean():.3f}", mean_and_error(results[:, 2], 3),
            mean_and_error(results[:, 3], 1)]


def simulated_tables(runs: int) -> None:
    promise = "`r2`", "achieved", "`corrected_r2` less achieved", "% within the 95% bands"
    start_table(f"The trajectory: mean (standard error) of {runs} runs", "process", "pilot", *promise,
                "noise, found over true", "% of noise intervals that cover", "gain of the design best on average")
    for name, *pilot in CASES:
        results = repeat(partial(run_trajectory, name, *pilot, "auto"), runs)
        row(name, pilot_name(*pilot), *promise_cells(results), f"{results[:, 4].mean():.2f}",
            f"{results[:, 5].mean():.0f}", mean_and_error(results[:, 6], 3))

    start_table(f"The response: mean (standard error) of {runs} runs", "process", "pilot", *promise)
    for name in EVEN:
        for size in SMALL[:2]:
            row(name, pilot_name(*size), *promise_cells(repeat(partial(run_response, name, *size), runs)))

    start_table(f"The other estimators, for the paper's trajectory: mean (standard error) of {runs} runs", "method",
                "pilot", *promise)
    for method, *size in [("sample", 12, False), ("sample", 40, False), ("smooth", 12, False), ("smooth", 40, False),
                          ("smooth", 20, True), ("smooth", 100, True)]:
        results = repeat(partial(run_trajectory, "the paper's", *size, method), runs)
        row(method, pilot_name(*size), *promise_cells(results))


def public_table(runs: int) -> None:
    start_table(f"Public data: the promised error of a held-out measurement over the one seen, in {runs // 2} splits",
                "data", "subjects", "as in `rmse`", "as in `corrected_rmse`", "as in the bands")
    for name in filter(is_present, PUBLIC):
        for subjects in 12, 25:
            squares = repeat(partial(run_public, name, subjects), runs // 2)
            ratios = np.sqrt(squares[:, :3] / squares[:, 3].mean())
            row(name, subjects, *(mean_and_error(column, 2) for column in ratios.T))


if __name__ == "__main__":
    count = runs_option(__doc__, 40)
    simulated_tables(count)
    public_table(count)
