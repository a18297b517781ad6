"""Times the default job against fdapace, and the default fit on large pilots.

    python benchmarks/estimators_speed.py [--runs 3]

Each time is the quickest of the runs (five times as many for the small jobs; one for fdapace).
Peak memory is that of a whole Python process, data included (Linux only).
"""
import resource
import shutil
import subprocess
import tempfile
import timeit
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from estimators_common import runs_option
from search_common import duration, row, start_table

import optdes

# fdapace has no default ridge, so it is given the true noise variance and spared its cross-validation.
FDAPACE = """
if (!requireNamespace("fdapace", quietly = TRUE)) quit(status = 3)
d <- read.table(commandArgs(TRUE)[1], col.names = c("id", "time", "value", "response"))
took <- system.time(fdapace::FOptDes(split(d$value, d$id), split(d$time, d$id), d$response[!duplicated(d$id)],
                                     p = as.integer(commandArgs(TRUE)[2]), isRegression = TRUE, RidgeCand = 0.25))
cat("", took[["elapsed"]])
"""


def seconds(call: Callable[[], object], runs: int) -> float:
    return min(timeit.repeat(call, number=1, repeat=runs))


def fdapace_seconds(pilot: dict[str, Any], p: int) -> float | None:
    """None if fdapace is not installed."""
    if not shutil.which("Rscript"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "pilot.txt"
        np.savetxt(path, np.column_stack(list(pilot.values())))
        done = subprocess.run(["Rscript", "-e", FDAPACE, path, str(p)], capture_output=True, text=True)
    if done.returncode == 3:
        return None
    done.check_returncode()
    return float(done.stdout.split()[-1])


def default_jobs(runs: int) -> None:
    start_table("From 100 subjects to a response design", "pilot", "p", "one thread", "all threads", "fdapace",
                "fdapace / all threads")
    for name, visits, p in ("sparse", (4, 8), 3), ("sparse", (4, 8), 4), ("dense", None, 3), ("dense", None, 4):
        pilot = optdes.simulate(100, visits=visits)
        one, every = (seconds(lambda: optdes.design(pilot, p, response="response", threads=threads), 5 * runs)
                      for threads in (1, None))
        theirs = fdapace_seconds(pilot, p)
        row(name, p, duration(one), duration(every),
            *((duration(theirs), f"{theirs / every:.0f}") if theirs else ("not installed", "")))


def large_fit(subjects: int, runs: int) -> tuple[float, float, bool]:
    """Seconds, the process's peak megabytes, and whether the fit converged."""
    pilot = optdes.simulate(subjects, visits=(4, 8), continuous=True)
    converged: list[bool] = []
    taken = seconds(lambda: converged.append(optdes.fit(pilot, response="response").details["converged"]), runs)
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
    count = runs_option(__doc__, 3)
    default_jobs(count)
    large_fits(count)
