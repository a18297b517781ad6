"""Row order, subject names, and the units of time and value do not change a design, under any estimator."""
import functools

import numpy as np
import pytest

import optdes

pytestmark = pytest.mark.filterwarnings("ignore::optdes.OptDesWarning")

PILOTS = {"dense": {"n": 30, "grid_size": 15}, "sparse": {"n": 60, "visits": (3, 6), "continuous": True}}
CASES = [("sample", "dense"), ("smooth", "dense"), ("likelihood", "dense"), ("smooth", "sparse"),
         ("likelihood", "sparse")]
every_estimator = pytest.mark.parametrize("method, kind", CASES)
seeded = pytest.mark.parametrize("seed", range(2))


def pilot(kind, seed):
    return optdes.simulate(**PILOTS[kind], seed=seed)


def designs(data, method):
    model = optdes.fit(data, response="response", method=method)
    return [model.design(3, target="trajectory"), model.design(3, target="response"),
            model.design(2, target="derivative")]


@functools.cache
def reference(method, kind, seed):
    return designs(pilot(kind, seed), method)


def shuffled_and_renamed(data, generator):
    order = generator.permutation(len(data["id"]))
    names = generator.permutation([f"subject {number}" for number in range(data["id"].max() + 1)])
    return {name: column[order] for name, column in {**data, "id": names[data["id"]]}.items()}


@seeded
@every_estimator
def test_row_order_and_subject_names(method, kind, seed):
    changed = shuffled_and_renamed(pilot(kind, seed), np.random.default_rng(seed))
    for before, after in zip(reference(method, kind, seed), designs(changed, method)):
        assert (after.times.tolist(), after.r2, after.ridge) == (before.times.tolist(), before.r2, before.ridge)


@pytest.mark.parametrize("method, kind", [("sample", "dense"), ("smooth", "sparse")])
def test_cross_validation_folds(method, kind):
    data = pilot(kind, 0)
    first, second = (optdes.fit(each, response="response", method=method)
                     for each in (data, shuffled_and_renamed(data, np.random.default_rng(0))))
    assert first.design(2, ridge="cv").ridge_errors.tolist() == second.design(2, ridge="cv").ridge_errors.tolist()
    assert first.cross_validate(2, folds=3).ape == second.cross_validate(2, folds=3).ape


@seeded
@every_estimator
def test_units_of_time(method, kind, seed):
    generator = np.random.default_rng([seed, CASES.index((method, kind))])
    scale = 10 ** generator.uniform(-6, 6)
    shift = scale * generator.uniform(-1e4, 1e4)
    data = pilot(kind, seed)
    for before, after in zip(reference(method, kind, seed), designs({**data, "time": shift + scale * data["time"]},
                                                                    method)):
        assert (after.times - shift) / scale == pytest.approx(before.times, abs=1e-6)
        assert after.r2 == pytest.approx(before.r2, abs=1e-5)


@seeded
@every_estimator
def test_units_of_value_and_response(method, kind, seed):
    generator = np.random.default_rng([seed, CASES.index((method, kind))])
    data, scales = pilot(kind, seed), generator.choice([-1, 1], 2) * 10 ** generator.uniform(-9, 9, 2)
    changed = {name: scale * (data[name] + generator.uniform(-1e4, 1e4))
               for name, scale in zip(["value", "response"], scales)}
    for before, after in zip(reference(method, kind, seed), designs({**data, **changed}, method)):
        assert after.times.tolist() == before.times.tolist()
        assert after.r2 == pytest.approx(before.r2, abs=1e-5)
        assert after.ridge / scales[0] ** 2 == pytest.approx(before.ridge, rel=1e-4)
