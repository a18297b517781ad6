"""A response of two classes against discriminant analysis by hand, and against a known truth."""
import itertools
import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import optdes
from optdes._cli import main

T = np.linspace(0, 1, 9)
WITHIN = 4 + np.minimum.outer(T, T)
NOISE = 0.1
DIFFERENCE = 1.2 * np.exp(-((T - 0.5) / 0.15) ** 2)


def draw(count, seed, per_year=0):
    """Age makes illness likelier, and raises the curve."""
    rng = np.random.default_rng(seed)
    age = rng.normal(50, 10, count)
    ill = rng.random(count) < 1 / (1 + np.exp(0.8 - per_year * (age - 50)))
    values = rng.multivariate_normal(T, WITHIN + NOISE * np.eye(len(T)), count) + np.outer(ill, DIFFERENCE)
    return values + per_year * np.outer(age - 50, T), np.where(ill, "ill", "healthy"), age


def long(values, **columns):
    return pd.DataFrame({"id": np.repeat(np.arange(len(values)), len(T)), "time": np.tile(T, len(values)),
                         "value": values.ravel(), **{name: np.repeat(own, len(T)) for name, own in columns.items()}})


def parts_of(model):
    difference = model.cross_covariance / model.response_variance
    within = model.covariance - model.response_variance * np.outer(difference, difference)
    return difference, within + model.default_ridge * np.eye(len(T))


def distance(difference, covariance, sites):
    return np.sqrt(difference[sites] @ np.linalg.solve(covariance[np.ix_(sites, sites)], difference[sites]))


@pytest.fixture(scope="module")
def pilot():
    values, state, _ = draw(300, 0)
    return long(values, state=state)


@pytest.fixture(scope="module")
def model(pilot):
    return optdes.fit(pilot, response="state")


def test_the_times_separate_best_under_the_covariance_within_classes(model):
    difference, within = parts_of(model)
    best = max(map(list, itertools.combinations(range(len(T)), 3)), key=lambda own: distance(difference, within, own))
    design = model.design(3)
    assert design.proven and list(design.times) == list(T[best])
    assert design.auc == pytest.approx((1 + math.erf(distance(difference, within, best) / 2)) / 2)
    assert difference == pytest.approx(DIFFERENCE, abs=0.4)
    assert model.design(3, target="trajectory").auc is None


def test_probabilities_are_those_of_bayes_rule(model):
    design, (difference, within) = model.evaluate(T[[2, 4, 6]]), parts_of(model)
    values = draw(6, 1)[0][:, [2, 4, 6]]
    values[0, 1] = values[1] = np.nan

    def by_hand(own):
        sites = np.array([2, 4, 6])[~np.isnan(own)]
        weights = []
        for code, share in enumerate([1 - model.response_mean, model.response_mean]):
            residuals = own[~np.isnan(own)] - (model.mean + (code - model.response_mean) * difference)[sites]
            weights.append(share * np.exp(-residuals @ np.linalg.solve(within[np.ix_(sites, sites)], residuals) / 2))
        return weights[1] / sum(weights)

    assert design.predict(values) == pytest.approx(list(map(by_hand, values)))
    formula = design.formula(quiet=True)
    assert formula.form == "logistic" and repr(formula).startswith("logit P(state = ill) = ")
    log_odds = formula.intercept + values[2:] @ formula.coefficients
    assert 1 / (1 + np.exp(-log_odds)) == pytest.approx(design.predict(values[2:]))


@pytest.mark.parametrize("method", ["likelihood", "sample", "smooth"])
def test_figures_and_probabilities_hold_on_new_subjects(method):
    values, state, age = draw(400, 2, per_year=0.08)
    design = optdes.fit(long(values, state=state, age=age), response="state", covariates="age", method=method).design(3)
    values, state, age = draw(4000, 3, per_year=0.08)
    score = design.score(long(values, state=state, age=age))
    assert score.auc == pytest.approx(roc_auc_score(state == "ill", score.predicted)) and score.auc > 0.9
    assert 0 <= score.predicted.min() and score.predicted.max() <= 1
    assert design.model.effects["age"]["response"] == pytest.approx(0.08, abs=0.03)
    if method != "smooth":  # Smoothing biases the covariance, and so the probabilities: see the benchmarks.
        for low, high in (0, 0.2), (0.2, 0.8), (0.8, 1):
            chosen = (low <= score.predicted) & (score.predicted <= high)
            assert score.observed[chosen].mean() == pytest.approx(score.predicted[chosen].mean(), abs=0.06)


def test_validation_agrees_with_new_subjects(pilot, model):
    values, state, _ = draw(4000, 4)
    design = model.design(2)
    achieved = design.score(long(values, state=state)).auc
    assert design.corrected_auc == pytest.approx(achieved, abs=0.04)  # Two standard errors of a pilot of 300.

    # Cross-validation shares the pilot's luck, as does the true rule on the pilot.
    sites = np.flatnonzero(np.isin(T, design.times))
    weights = np.linalg.solve((WITHIN + NOISE * np.eye(len(T)))[np.ix_(sites, sites)], DIFFERENCE[sites])
    scores = pilot.value.to_numpy().reshape(-1, len(T))[:, sites] @ weights
    assert model.cross_validate(2).auc == pytest.approx(roc_auc_score(pilot.state[::len(T)] == "ill", scores), abs=0.02)
    assert model.bootstrap(2, 10).r2 == pytest.approx(design.corrected_r2, abs=0.05)


