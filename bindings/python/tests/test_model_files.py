"""Files of every released format version open whole, and give the designs that they gave. Never regenerate them."""
import json
from pathlib import Path

import pytest

import optdes

FOLDER = Path(__file__).resolve().parents[3] / "tests" / "fixtures" / "model-files"
DESIGNS = json.loads((FOLDER / "designs.json").read_text())


@pytest.mark.filterwarnings("ignore::optdes.OptDesWarning")
@pytest.mark.parametrize("name", DESIGNS)
def test_a_released_file_opens_whole(name, tmp_path):
    model = optdes.load(FOLDER / name)
    model.save(tmp_path / name)
    before, after = (json.loads((folder / name).read_text(encoding="utf-8")) for folder in (FOLDER, tmp_path))
    del before["version"]
    assert {key: after.get(key) for key in before} == before

    design, expected = model.design(2), DESIGNS[name]
    assert (design.target, [str(time) for time in design.times]) == (expected["target"], expected["times"])
    assert design.r2 == pytest.approx(expected["r2"], abs=1e-10)
    assert design.corrected_r2 == pytest.approx(expected.get("corrected_r2"), abs=1e-10)
    if "area_formula" in expected:
        formula = model.design(2, target="integral").formula(quiet=True)
        assert [formula.intercept, *formula.coefficients] == pytest.approx(expected["area_formula"], abs=1e-10)


def test_every_version_has_a_file(tmp_path):
    optdes.fit(optdes.simulate(30, grid_size=5)).save(tmp_path / "model.json")
    newest = json.loads((tmp_path / "model.json").read_text())["version"]
    kept = {json.loads((FOLDER / name).read_text(encoding="utf-8"))["version"] for name in DESIGNS}
    assert kept == set(range(1, newest + 1))
