"""A tour of OptDes: two real pilots, a simulated outcome, and the command line. Run it with `make demo`."""
import csv
import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Any

import optdes

ARTIFACTS = Path(__file__).resolve().parents[1] / "artifacts"
STUDY = 0, 6


def heading(text: str) -> None:
    print(f"\n{text}\n{'=' * len(text)}", flush=True)


def dense_pilot() -> None:
    heading("Dense pilot: which three months tell most about a year's sea temperatures?")
    design = optdes.design(optdes.example_data("el_nino"), 3, id="year", time="month", value="temperature")
    print(design, design.compare(), sep="\n\n")


def sparse_pilot() -> None:
    heading("Sparse pilot: how many bilirubin tests in a six-year study that patients leave, and when?")
    model = optdes.fit(optdes.example_data("bilirubin"), id="patient", time="years", value="log_bilirubin")
    rules: dict[str, Any] = {"target": optdes.Trajectory(window=STUDY), "window": STUDY, "include": [0], "min_gap": 1,
                             "retention": "pilot"}
    design = model.design(3, **rules)
    print(model, model.choose_p(5, **rules), design, design.windows(error=0.02), sep="\n\n")


def outcome() -> None:
    heading("Simulated pilot with an outcome: which three times predict it best in new subjects?")
    model = optdes.fit(optdes.simulate(100, visits=(4, 8)), response="response")
    design, new_subjects = model.design(3), optdes.simulate(1000, seed=1)
    even = model.evaluate(design.compare().times[1])
    print(design, "\n\nError in predicting the outcome of 1,000 new subjects")
    for name, schedule in ("the design", design), ("even times", even):
        print(f"  {name}  {schedule.score(new_subjects).ape:.2f}")


def command_line() -> None:
    heading("The same study on the command line, from a spreadsheet's CSV file")
    ARTIFACTS.mkdir(exist_ok=True)
    pilot, picture = (os.path.relpath(ARTIFACTS / name) for name in ("bilirubin.csv", "design.png"))
    columns = optdes.example_data("bilirubin")
    with open(pilot, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([list(columns), *zip(*columns.values())])
    arguments = [pilot, "-p", "3", "--retention", "pilot", "--target", "trajectory:0..6", "--window", "0..6",
                 "--include", "0", "--min-gap", "1", "--schedule", "0,0.5,1", "--plot", picture]
    print(f"$ optdes {shlex.join(arguments)}\n", flush=True)
    subprocess.run([sys.executable, "-m", "optdes", *arguments], check=True)
    print(f"\nThe picture is in {picture}.")


if __name__ == "__main__":
    dense_pilot()
    sparse_pilot()
    outcome()
    command_line()
