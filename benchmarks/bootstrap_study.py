"""Does the bootstrap tell the truth? Its R², interval and bagged design against what new subjects would give."""
from functools import partial

import numpy as np

import optdes
from studies import Subjects, mean_and_error, repeat, runs_option
from report import row, start_table

TRUTH = optdes.simulation_model()
P = 3


def achieved(design: optdes.Design, explained: float) -> float:
    """The R² of the design's own predictor under the true model, in closed form."""
    sites = np.abs(np.asarray(TRUTH.grid)[:, None] - np.asarray(design.times)).argmin(axis=0)
    measured = TRUTH.covariance[np.ix_(sites, sites)] + TRUTH.noise_variance * np.eye(P)
    probes = np.vstack([TRUTH.mean[sites], TRUTH.mean[sites] + np.eye(P)])
    if design.target == "response":
        assert TRUTH.cross_covariance is not None
        predictions, mean, weights = design.predict(probes)[:, None], np.zeros(1), np.ones(1)
        cross, variance = np.sqrt(explained) * TRUTH.cross_covariance[sites, None], TRUTH.response_variance
    else:
        predictions, mean, weights = design.recover(probes), TRUTH.mean, np.r_[0.5, np.ones(49), 0.5]
        cross, variance = TRUTH.covariance[sites], np.diag(TRUTH.covariance)
    slopes = predictions[1:] - predictions[0]
    gain = (slopes * (2 * cross - measured @ slopes)).sum(axis=0) - (predictions[0] - mean) ** 2
    return float(weights @ gain / np.sum(weights * variance))


def one_run(subjects: int, sparse: bool, method: str, target: str, explained: float, run: int) -> list[float]:
    random, pilot = np.random.default_rng(run), Subjects.simulated(subjects, run)
    assert pilot.responses is not None and TRUTH.response_variance is not None
    unrelated = random.normal(0, np.sqrt(TRUTH.response_variance), subjects)
    responses = np.sqrt(explained) * pilot.responses + np.sqrt(1 - explained) * unrelated
    pilot = Subjects(pilot.times, pilot.values, responses if target == "response" else None)
    model = (pilot.thinned(4, 8, random) if sparse else pilot).fit(method)
    result = model.bootstrap(P, 50, run, threads=1)
    truly = achieved(result.design, explained)
    return [result.design.r2, result.r2, truly, result.r2_lower <= max(truly, 0) <= result.r2_upper,
            achieved(result.bagged, explained) - truly]


if __name__ == "__main__":
    runs = runs_option(__doc__, 40)
    start_table(f"The paper's model, p = {P}, 50 replicates, {runs} runs", "pilot", "target",
                "R² reported", "corrected", "achieved", "95% interval covers", "bagged less plain, achieved")
    for subjects, sparse, method in [(30, False, "sample"), (30, False, "likelihood"), (100, False, "sample"),
                                     (100, True, "likelihood")]:
        for name, target, explained in [("trajectory", "trajectory", 1), ("response, half noise", "response", 0.5),
                                        ("response, pure noise", "response", 0)]:
            results = np.array(repeat(partial(one_run, subjects, sparse, method, target, explained), runs))
            row(f"{subjects} {'sparse' if sparse else 'dense'}, {method}", name,
                *(f"{r2:.3f}" for r2 in results.mean(axis=0)[:3]),
                f"{results[:, 3].mean():.0%}", mean_and_error(results[:, 4], 4))
