"""The whole job (fit, five ridge candidates, p = 3, 100 subjects, G = 51) beside fdapace::FOptDes: time and quality."""
import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from report import duration, row, seconds, start_table
from studies import mean_and_error, repeat, runs_option

import optdes

RIDGES = [0.1, 0.25, 0.5, 1, 2]
CASES = [(*pilot, target) for pilot in [("dense", None, "sample"), ("sparse", (4, 8), "smooth")]
         for target in ["trajectory", "response"]]


def fdapace(pilot: dict[str, Any], target: str, ridges: list[float]) -> list[float]:
    """Its seconds and its three times; nothing if it is not installed."""
    if shutil.which("Rscript") is None:
        return []
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "pilot.csv"
        np.savetxt(table, np.column_stack(list(pilot.values())), delimiter=",", header=",".join(pilot), comments="")
        printed = subprocess.check_output(
            ["Rscript", Path(__file__).with_name("fdapace_job.R"), table, target, *map(str, ridges)], text=True)
    return [float(word) for word in printed.split()[-4:]]


def whole_job(pilot: dict[str, Any], target: str, method: str, ridges: list[float] | None) -> optdes.Design:
    return optdes.design(pilot, 3, response="response" if target == "response" else None, method=method, ridge=ridges)


def speed() -> bool:
    start_table("Time of the whole job (times faster than fdapace)", "pilot", "target", "fdapace",
                "sample or smooth, five ridges", "auto, five ridges", "default options", "fdapace, one ridge")
    for kind, visits, method, target in CASES:
        pilot = optdes.simulate(100, visits=visits, seed=1)
        peer, spared = fdapace(pilot, target, RIDGES), fdapace(pilot, target, [0.25])
        ours = seconds(*(partial(whole_job, pilot, target, *options)
                         for options in [(method, RIDGES), ("auto", RIDGES), ("auto", None)]))
        row(kind, target, duration(peer[0]) if peer else "not installed",
            *(duration(taken) + (f" ({peer[0] / taken:,.0f})" if peer else "") for taken in ours),
            duration(spared[0]) if spared else "")
    return bool(peer)


def true_r2(visits: tuple[int, int] | None, target: str, run: int) -> list[float]:
    pilot, truth = optdes.simulate(100, visits=visits, seed=run), optdes.simulation_model()
    schedules = [fdapace(pilot, target, RIDGES)[1:], whole_job(pilot, target, "auto", None).times]
    return [truth.evaluate(times, target).r2 for times in schedules]


def quality(runs: int) -> None:
    start_table(f"R² of the chosen times under the true model: mean (standard error) of {runs} pilots", "pilot",
                "target", "fdapace", "default options", "difference", "the best possible")
    for kind, visits, _, target in CASES:
        theirs, ours = repeat(partial(true_r2, visits, target), runs).T
        row(kind, target, *(mean_and_error(r2, 4) for r2 in (theirs, ours, ours - theirs)),
            f"{optdes.simulation_model().design(3, target=target).r2:.4f}")


if __name__ == "__main__":
    count = runs_option(__doc__, 10)
    if speed():
        quality(count)
