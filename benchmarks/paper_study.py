"""The simulation study and the examples of Ji & Müller (2017), with the paper's estimators, beside its figures."""
from functools import partial

import numpy as np

import optdes
from studies import Subjects, is_present, mean_and_error, repeat, runs_option
from report import row, start_table

MEASURES = {"trajectory": "ARE", "response": "APE"}
# Table 1 (optimal, then random, for p = 2, 3, 4) and Table 3 (sequential, for p = 2 to 6).
PUBLISHED = {
    ("trajectory", "dense"): ([1.74, 1.37, 1.02], [1.91, 1.65, 1.46], [1.74, 1.37, 1.02, 1.01, 0.91]),
    ("trajectory", "sparse"): ([1.84, 1.59, 1.34], [2.12, 1.88, 1.74], [1.83, 1.59, 1.34, 1.32, 1.24]),
    ("response", "dense"): ([3.37, 2.79, 2.54], [10.65, 8.56, 6.44], [2.91, 2.40, 2.18, 1.91, 1.68]),
    ("response", "sparse"): ([9.41, 7.63, 6.87], [10.79, 9.80, 7.65], [9.23, 7.85, 7.48, 6.71, 6.29]),
}
ALLOWED_EXCESS = {("trajectory", "dense"): 0.02, ("trajectory", "sparse"): 0.08}
FITS = [("dense", "sample"), ("dense", "smooth"), ("sparse", "smooth")]


def fit(subjects: int, kind: str, method: str, seed: int) -> optdes.Model:
    pilot = optdes.simulate(subjects, visits=(4, 8) if kind == "sparse" else None, seed=seed)
    return optdes.fit(pilot, response="response", grid=np.linspace(0, 10, 51), method=method, threads=1)


def one_run(run: int) -> dict[tuple[str, str, str, str, int], float]:
    test, random, errors = Subjects.simulated(1000, 10**6 + run), np.random.default_rng(run), {}
    for kind, method in FITS:
        model = fit(100, kind, method, run)
        for target in MEASURES:
            for search, most in [("exact", 4), ("sequential", 8)]:
                for p in range(2, most + 1):
                    design = model.design(p, target=target, search=search, ridge="cv", threads=1)
                    errors[target, kind, method, search, p] = test.error(design)
                    if search == "exact":
                        errors[target, kind, method, "random", p] = test.random_error(design, random)
    return errors


def tables(runs: int) -> None:
    results = repeat(one_run, runs)
    cases = [(target, kind, method) for target in MEASURES for kind, method in FITS]
    start_table(f"Table 1: exhaustive search, {runs} runs", "error", "pilot", "method", "p", "optimal", "paper",
                "against paper", "random", "paper")
    for target, kind, method in cases:
        for p, optimal, random in zip((2, 3, 4), *PUBLISHED[target, kind][:2]):
            ours = np.array([result[target, kind, method, "exact", p] for result in results])
            excess = np.mean(ours) / optimal - 1
            row(MEASURES[target], kind, method, p, mean_and_error(ours, 3), f"{optimal:.2f}",
                f"{excess:+.1%}" + (" **miss**" if excess > ALLOWED_EXCESS.get((target, kind), 0) else ""),
                f"{np.mean([result[target, kind, method, 'random', p] for result in results]):.2f}", f"{random:.2f}")
    start_table("Table 3: sequential search (the paper's in brackets)", "error", "pilot", "method",
                *(f"p = {p}" for p in range(2, 9)))
    for target, kind, method in cases:
        published = [f" ({figure:.2f})" for figure in PUBLISHED[target, kind][2]] + ["", ""]
        row(MEASURES[target], kind, method, *(
            f"{np.mean([result[target, kind, method, 'sequential', p] for result in results]):.2f}{published[p - 2]}"
            for p in range(2, 9)))


def example_run(curves: Subjects, training: int, visits: tuple[int, int] | None, target: str,
                run: int) -> tuple[float, ...]:
    random = np.random.default_rng(run)
    pilot, test = curves.split(training, random)
    model = pilot.thinned(*visits, random).fit("smooth") if visits else pilot.fit("sample")
    design = model.design(3, target=target, ridge="cv")
    return test.error(design, True), test.random_error(design, random, True), *design.times


def examples() -> None:
    if not (is_present("medfly30") and is_present("bike_saturdays")):
        print("\nThe medfly and bike examples are left out: their public data are not beside the project.")
        return
    start_table("The paper's examples, p = 3, 20 random splits", "data", "error", "optimal", "paper", "random", "paper",
                "median times", "paper")
    for name, training, visits, target, published in [
            ("medfly30", 500, None, "response", (0.483, 0.665, "10, 25, 26")),
            ("bike_saturdays", 80, (3, 5), "trajectory", (0.264, 0.321, "5, 13.5, 18"))]:
        results = repeat(partial(example_run, Subjects.public(name), training, visits, target), 20)
        optimal, random, times = results[:, 0], results[:, 1], results[:, 2:]
        row(name, MEASURES[target] + "*", mean_and_error(optimal, 3),
            f"{published[0]}" + (" **miss**" if np.mean(optimal) > published[0] else ""), f"{np.mean(random):.3f}",
            published[1], ", ".join(f"{time:g}" for time in np.median(times, axis=0)), published[2])


def distance_run(subjects: int, kind: str, method: str, run: int) -> tuple[float, float]:
    truth = optdes.simulation_model()
    best = truth.design(3, target="trajectory")
    times = np.asarray(fit(subjects, kind, method, run).design(3, target="trajectory").times)
    # The model is symmetric, so the mirror image of the best design is as good.
    distance = min(np.abs(times - best.times).max(), np.abs(10 - times[::-1] - best.times).max())
    return distance, best.r2 - truth.evaluate(times, "trajectory").r2


def convergence(runs: int) -> None:
    sizes = [25, 100, 400, 1600, 6400]
    start_table("Section 8: largest distance from the true design (R² lost), p = 3", "pilot", "method",
                *(f"n = {n}" for n in sizes))
    for kind, method in [FITS[0], FITS[2]]:
        means = [np.mean(repeat(partial(distance_run, n, kind, method), runs), axis=0) for n in sizes]
        row(kind, method, *(f"{distance:.2f} ({loss:.4f})" for distance, loss in means))


if __name__ == "__main__":
    count = runs_option(__doc__, 100)
    tables(count)
    examples()
    convergence(max(2, count // 2))
