"""The figures for new subjects reach every summary and every stored model, and hold on real pilots."""
import json
import pickle

import numpy as np
import pytest

import optdes

pytestmark = pytest.mark.filterwarnings("ignore::optdes.OptDesWarning")


@pytest.fixture(scope="module")
def model():
    return optdes.fit(optdes.simulate(15, grid_size=11), response="response")


def test_every_summary_of_a_fitted_design_has_the_corrected_r2(model):
    sizes, earliest, design = model.choose_p(3), model.earliest(2), model.design(3)
    for result, own in (design, design), (design.summary(), design), (sizes, design), (earliest, earliest.design):
        assert f"{own.corrected_r2:.4f}" in str(result)
    assert sizes.to_frame()["corrected_r2"].iloc[-1] == design.corrected_r2
    assert "corrected" not in str(optdes.simulation_model().choose_p(2))
    lower, upper = model.details["noise_interval"]
    assert f"(95% interval {lower:.2g} to {upper:.2g})" in str(model)


def test_the_bands_follow_from_the_model_file(model, tmp_path):
    model.save(tmp_path / "model.json")
    stored = json.loads((tmp_path / "model.json").read_text())["uncertainty"]
    between, of_mean = (np.array(stored[name]).T @ stored[name] for name in ("covariance_factor", "mean_factor"))
    sites = [2, 7]
    coefficients = np.linalg.solve(model.covariance[np.ix_(sites, sites)] + model.default_ridge * np.eye(2),
                                   model.covariance[sites])
    misses = np.eye(11) - np.eye(11)[:, sites] @ coefficients
    noise = np.broadcast_to(stored["noise_variance"], 11)[sites]
    squares = (np.diag(misses.T @ (between + of_mean) @ misses) + noise @ coefficients ** 2
               + ((stored["mean"] - model.mean) @ misses) ** 2)

    for each in model, optdes.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(model)):
        design = each.evaluate(model.grid[sites], "trajectory")
        assert design.corrected_rmse ** 2 == pytest.approx(np.trapz(squares, model.grid) / 10)
        assert design.corrected_r2 == pytest.approx(1 - np.trapz(squares) / np.trapz(np.diag(between)))
        errors = each.recover([[0.0, 1.0]], time=model.grid[sites]).standard_errors[0]
        assert errors ** 2 == pytest.approx(squares * 14 / 12)


def test_an_outcome_that_is_a_sum_of_the_measurements_is_explained_by_them(tables):
    model = optdes.fit(tables / "derived_response.csv", response="auci")
    assert model.design(5).r2 > 0.9999
    assert model.design(3).r2 == pytest.approx(0.95, abs=0.01)
    assert "shares the noise" in str(model)
