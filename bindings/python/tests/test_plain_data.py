"""Models and results are immutable, and survive pickling and model files."""
import copy
import gc
import json
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import optdes

PARTS = ("grid", "mean", "covariance", "noise_variance", "cross_covariance", "response_mean", "response_variance",
         "default_ridge", "response_ridge", "method", "eigenvalues")


@pytest.fixture(scope="module", params=["sample", "smooth", "likelihood"])
def model(request):
    pilot = optdes.simulate(60, visits=None if request.param == "sample" else (5, 9), grid_size=21)
    return optdes.fit(pilot, response="response", method=request.param)


def assert_same_model(first, second):
    for name in PARTS:
        assert_array_equal(getattr(first, name), getattr(second, name))
    assert (first.labels, first.pilot, str(first)) == (second.labels, second.pilot, str(second))
    assert first.design(3).r2 == second.design(3).r2


def test_a_model_file_gives_the_same_model(model, tmp_path):
    model.save(tmp_path / "model.json")
    assert_same_model(model, optdes.load(str(tmp_path / "model.json")))
    assert os.listdir(tmp_path) == ["model.json"]


def test_a_model_file_holds_no_subjects_data(tmp_path):
    pilot = optdes.simulate(30, grid_size=11)
    optdes.fit({**pilot, "id": [f"patient-{id}" for id in pilot["id"]]}, response="response").save(tmp_path / "m")
    numbers = set()
    text = (tmp_path / "m").read_text()
    json.loads(text, parse_float=lambda number: numbers.add(float(number)))
    assert len(numbers) > 60 and numbers.isdisjoint([*pilot["value"], *pilot["response"]]) and "patient" not in text
    with pytest.raises(optdes.InputError, match="pilot"):
        optdes.load(tmp_path / "m").bootstrap(2)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "model.json").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="No space.*model.json"):
        optdes.simulation_model().save(tmp_path / "model.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(os.name != "posix", reason="it needs Unix permissions")
def test_saving_keeps_links_and_permissions(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    optdes.simulation_model(11).save(tmp_path / "link")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "real").stat().st_mode & 0o777 == 0o600
    assert len(optdes.load(tmp_path / "real").grid) == 11


def test_a_broken_model_file_is_named(tmp_path):
    optdes.simulation_model().save(tmp_path / "cut.json")
    os.truncate(tmp_path / "cut.json", 5000)
    with pytest.raises(optdes.InputError, match="cut.json"):
        optdes.load(tmp_path / "cut.json")
    with pytest.raises(FileNotFoundError):
        optdes.load(tmp_path / "absent.json")


def test_a_pickled_model_keeps_its_pilot_and_options(model):
    revived = pickle.loads(pickle.dumps(model))
    assert_same_model(model, revived)
    assert_array_equal(model.bootstrap(2, 4).times, revived.bootstrap(2, 4).times)
    assert model.design(2, ridge="cv").ridge == revived.design(2, ridge="cv").ridge
    batch = optdes.simulate(10, grid_size=21, seed=5)
    assert_same_model(model.update(batch), revived.update(batch))


def test_a_design_works_in_a_new_process():
    design = optdes.simulation_model().design(3, target=optdes.Integral(weight=lambda t: t), progress=lambda *_: False)
    program = "import pickle, sys; print(pickle.load(sys.stdin.buffer).predict([1, 2, 3], type='target'))"
    child = subprocess.run([sys.executable, "-c", program], input=pickle.dumps(design), capture_output=True, check=True)
    assert float(child.stdout) == design.predict([1, 2, 3], type="target")


def all_results():
    pilot = optdes.simulate(40, grid_size=11)
    model = optdes.fit(pilot, response="response")
    design = model.design(2, ridge="cv")
    return [design, design.windows(), design.compare(), design.score(pilot), design.update(pilot), model.choose_p(2),
            model.earliest(2), model.bootstrap(2, 5), model.recover(pilot), model.predict(pilot)]


@pytest.mark.parametrize("revive", [lambda result: result, copy.deepcopy, lambda r: pickle.loads(pickle.dumps(r, 2))])
def test_results_are_immutable_and_copy(revive):
    for original in all_results():
        result = revive(original)
        assert str(result) == str(original)
        arrays = [value for value in vars(result).values() if isinstance(value, np.ndarray)]
        assert not any(array.flags.writeable for array in [*arrays, result.model.covariance, result.model.grid])
        for owner, name in ((result, "model"), (result.model, "mean"), (result.model, "anything")):
            with pytest.raises(AttributeError):
                setattr(owner, name, None)


def test_inputs_are_copied_and_left_alone():
    grid, covariance, include = np.arange(3.0), np.eye(3), np.array([1.0])
    design = optdes.Model(grid, covariance, 0.5).design(2, include=include)
    grid[:], covariance[:], include[:] = 7, 7, 7
    assert_array_equal(design.model.covariance, np.eye(3))
    assert all(1 in times for times in design.compare().times)


def test_arrays_outlive_their_model():
    covariance = optdes.simulation_model().covariance
    gc.collect()
    assert_array_equal(covariance, optdes.simulation_model().covariance)
