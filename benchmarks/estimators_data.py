"""Scores the estimators on held-out subjects of public data sets.

    python benchmarks/estimators_data.py [--runs 20]

It reads long CSV files (id, time, value, response) from the folder that OPTDES_DATA names, by default ../shared/data
beside the repository, and skips those that are absent. The bilirubin data come with the package.
"""
from functools import partial

import numpy as np
from studies import FOLDER, Floats, Subjects, errors, is_present, mean_and_error, read, repeat, runs_option
from report import row, start_table

import optdes

# The training subjects, and the fewest and most visits that thinning keeps.
DENSE = {"medfly30": (500, 4, 8), "bike_saturdays": (80, 3, 5), "berkeley_growth": (70, 4, 8), "tecator": (160, 4, 8),
         "dti_rcst_baseline": (70, 4, 8), "canadian_weather": (26, 4, 8)}
SPARSE = ["bilirubin", "cd4", "smocc_height", "bone_spnbmd"]


def run_dense(name: str, seed: int) -> Floats:
    (training, fewest, most), rng = DENSE[name], np.random.default_rng(seed)
    full, test = Subjects.public(name).split(training, rng)
    thinned = full.thinned(fewest, most, rng)
    models = [*map(full.fit, ("auto", "sample", "smooth")), *map(thinned.fit, ("auto", "smooth"))]
    return np.array([errors(model, 3, test, relative=True) for model in models])


def run_sparse(name: str, seed: int) -> Floats:
    """Fits four fifths of the subjects, and predicts one random visit of each other subject from its other visits."""
    table, rng = read(name), np.random.default_rng(seed)
    table = table[rng.permutation(len(table))]
    subjects = table[:, 0].astype(int)
    is_held_out = rng.permutation(subjects.max() + 1)[subjects] % 5 == 0
    training = table[~is_held_out]
    is_covered = (training[:, 1].min() <= table[:, 1]) & (table[:, 1] <= training[:, 1].max())
    test = table[is_held_out & is_covered & (np.bincount(subjects, is_covered)[subjects] > 1)]
    left_out = np.unique(test[:, 0], return_index=True)[1]

    def as_columns(rows: Floats) -> dict[str, Floats]:
        return {"id": rows[:, 0], "time": rows[:, 1], "value": rows[:, 2]}

    def error(method: str) -> float:
        grid = np.linspace(training[:, 1].min(), training[:, 1].max(), 101)
        model = optdes.fit(as_columns(training), grid=grid, method=method, threads=1)
        recovered = model.recover(as_columns(np.delete(test, left_out, axis=0)))
        curves = recovered.values[np.argsort(recovered.subjects)]
        misses = [value - np.interp(time, grid, curve) for (time, value), curve in zip(test[left_out, 1:3], curves)]
        return float(np.sqrt(np.mean(np.square(misses))))

    return np.array([error("auto"), error("smooth")])


def main(runs: int) -> None:
    start_table(f"Dense data, p = 3: held-out ARE* / APE*, mean (standard error) of {runs} splits", "data, subjects",
                "full, auto", "full, sample", "full, smooth", "thinned, auto", "thinned, smooth", "thinned / full ARE*")
    for name in filter(is_present, DENSE):
        results = repeat(partial(run_dense, name), runs)
        results = results[:, :, :1] if np.isnan(results[:, :, 1]).all() else results
        row(f"{name}, {DENSE[name][0]}", *(mean_and_error(results[:, k], 4) for k in range(5)),
            f"{results[:, 3, 0].mean() / results[:, 0, 0].mean():.2f}")

    start_table(f"Sparse data: root mean squared error of a left-out visit, mean (standard error) of {runs} splits",
                "data", "auto", "smooth", "auto / smooth")
    for name in filter(is_present, SPARSE):
        default, smooth = repeat(partial(run_sparse, name), runs).T
        row(name, mean_and_error(default, 4), mean_and_error(smooth, 4), mean_and_error(default / smooth, 2))

    if absent := [name for name in [*DENSE, *SPARSE] if not is_present(name)]:
        print(f"\nNot in {FOLDER}, and skipped: {', '.join(absent)}.")


if __name__ == "__main__":
    main(runs_option(__doc__, 20))
