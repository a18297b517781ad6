"""Each shipped kernel finds the oracle's optimum, and all of them give the same bits."""
import json
import os
import subprocess
import sys

import numpy as np
import oracles
import pytest

import optdes

KERNELS = ["baseline", "avx2", "avx512"]
SIZES = [5, 7, 8, 9, 15, 16, 17, 23, 25]


def answers():
    """What a process reports under the kernel that its environment names."""
    searches = [oracles.random_model(size, size).design(4, target=target, search=search).r2
                for size in SIZES for target in ["trajectory", "response"]
                for search in ["enumeration", "branch_and_bound"]]
    proof = optdes.simulation_model(75).design(6, target="trajectory", search="branch_and_bound")
    sparse, dense = optdes.simulate(60, visits=(3, 6), continuous=True), optdes.simulate(40, grid_size=21)
    fits = [optdes.fit(pilot, response="response", method=method).covariance.tolist()
            for pilot, method in [(sparse, "smooth"), (sparse, "likelihood"), (dense, "sample"), (dense, "likelihood")]]
    grid = np.arange(1, 204)
    large = optdes.Model(grid, np.minimum.outer(grid, grid), 1).eigenfunctions.tolist()
    return {"searches": searches, "proof": [proof.times.tolist(), proof.r2, proof.nodes], "fits": fits, "large": large}


@pytest.mark.parametrize("kernel", KERNELS)
def test_kernel(kernel):
    if KERNELS.index(kernel) > KERNELS.index(optdes.info()["isa"]):
        pytest.skip(f"this processor lacks {kernel}")
    printed = subprocess.check_output([sys.executable, __file__], env={**os.environ, "OPTDES_ISA": kernel})
    isa, theirs = json.loads(printed)

    best = [oracles.Criterion(oracles.random_model(size, size), target).best(4)
            for size in SIZES for target in ["trajectory", "response"] for _ in range(2)]
    assert isa == kernel
    assert theirs["searches"] == pytest.approx(best, abs=1e-10)
    assert theirs == answers()


if __name__ == "__main__":
    print(json.dumps([optdes.info()["isa"], answers()]))
