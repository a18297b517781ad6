"""How far search="auto" gets for p = 3 to 10, and how often search="exchange" finds the designs that it proves best.

    python benchmarks/search_proofs.py

A public data set that is absent is left out. The target is the trajectory, and the ridge the model's default.
It does so again with dropout, and with missed visits as well. It takes a few minutes.
"""
import time
import warnings
from collections.abc import Iterator, Sequence

from report import duration, row, start_table
from search_common import brownian_motion, retention
from studies import FOLDER

import optdes

DATA_SETS = ("tecator", "canadian_weather", "berkeley_growth", "cd4")
TOLERANCE = 1e-10


def models() -> Iterator[tuple[str, optdes.Model]]:
    for name in DATA_SETS:
        path = FOLDER / f"{name}.csv"
        if path.is_file():
            yield name, optdes.fit(path, id="id", time="time", value="value")
        else:
            print(f"{path} is absent, so it is left out.")
    yield "Brownian motion", brownian_motion(101)


def timed(model: optdes.Model, p: int, search: str, dropout: bool, attendance: float) -> tuple[optdes.Design, str]:
    start = time.perf_counter()
    design = model.design(p, target="trajectory", search=search, ridge=model.default_ridge, threads=2,
                          retention=retention(model) if dropout else None, attendance=attendance)
    return design, duration(time.perf_counter() - start)


def table(title: str, fitted: Sequence[tuple[str, optdes.Model]], sizes: Sequence[int], dropout: bool = False,
          attendance: float = 1) -> None:
    start_table(title, "model", "G", "p", "R²", "ended by", "time", "nodes", "gap", "exchange: time",
                "exchange: short by")
    found = []
    for name, model in fitted:
        for p in sizes:
            design, took = timed(model, p, "auto", dropout, attendance)
            exchanged, exchange_took = timed(model, p, "exchange", dropout, attendance)
            shortfall = design.r2 - exchanged.r2
            if design.proven:
                found.append(shortfall <= TOLERANCE)
            row(name, len(model.grid), p, f"{design.r2:.8f}", design.search if design.proven else design.stop_reason,
                took, f"{design.nodes:,}", "proven" if design.proven else f"{design.bound - design.r2:.1e}",
                exchange_took, f"{shortfall:.1e}" if shortfall > TOLERANCE else 0)
    print(f"\n{len(found)} of {len(sizes) * len(fitted)} are proven. "
          f"Exchange finds the optimum in {sum(found)} of those.")


def main() -> None:
    warnings.simplefilter("ignore", optdes.OptDesWarning)
    fitted = list(models())
    table("Auto and exchange on two threads", fitted, range(3, 11))
    table("The same with dropout", fitted, [4, 6, 8], dropout=True)
    table("The same with dropout and attendance 0.8", fitted, [4, 6, 8], dropout=True, attendance=0.8)


if __name__ == "__main__":
    main()