def test_subjects_without_a_class_inform_the_curves():
    values, state, _ = draw(1500, 5)
    model = optdes.fit(values, time=T, response=np.where(np.arange(1500) < 400, state, None), method="sample")
    assert (model.pilot["subjects"], model.pilot["responses"]) == (1500, 400)
    sites = [2, 4, 6]
    truth = distance(DIFFERENCE, WITHIN + NOISE * np.eye(len(T)), sites)
    assert distance(*parts_of(model), sites) == pytest.approx(truth, rel=0.12)


def test_numbers_stay_numbers_unless_classes_are_asked_for(pilot, model):
    coded = pilot.assign(state=1 * (pilot.state == "ill"))
    plain = optdes.fit(coded, response="state")
    assert plain.classes is None and plain.predict(coded).values.min() < 0
    for other in (optdes.fit(coded, response="state", classes=(0, 1)),
                  optdes.fit(coded.astype({"state": "category"}), response="state")):
        assert other.classes == ("0", "1") and other.predict(coded).values == pytest.approx(model.predict(pilot).values)
        assert other.design(2).score(coded).auc == pytest.approx(model.design(2).score(pilot).auc)


def test_a_categorical_of_other_numbers_stays_numbers(pilot):
    coded = pilot.assign(state=pd.Categorical(np.where(pilot.state == "ill", 20, 10)))
    with pytest.warns(optdes.OptDesWarning, match="taken as a number.*classes="):
        assert 10 < optdes.fit(coded, response="state").response_mean < 20
    assert optdes.fit(coded, response="state", classes=(10, 20)).update(coded).classes == ("10", "20")
    assert optdes.fit(pilot.replace({"ill": "1+", "healthy": "0"}), response="state").classes == ("0", "1+")


def test_every_fold_has_the_rarer_class():
    values = draw(20, 6)[0]
    with pytest.warns(optdes.OptDesWarning, match="'case' for only 2"):
        model = optdes.fit(values, time=T, response=["case"] * 2 + ["control"] * 18, method="sample")
    assert [model.cross_validate(1, folds=2, seed=seed).subjects for seed in range(6)] == [20] * 6


def test_classes_have_the_order_that_is_given(pilot, model):
    reverse = optdes.fit(pilot, response="state", classes=["ill", "healthy"])
    assert reverse.predict(pilot).values == pytest.approx(1 - model.predict(pilot).values, abs=0.01)
    assert reverse.update(pilot[pilot.state == "healthy"]).classes == ("ill", "healthy")
    one_class = reverse.design(2).score(pilot[pilot.state == "ill"])
    assert one_class.auc is None and not one_class.observed.any()


def test_a_probability_has_no_band(pilot, model, tmp_path):
    model.save(tmp_path / "model.json")
    for own in optdes.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(model)):
        prediction = own.predict(pilot)
        assert prediction.lower is None and list(prediction.to_frame()) == ["id", "probability"]
        assert (prediction.values == model.predict(pilot).values).all() and own.warnings == ()
    assert "P(state = ill)" in str(prediction) and prediction.plot().get_xlim() == (-0.02, 1.02)
    score = model.design(2).score(pilot)
    curve = next(line for line in score.plot().lines if line.get_gid() == "roc")
    assert np.trapz(curve.get_ydata(), curve.get_xdata()) == pytest.approx(score.auc)


@pytest.mark.parametrize("state, options, words", [
    (lambda table: np.array(["a", "b", "c"])[table.id % 3], {}, r"3 classes \('a', 'b', 'c'\)"),
    ("ill", {}, "needs two classes, but has only 'ill'"),
    (lambda table: np.where(table.id == 0, "ill", "well"), {}, "'ill' for only 1 subject"),
    (lambda table: np.where(table.time == 0, "ill", "well"), {}, "changes within a subject, from 'ill' to 'well'"),
    (lambda table: table.state, {"classes": ["sick", "well"]}, "not 'sick', 'well'"),
    (lambda table: table.state, {"classes": ["ill"]}, "must name two"),
    (lambda table: table.state, {"covariates": "copy"}, "'copy' is collinear with 'state'")])
def test_faults_are_named(pilot, state, options, words):
    with pytest.raises(optdes.InputError, match=words):
        optdes.fit(pilot.assign(copy=pilot.state, state=state), response="state", **options)


def test_on_the_command_line(pilot, model, tmp_path, capsys):
    pilot.to_csv(tmp_path / "pilot.csv", index=False)
    assert main([str(tmp_path / "pilot.csv"), "-p", "2", "--response", "state", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["classes"] == ["healthy", "ill"] and answer["designs"][0]["auc"] == pytest.approx(model.design(2).auc)
    assert answer["cross_validation"]["auc"] == pytest.approx(model.cross_validate(2).auc)
