"""Recovering curves and predicting responses, on schedule and off it."""
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import optdes
import oracles

MODEL = oracles.paper_model(101)


@pytest.mark.parametrize("ridge", [0.25, 3.0])
def test_a_design_predicts_by_the_best_linear_predictor(ridge):
    model = oracles.random_model(0)
    design = model.evaluate([model.grid[-1], 2.1, 5.3], ridge=ridge)
    values = np.random.default_rng(0).normal(size=(6, 3))
    curves, _, responses = oracles.best_linear_prediction(model, design.times, values, ridge)
    assert_allclose(design.recover(values), curves, atol=1e-10)
    assert_allclose(design.predict(values), responses, atol=1e-10)
    assert_allclose(design.recover(values[0].tolist()), curves[0], atol=1e-10)
    assert design.predict(values[0]) == pytest.approx(responses[0])


def test_missed_visits_are_left_out():
    design = MODEL.evaluate([1, 4, 8])
    curves = design.recover([[3.0, None, 30.0], [np.nan] * 3])
    assert_allclose(curves[0], oracles.best_linear_prediction(MODEL, [1, 8], np.array([3.0, 30.0]), 0.25)[0])
    assert_array_equal(curves[1], MODEL.mean)


def test_visits_at_any_times_come_back_by_subject():
    visits = {"id": ["z", "007", "z", "7", "none"], "time": [9.91, 2.0, 0.33, 2.0, 1.0], "value": [50, 1, 4, 2, None]}
    prediction = MODEL.recover(visits, level=0.9)
    assert prediction.subjects.tolist() == ["z", "007", "7", "none"]
    for row, (times, values) in enumerate([([9.91, 0.33], [50, 4]), ([2], [1]), ([2], [2])]):
        curve, errors, response = oracles.best_linear_prediction(MODEL, times, np.array(values), 0.25)
        assert_allclose(prediction.values[row], curve, atol=1e-10)
        assert_allclose(prediction.upper[row], curve + 1.6448536269514722 * errors, atol=1e-9)
        assert MODEL.predict(visits).values[row] == pytest.approx(response)
    assert_allclose(prediction.standard_errors[3], np.sqrt(np.diag(MODEL.covariance)))


@pytest.mark.parametrize("level", [0.5, 0.95])
def test_bands_cover_at_their_level(level):
    subjects = oracles.Subjects(6000, seed=5)
    visits = subjects.visit(1, 6)
    slopes = MODEL.predict(visits, type="target", target="derivative", level=level)
    for prediction, truth in [(MODEL.recover(visits, level=level), subjects.curves(MODEL.grid)),
                              (MODEL.predict(visits, level=level), subjects.responses)]:
        covered = (prediction.lower <= truth) & (truth <= prediction.upper)
        assert np.abs(covered.mean(axis=0) - level).max() < 4 * np.sqrt(level * (1 - level) / 6000)
    truth = subjects.slopes(MODEL.grid)
    assert ((slopes.lower <= truth) & (truth <= slopes.upper))[:, 5:-5].mean() == pytest.approx(level, abs=0.015)


def test_new_data_defaults_to_the_pilots_column_names():
    data = optdes.example_data("el_nino")
    model = optdes.fit(data, id="year", time="month", value="temperature")
    prediction = model.recover(data)
    assert_array_equal(prediction.subjects, np.arange(1950, 2011))
    assert_allclose(model.recover(data["temperature"].reshape(61, 12), time=range(1, 13)).values, prediction.values)
    pytest.importorskip("pandas")
    table = prediction.to_frame()
    assert_array_equal(table[["year", "month"]], np.column_stack([data["year"], data["month"]]))
    assert_array_equal(table["temperature"], prediction.values.ravel())


@pytest.mark.parametrize("call, message", [
    (lambda: MODEL.design(3).recover([[1, 2]]), "3 times"),
    (lambda: MODEL.design(2).recover([[1, np.inf]]), "infinite"),
    (lambda: MODEL.design(2).recover([[1, "<5"]]), "'<5' in row 1, column 2"),
    (lambda: MODEL.design(2).predict([1, 2], type="curve"), "trajectory"),
    (lambda: MODEL.recover([[1]], time=[20.5]), "20.5"), (lambda: MODEL.recover([[1]], time=[1], level=1), "level"),
    (lambda: MODEL.recover([[1]], times=[1]), "no option 'times'"),
    (lambda: optdes.Model([0, 1], np.eye(2), 1).design(1).predict([1]), "no response"),
])
def test_bad_input_is_refused(call, message):
    with pytest.raises(optdes.InputError, match=message):
        call()


@pytest.mark.parametrize("target, quantity, name", [
    (None, "response", "response"), ("trajectory", "trajectory", "value"),
    ("integral", "integral", "integral of value"), ("derivative", "derivative", "slope of value"),
    (optdes.ValueAt(4), "value", "value")])
def test_a_prediction_says_what_its_target_was(target, quantity, name):
    prediction = MODEL.predict([[2.0, 24.0]], time=[1.3, 7.0], type="target", target=target)
    assert prediction.quantity == quantity and str(prediction).startswith(f"Predicted {name} for")
    assert "target" in prediction.to_frame()
