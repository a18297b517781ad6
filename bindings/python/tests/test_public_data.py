"""Real pilots: designs that are sensible, and that beat random schedules on subjects left out of the fit."""
import warnings

import numpy as np
import pytest

import optdes
import oracles

pd = pytest.importorskip("pandas")

SUBJECTS = {"berkeley_growth": 93, "bike_saturdays": 105, "bone_spnbmd": 423, "canadian_weather": 35, "cd4": 366,
            "dti_rcst_baseline": 100, "medfly25": 789, "medfly30": 667, "smocc_height": 200, "tecator": 215}


@pytest.mark.parametrize("name", SUBJECTS)
def test_every_data_set_gives_a_sensible_design(public_data, name):
    table = pd.read_csv(public_data / f"{name}.csv")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = optdes.fit(table, response="response" if "response" in table else None)
        designs = [model.design(3, target=target) for target in ["trajectory", "response"][:len(table.columns) - 2]]
    assert model.pilot["subjects"] == SUBJECTS[name]
    assert model.pilot["dropped_values"] == table["value"].isna().sum()
    assert any("extrapolation" in str(warning.message) for warning in caught) == (name == "bone_spnbmd")
    # No three measurements can explain more than the first three principal components do.
    ceiling = model.eigenvalues[:3].sum() / model.eigenvalues.sum()
    assert ceiling / 2 < designs[0].r2 <= ceiling
    assert np.ptp(designs[0].times) > np.ptp(model.grid) / 4
    for design in designs:
        assert design.proven and 0 <= design.r2 <= 1
        assert table["time"].min() <= design.times[0] < design.times[1] < design.times[2] <= table["time"].max()
        assert design.r2 == pytest.approx(oracles.Criterion(model, design.target)(design.times), abs=1e-7)
        if model.pilot["kind"] != "sparse":
            assert set(design.times) <= set(table["time"])


@pytest.mark.parametrize("name, target", [
    ("medfly30", "trajectory"), ("medfly30", "response"), ("bike_saturdays", "trajectory"),
    ("berkeley_growth", "trajectory"), ("tecator", "trajectory"), ("tecator", "response"),
])
def test_designs_beat_the_median_random_one_on_held_out_subjects(public_data, name, target):
    table = pd.read_csv(public_data / f"{name}.csv")
    held_out = pd.factorize(table["id"])[0] % 4 == 0
    model = optdes.fit(table[~held_out], response="response" if target == "response" else None)
    random = np.random.default_rng(0)
    rivals = [model.evaluate(np.sort(random.choice(model.grid, 3, replace=False))) for _ in range(31)]
    errors = [getattr(design.score(table[held_out]), "ape" if target == "response" else "are")
              for design in [model.design(3), *rivals]]
    assert errors[0] < np.median(errors[1:])


@pytest.mark.parametrize("name, kind, subjects, rows", [
    ("bilirubin", "sparse", 312, 1945), ("el_nino", "dense", 61, 732),
])
@pytest.mark.filterwarnings("ignore:The design leans")
def test_the_example_data(name, kind, subjects, rows):
    data = optdes.example_data(name)
    design = optdes.design(data, 3, **dict(zip(("id", "time", "value"), data)))
    pilot = design.model.pilot
    assert (pilot["kind"], pilot["subjects"], pilot["measurements"]) == (kind, subjects, rows)
    assert design.proven and 0.8 < design.r2 < 1


def test_unknown_example_data_lists_what_there_is():
    with pytest.raises(optdes.InputError, match="bilirubin, el_nino"):
        optdes.example_data("iris")
