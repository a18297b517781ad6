"""The fixtures that C#, C and R share; tests/fixtures/generate.py describes them."""
import json
from pathlib import Path

import numpy as np
import pytest

import optdes

FIXTURES = Path(__file__).resolve().parents[3] / "tests/fixtures"
CASES = [line.split("\t") for line in (FIXTURES / "cases.tsv").read_text().splitlines()[1:]]


def read_model(name, options):
    table = np.loadtxt(FIXTURES / name, delimiter=",", skiprows=1)
    if "_model" in name:
        return optdes.Model(table[:, 0], table[:, 3:], table[0, 1], cross_covariance=table[:, 2], **options)
    return optdes.fit(dict(zip(["id", "time", "value", "response"], table.T)), response="response", **options)


@pytest.mark.parametrize("name, model_options, p, options, times, r2", CASES, ids=range(len(CASES)))
def test_fixture(name, model_options, p, options, times, r2):
    design = read_model(name, json.loads(model_options)).design(int(p), **json.loads(options))
    assert list(design.times) == pytest.approx(json.loads(times), rel=0, abs=1e-10)
    assert design.r2 == pytest.approx(float(r2), rel=0, abs=1e-10)
