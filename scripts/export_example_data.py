"""Export the example data from Debian's r-cran-survival and python3-statsmodels.

    python3 scripts/export_example_data.py bindings/python/optdes/data
"""
import csv
import math
import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from statsmodels.datasets import elnino  # type: ignore

DAYS_PER_YEAR = 365.25


def bilirubin() -> Iterator[tuple[object, ...]]:
    yield "patient", "years", "log_bilirubin"
    table = subprocess.run(["Rscript", "-e", "write.csv(survival::pbcseq)"], check=True, capture_output=True, text=True)
    for row in csv.DictReader(table.stdout.splitlines()):
        yield row["id"], f"{int(row['day']) / DAYS_PER_YEAR:.3f}", f"{math.log(float(row['bili'])):.4f}"


def el_nino() -> Iterator[tuple[object, ...]]:
    yield "year", "month", "temperature"
    for year, *temperatures in elnino.load_pandas().data.to_numpy():
        for month, temperature in enumerate(temperatures, start=1):
            yield int(year), month, f"{temperature:.2f}"


def write(path: Path, rows: Iterable[tuple[object, ...]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    write(Path(sys.argv[1], "bilirubin.csv"), bilirubin())
    write(Path(sys.argv[1], "el_nino.csv"), el_nino())
