"""Bad input gets an InputError that names the cause and the place."""
import json

import numpy as np
import pytest

import optdes

GRID = np.arange(5.0)
BROWNIAN = np.minimum.outer(GRID, GRID) + 1


def pilot(**changes):
    """Twelve children seen at five ages. A change replaces a column, or a cell of row 8: the child 'c1' at age 2."""
    data = {"child": [f"c{row // 5}" for row in range(60)], "age": list(GRID) * 12,
            "height": np.random.default_rng(0).normal(size=(12, 5)).cumsum(axis=1).ravel().tolist(),
            "score": [float(row // 5) for row in range(60)]}
    for name, change in changes.items():
        data[name] = change if isinstance(change, list) else [*data[name][:7], change, *data[name][8:]]
    return data


def fit(data, **options):
    return optdes.fit(data, **{"id": "child", "time": "age", "value": "height", **options})


@pytest.mark.parametrize("changes, options, message", [
    ({"height": np.inf}, {}, "'height' is infinite in row 8.*c1"), ({"age": -np.inf}, {}, "'age' is infinite in row 8"),
    ({"height": "<5"}, {}, "'height'.*'<5'.*8"), ({"child": None}, {}, "'child' is missing in row 8"),
    ({"age": np.nan}, {}, "'age' is missing in row 8.*c1"), ({"age": [1.0, 2.0]}, {}, "'age'.*2.*60"),
    ({"score": 9.5}, {"response": "score"}, "'score' changes within a subject.*c1"),
    ({"score": [1.0] * 60}, {"response": "score"}, "'score'.*(same|var)"),
    ({}, {"response": [1.0, 2.0]}, "response.*2.*12"),
    ({}, {"value": "weight"}, "'weight'.*child.*age.*height.*score"),
    ({}, {"bandwith": 1}, "'bandwith'.*bandwidth"), ({}, {"method": "pace"}, "pace.*smooth|smooth.*pace"),
    ({"child": ["c"] * 60}, {}, "only one subject"), ({"child": list(range(60))}, {}, "seen twice"),
    ({"height": [np.nan] * 60}, {}, "'height' is missing"), ({"height": [1.0] * 60}, {}, "'height' never varies"),
    ({}, {"grid": 10 ** 9}, "grid")], ids=lambda case: str(case)[:40])
def test_bad_pilots(changes, options, message):
    with pytest.raises(optdes.InputError, match=message):
        fit(pilot(**changes), **options)


@pytest.mark.parametrize("p, options, message", [
    (0, {}, "p .*at least 1"), (-1, {}, "p .*at least 1"), (2.5, {}, "p .*whole"), (2 ** 70, {}, "p is too large"),
    (6, {}, "p = 6.*candidate times, 5"), (3, {"candidates": [0, 1]}, "p = 3.*candidates.*room for 2"),
    (3, {"min_gap": 2.5}, "min_gap = 2.5.*room for 2"), (1, {"include": [0, 1]}, "include has 2.*p = 1"),
    (2, {"include": [0, 1], "min_gap": 2}, "0 and 1.*min_gap = 2"),
    (3, {"include": [0], "window": (3.5, 4)}, "window.*room for 2"),
    (2, {"window": (3, 1)}, "window.*from 3 to 1"), (2, {"exclude": [(0, 3.5)]}, "exclude.*room for 1"),
    (2, {"ridge": -1}, "ridge.*negative"), (2, {"target": "response"}, "no response"),
    (2, {"target": "curve"}, "'curve'.*trajectory"),
    (2, {"include": [9]}, "9.*0.*4"), (2, {"candidates": [-1, 1, 2]}, "-1.*0.*4"), (2, {"gap": 1}, "'gap'.*min_gap")],
    ids=lambda case: str(case)[:40])
def test_bad_requests(p, options, message):
    with pytest.raises(optdes.InputError, match=message):
        optdes.Model(GRID, BROWNIAN, 0.1).design(p, **options)


def test_a_schedule_outside_the_domain():
    with pytest.raises(optdes.InputError, match="4.5.*0.*4"):
        optdes.Model(GRID, BROWNIAN, 0.1).evaluate([1, 4.5])


@pytest.mark.parametrize("covariance, message", [
    (np.triu(BROWNIAN), "symmetric"), (BROWNIAN - 2 * np.eye(5), "positive semi-definite|negative"),
    (2 - np.eye(5), "positive semi-definite"), (BROWNIAN[:4, :4], "5 x 5"),
    (BROWNIAN * np.nan, "covariance holds NaN")])
def test_bad_covariances(covariance, message):
    with pytest.raises(optdes.InputError, match=message):
        optdes.Model(GRID, covariance, 0.1)


def test_truncated_and_newer_model_files(tmp_path):
    path = tmp_path / "model.json"
    optdes.Model(GRID, BROWNIAN, 0.1).save(path)
    text = path.read_text()
    version = next(name for name, value in json.loads(text).items() if "version" in name and isinstance(value, int))
    for damaged, message in (text[:len(text) // 2], "cut short|truncated"), \
            (json.dumps({**json.loads(text), version: 999}), "newer"):
        path.write_text(damaged)
        with pytest.raises(optdes.InputError, match=f"model.json.*({message})"):
            optdes.load(path)
