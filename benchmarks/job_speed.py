"""The whole job (fit, five ridge candidates, p = 3, 100 subjects, G = 51) beside fdapace::FOptDes."""
import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import optdes
from report import duration, row, seconds, start_table

RIDGES = [0.1, 0.25, 0.5, 1, 2]


def fdapace_seconds(pilot: dict[str, Any], target: str, ridges: list[float]) -> float | None:
    if shutil.which("Rscript") is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "pilot.csv"
        np.savetxt(table, np.column_stack(list(pilot.values())), delimiter=",", header=",".join(pilot), comments="")
        printed = subprocess.check_output(
            ["Rscript", Path(__file__).with_name("job_speed_fdapace.R"), table, target, *map(str, ridges)], text=True)
    return float(printed.split()[-1]) if printed.strip() else None


def whole_job(pilot: dict[str, Any], target: str, method: str, ridges: list[float] | None) -> None:
    optdes.design(pilot, 3, response="response" if target == "response" else None, method=method, ridge=ridges)


if __name__ == "__main__":
    start_table("The whole job", "pilot", "target", "fdapace", "the paper's method", "times faster",
                "default options", "times faster", "fdapace, given one ridge")
    for kind, visits, method in [("dense", None, "sample"), ("sparse", (4, 8), "smooth")]:
        pilot = optdes.simulate(100, visits=visits, seed=1)
        for target in ["trajectory", "response"]:
            peer, cells = fdapace_seconds(pilot, target, RIDGES), []
            for estimator, ridges in [(method, RIDGES), ("auto", None)]:
                [ours] = seconds(partial(whole_job, pilot, target, estimator, ridges))
                cells += [duration(ours), f"{peer / ours:.0f}" if peer else "-"]
            spared = fdapace_seconds(pilot, target, [0.25])
            row(kind, target, duration(peer) if peer else "not installed", *cells, duration(spared) if spared else "-")
