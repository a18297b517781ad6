"""Writes examples/drug_study.csv: a simulated study of an oral drug, laid out for NONMEM. No real person is in it.

40 subjects take 50 or 100 mg twice a day, and are sampled over one dosing interval at steady state on two occasions.
The drug has two compartments and first-order absorption. Its parameters are lognormal between subjects and occasions,
the assay has an error of 8% and a limit of 0.05 mg/L, and samples are drawn within minutes of their times.
"""
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

SEED = 1
SUBJECTS, OCCASIONS, DOSES = 40, 2, (50, 100)
NOMINAL_HOURS = np.array([0, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 10, 12])
INTERVAL = 12
LIMIT, ASSAY_ERROR, MISSED_SHARE = 0.05, 0.08, 0.02

# Absorption rate (1/h), clearance (L/h), central volume (L), intercompartmental clearance (L/h), peripheral volume (L).
TYPICAL = np.array([1.2, 11, 45, 12, 60])
BETWEEN_SUBJECTS = np.array([0.45, 0.35, 0.3, 0.3, 0.3])
BETWEEN_OCCASIONS = np.array([0.35, 0.15, 0.1, 0, 0])


def concentrations(parameters: Floats, dose: float, hours: Floats) -> Floats:
    """At steady state, from the eigenvalues of the rates between gut, blood and tissue."""
    absorption, clearance, central, exchange, peripheral = parameters
    rates = np.array([[-absorption, 0, 0],
                      [absorption, -(clearance + exchange) / central, exchange / peripheral],
                      [0, exchange / central, -exchange / peripheral]])
    exponents, modes = np.linalg.eig(rates)
    amounts = np.linalg.solve(modes, [dose, 0, 0]) / (1 - np.exp(exponents * INTERVAL))
    return np.asarray(np.exp(np.outer(hours, exponents)) @ (modes[1] * amounts) / central)


def rows() -> list[str]:
    rng = np.random.default_rng(SEED)
    lines = ["ID,OCC,TIME,AMT,EVID,MDV,DV"]
    for subject in range(1, SUBJECTS + 1):
        own = TYPICAL * np.exp(rng.normal(0, BETWEEN_SUBJECTS))
        dose = DOSES[subject % len(DOSES)]
        for occasion in range(1, OCCASIONS + 1):
            hours = np.round(NOMINAL_HOURS + rng.normal(0, 0.02 * np.sqrt(NOMINAL_HOURS)), 2)
            levels = concentrations(own * np.exp(rng.normal(0, BETWEEN_OCCASIONS)), dose, hours)
            levels *= np.exp(rng.normal(0, ASSAY_ERROR, len(hours)))
            missed = rng.random(len(hours)) < MISSED_SHARE
            samples = ["1,." if lost else f"0,<{LIMIT}" if level < LIMIT else f"0,{level:.3g}"
                       for level, lost in zip(levels, missed)]
            profile = [f"{hour:g},.,0,{sample}" for hour, sample in zip(hours, samples)]
            # The sample at time 0 is drawn before the dose.
            profile.insert(1, f"0,{dose},1,1,.")
            lines += [f"{subject},{occasion},{row}" for row in profile]
    return lines


if __name__ == "__main__":
    usual = Path(__file__).resolve().parents[1] / "examples" / "drug_study.csv"
    (Path(sys.argv[1]) if sys.argv[1:] else usual).write_text("\n".join(rows()) + "\n")
