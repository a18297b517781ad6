"""Which ridge each estimator should use by default: held-out error, relative to the best of the rules tried."""
from functools import partial

import numpy as np

from studies import Subjects, is_present, repeat, runs_option
from report import row, start_table

RULES = ["noise", "2 x noise", "default", "2 x default", "cv"]
TRAINING = {"medfly30": 200, "bike_saturdays": 80, "berkeley_growth": 70, "tecator": 160, "canadian_weather": 25}


def one_run(name: str, method: str, sparse: bool, run: int) -> list[list[float]]:
    random = np.random.default_rng(run)
    if name in TRAINING:
        pilot, test = Subjects.public(name).split(TRAINING[name], random)
    else:
        pilot, test = Subjects.simulated(1100, run).split(100, random)
    model = (pilot.thinned(4, 8, random) if sparse else pilot).fit(method)
    noise = max(np.mean(model.noise_variance), 1e-8 * np.diag(model.covariance).mean())
    errors = []
    for target in ["trajectory"] + ["response"] * (test.responses is not None):
        default = model.design(3, target=target).ridge
        ridges: list[float | str] = [noise, 2 * noise, default, 2 * default, "cv"]
        errors.append([test.error(model.design(3, target=target, ridge=ridge)) for ridge in ridges])
    return errors


if __name__ == "__main__":
    runs = runs_option(__doc__, 20)
    names = ["paper's model", *filter(is_present, TRAINING)]
    start_table(f"Error over the best rule's, p = 3: mean (worst) over {len(names)} data sets and both targets, "
                f"{runs} runs", "method", "pilot", *RULES)
    for method, sparse in [("sample", False), ("smooth", False), ("smooth", True), ("likelihood", False),
                           ("likelihood", True)]:
        errors = np.vstack([np.mean(repeat(partial(one_run, name, method, sparse), runs), axis=0) for name in names])
        ratios = errors / errors.min(axis=1, keepdims=True)
        row(method, "4-8 visits" if sparse else "dense",
            *(f"{rule.mean():.2f} ({rule.max():.2f})" for rule in ratios.T))
