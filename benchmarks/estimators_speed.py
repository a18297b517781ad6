"""Times the default fit on large pilots.

    python benchmarks/estimators_speed.py [--runs 3]

Each time is the quickest of the runs (five times as many for the small jobs; one for fdapace).
Peak memory is that of a whole Python process, data included (Linux only).
"""
import resource
import timeit
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from studies import runs_option
from report import duration, row, start_table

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


if __name__ == "__main__":
    large_fits(runs_option(__doc__, 3))
