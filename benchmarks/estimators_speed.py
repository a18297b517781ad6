"""Times the default fit on large pilots, and the part of a fit that finds its uncertainty.

    python benchmarks/estimators_speed.py [--runs 3]

Each time is the quickest of the runs.
Peak memory is that of a whole Python process, data included (Linux only).
"""
import resource
import timeit
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from studies import runs_option
from report import duration, row, seconds, start_table

import optdes


def large_fit(subjects: int, runs: int) -> tuple[float, float, bool]:
    """Seconds, the process's peak megabytes, and whether the fit converged."""
    pilot = optdes.simulate(subjects, visits=(4, 8), continuous=True)
    converged: list[bool] = []
    taken = min(timeit.repeat(lambda: converged.append(optdes.fit(pilot, response="response").details["converged"]),
                              number=1, repeat=runs))
    return taken, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, all(converged)


def large_fits(runs: int) -> None:
    start_table("The default fit, with 4-8 visits a subject at continuous times", "subjects", "time",
                "against the row above", "peak memory", "converged")
    before = None
    for subjects in 1_000, 10_000, 100_000:
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            taken, megabytes, converged = fresh.submit(large_fit, subjects, runs).result()
        row(f"{subjects:,}", duration(taken), f"{taken / before:.1f}" if before else "", f"{megabytes:.0f} MB",
            "yes" if converged else "no")
        before = taken


def uncertainty_cost() -> None:
    """Cross-validation fits each training part in full, but for its uncertainty."""
    folds = 12
    start_table("A fit with its uncertainty, on one thread", "pilot", "time", "over a fit without it")
    for subjects, visits in (12, None), (100, None), (24, (4, 8)), (100, (4, 8)):
        pilot = optdes.simulate(subjects, visits=visits)
        model = optdes.fit(pilot)
        whole, parts = seconds(partial(optdes.fit, pilot, threads=1),
                               partial(model.cross_validate, 1, folds=folds, threads=1))
        row(f"{subjects} {'dense' if visits is None else 'sparse'}", duration(whole), f"{whole * folds / parts:.1f}")


if __name__ == "__main__":
    large_fits(runs_option(__doc__, 3))
    uncertainty_cost()
