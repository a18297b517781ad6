"""The default estimator beside a spline mixed model by lme4, each with its own best three times for the trajectory.

    python benchmarks/against_lme4.py [--runs 10]

Every pilot keeps 4-8 times of each subject. The public data are read as in estimators_data.py.
"""
import shutil
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from estimators_study import PROCESSES
from report import row, start_table
from studies import Subjects, is_present, mean_and_error, repeat, runs_option

import optdes

TEST_SUBJECTS = 1000
PILOTS = {"the paper's": 100, "rough: Ornstein-Uhlenbeck": 100, "peaked": 100, "skewed, rank three": 100,
          "dti_rcst_baseline": 70, "berkeley_growth": 70}


def lme4(pilot: Subjects) -> tuple[optdes.Model, float] | None:
    """Its model and its seconds; None if it is not installed."""
    if shutil.which("Rscript") is None:
        return None
    subjects, columns = np.nonzero(~np.isnan(pilot.values))
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "pilot.csv"
        np.savetxt(table, np.column_stack([subjects, pilot.times[columns], pilot.values[subjects, columns]]),
                   delimiter=",", header="id,time,value", comments="")
        printed = subprocess.check_output(
            ["Rscript", Path(__file__).with_name("lme4_job.R"), table, *map(str, pilot.times)], text=True)
    if not printed:
        return None
    numbers, size = np.array(printed.split(), dtype=float), len(pilot.times)
    model = optdes.Model(pilot.times, numbers[size:-2].reshape(size, size), numbers[-2], mean=numbers[:size])
    return model, numbers[-1]


def population(name: str, count: int, rng: np.random.Generator) -> Subjects:
    if name == "the paper's":
        return Subjects.simulated(count, int(rng.integers(1 << 30)))
    return PROCESSES[name].draw(count, rng) if name in PROCESSES else Subjects.public(name)


def run(name: str, seed: int) -> list[float]:
    """The ARE and the seconds of each; nothing without lme4."""
    rng = np.random.default_rng(seed)
    full, test = population(name, PILOTS[name] + TEST_SUBJECTS, rng).split(PILOTS[name], rng)
    pilot = Subjects(full.times, full.values, None).thinned(4, 8, rng)
    if (peer := lme4(pilot)) is None:
        return []
    began = time.perf_counter()
    ours = pilot.fit("auto")
    taken = time.perf_counter() - began
    return [*(test.error(model.design(3, threads=1)) for model in (ours, peer[0])), taken, peer[1]]


def main(runs: int) -> None:
    start_table(f"Held-out ARE from p = 3: mean (standard error) of {runs} sparse pilots", "process or data",
                "subjects", "OptDes", "lme4", "% above OptDes", "lme4's time over OptDes's")
    for name, subjects in PILOTS.items():
        if name not in ("the paper's", *PROCESSES) and not is_present(name):
            print(f"\n{name} is absent, and skipped.")
            continue
        results = repeat(partial(run, name), runs)
        if results.size == 0:
            print("\nlme4 is not installed.")
            return
        ours, theirs, our_time, their_time = results.T
        row(name, subjects, f"{ours.mean():.4g}", f"{theirs.mean():.4g}", mean_and_error(100 * (theirs / ours - 1), 1),
            f"{their_time.sum() / our_time.sum():.0f}")


if __name__ == "__main__":
    main(runs_option(__doc__, 10))
