"""Times whole calls of Model.design against yardstick.c, against one another, and against fdapace.

    python benchmarks/search_speed.py

It needs a C compiler and an x86-64 processor with AVX2, and takes about a minute.
"""
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from report import duration, row, seconds, start_table
from search_common import brownian_motion, retention, yardstick

import optdes

Yardstick = Callable[[int, int], tuple[float, float]]

FDAPACE = """
if (!requireNamespace("fdapace", quietly = TRUE)) quit(status = 3)
covariance <- as.matrix(read.table(commandArgs(TRUE)))
grid <- seq(0, 10, length.out = nrow(covariance))
took <- system.time(found <- fdapace:::BestDes_TR(4, 0.25, grid, covariance))
cat(took[["elapsed"]], found$best)
"""


def search(model: optdes.Model, p: int, method: str, threads: int, target: str = "trajectory") -> optdes.Design:
    return model.design(p, target=target, search=method, threads=threads)


def against_the_yardstick(measure: Yardstick) -> None:
    start_table("One thread against the yardstick", "G", "p", "yardstick", "enumeration", "ratio", "exact", "ratio")
    for grid_size, p in [(101, 4), (101, 5), (101, 6), (365, 4), (1001, 3)]:
        model = optdes.simulation_model(grid_size)
        unit, r2 = measure(grid_size, p)
        if abs(search(model, p, "enumeration", 1).r2 - r2) > 1e-9:
            raise SystemExit(f"The yardstick finds another R² for G = {grid_size}, p = {p}.")
        plain, exact = seconds(*(partial(search, model, p, method, 1) for method in ("enumeration", "exact")))
        row(grid_size, p, duration(unit), duration(plain), f"{plain / unit:.2f}", duration(exact),
            f"{exact / unit:.2f}")
    print("\nThe yardstick does not time the making of its matrices. Model.design does, which shows when G is large.")


def on_two_threads() -> None:
    start_table("Two threads against one", "search", "G", "p", "one", "two", "speed-up")
    model = optdes.simulation_model(101)
    for method, p in [("enumeration", 6), ("exact", 6), ("exact", 8)]:
        one, two = seconds(*(partial(search, model, p, method, threads) for threads in (1, 2)))
        row(method, 101, p, duration(one), duration(two), f"{one / two:.2f}")


def exact_against_enumeration() -> None:
    start_table("Exact against plain enumeration, on two threads", "model", "G", "p", "enumeration", "exact", "ratio")
    for name, make in [("paper", optdes.simulation_model), ("Brownian", brownian_motion)]:
        for grid_size, p in [(51, 4), (51, 6), (51, 7), (101, 5), (101, 6), (365, 3), (365, 4)]:
            model = make(grid_size)
            plain, exact = seconds(*(partial(search, model, p, method, 2) for method in ("enumeration", "exact")))
            row(name, grid_size, p, duration(plain), duration(exact), f"{exact / plain:.2f}")


def proofs(measure: Yardstick) -> None:
    unit = measure(101, 6)[0]
    start_table(f"Proofs on two threads, in units of the yardstick at G = 101, p = 6 ({duration(unit)})",
                "target", "G", "p", "R²", "nodes", "time", "units")
    for target, grid_size, p in [("trajectory", 101, 8), ("trajectory", 365, 6), ("trajectory", 1001, 4),
                                 ("response", 365, 8)]:
        model = optdes.simulation_model(grid_size)
        design = search(model, p, "exact", 2, target)
        if not design.proven:
            raise SystemExit(f"No proof for G = {grid_size}, p = {p}.")
        [took] = seconds(partial(search, model, p, "exact", 2, target))
        row(target, grid_size, p, f"{design.r2:.10f}", f"{design.nodes:,}", duration(took), f"{took / unit:.2f}")


def with_dropout(measure: Yardstick) -> None:
    unit = measure(101, 6)[0]
    start_table(f"Dropout on one thread, in units of the yardstick at G = 101, p = 6 ({duration(unit)})",
                "G", "p", "expected R²", "enumeration", "over that without dropout", "exact", "nodes", "units")
    for grid_size, p, enumerates in [(101, 4, True), (101, 5, True), (101, 6, True), (365, 4, True),
                                     (101, 8, False), (365, 6, False)]:
        model = optdes.simulation_model(grid_size)
        run = partial(model.design, p, target="trajectory", retention=retention(model), threads=1)
        design = run(search="exact")
        if not design.proven:
            raise SystemExit(f"No proof with dropout for G = {grid_size}, p = {p}.")
        enumeration = ["", ""]
        if enumerates:
            without, plain = seconds(partial(search, model, p, "enumeration", 1), partial(run, search="enumeration"))
            enumeration = [duration(plain), f"{plain / without:.2f}"]
        [exact] = seconds(partial(run, search="exact"))
        row(grid_size, p, f"{design.r2:.10f}", *enumeration, duration(exact), f"{design.nodes:,}",
            f"{exact / unit:.2f}")


def large_exchange() -> None:
    start_table("Exchange at G = 1,000, p = 50, on two threads", "model", "time", "R²", "R² of sequential")
    for name, model in [("paper", optdes.simulation_model(1000)), ("Brownian", brownian_motion(1000))]:
        [took] = seconds(partial(search, model, 50, "exchange", 2))
        row(name, duration(took), *(f"{search(model, 50, method, 2).r2:.6f}" for method in ("exchange", "sequential")))


def against_fdapace() -> None:
    model = optdes.simulation_model(51)
    if shutil.which("Rscript") is None:
        print("\nR is not installed, so fdapace is not compared.")
        return
    with tempfile.TemporaryDirectory() as folder:
        script, covariance = Path(folder) / "search.R", Path(folder) / "covariance.txt"
        script.write_text(FDAPACE)
        np.savetxt(covariance, model.covariance)
        done = subprocess.run(["Rscript", script, covariance], stdout=subprocess.PIPE, text=True)
    if done.returncode == 3:
        print("\nfdapace is not installed, so it is not compared.")
        return
    done.check_returncode()
    theirs, *indices = map(float, done.stdout.split())
    their_r2 = model.evaluate(model.grid[np.array(indices, dtype=int) - 1], target="trajectory").r2
    [ours] = seconds(lambda: model.design(4, target="trajectory"))
    start_table("Against fdapace's search, at G = 51, p = 4", "search", "time", "R²", "speed-up")
    row("fdapace", duration(theirs), f"{their_r2:.10f}", "")
    row("Model.design", duration(ours), f"{model.design(4, target='trajectory').r2:.10f}", f"{theirs / ours:,.0f}")


def main() -> None:
    print(f"Instruction set: {optdes.info()['isa']}.")
    with yardstick() as measure:
        against_the_yardstick(measure)
        on_two_threads()
        exact_against_enumeration()
        proofs(measure)
        with_dropout(measure)
    large_exchange()
    against_fdapace()


if __name__ == "__main__":
    main()
