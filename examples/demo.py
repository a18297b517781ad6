"""A tour of OptDes: two real pilots, a simulated outcome, and the command line. Run it with `make demo`."""
import csv
import os
import shlex
import subprocess
import sys
from pathlib import Path

import optdes

ARTIFACTS = Path(__file__).resolve().parents[1] / "artifacts"


def heading(text: str) -> None:
    print(f"\n{text}\n{'=' * len(text)}", flush=True)


def dense_pilot() -> None:
    heading("Dense pilot: which three months tell most about a year's sea temperatures?")
    design = optdes.design(optdes.example_data("el_nino"), 3, id="year", time="month", value="temperature")
    print(design, design.compare(), sep="\n\n")


def sparse_pilot() -> None:
    heading("Sparse pilot: how many bilirubin tests, and when, after the one at enrolment?")
    model = optdes.fit(optdes.example_data("bilirubin"), id="patient", time="years", value="log_bilirubin")
    print(model, model.choose_p(5, include=[0], min_gap=0.5), sep="\n\n")


def outcome() -> None:
    heading("Simulated pilot with an outcome: which three times predict it best in new subjects?")
    model = optdes.fit(optdes.simulate(100, visits=(4, 8)), response="response")
    design, new_subjects = model.design(3), optdes.simulate(1000, seed=1)
    even = model.evaluate(design.compare().times[1])
    print(design, "\n\nError in predicting the outcome of 1,000 new subjects")
    for name, schedule in ("the design", design), ("even times", even):
        print(f"  {name}  {schedule.score(new_subjects).ape:.2f}")


def command_line() -> None:
    heading("The command line, on a spreadsheet's CSV file")
    ARTIFACTS.mkdir(exist_ok=True)
    pilot, picture = (os.path.relpath(ARTIFACTS / name) for name in ("bilirubin.csv", "design.png"))
    columns = optdes.example_data("bilirubin")
    with open(pilot, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([list(columns), *zip(*columns.values())])
    arguments = [pilot, "-p", "3", "--schedule", "0,1,2", "--plot", picture]
    print(f"$ optdes {shlex.join(arguments)}\n", flush=True)
    subprocess.run([sys.executable, "-m", "optdes", *arguments], check=True)
    print(f"\nThe picture is in {picture}.")


if __name__ == "__main__":
    dense_pilot()
    sparse_pilot()
    outcome()
    command_line()
