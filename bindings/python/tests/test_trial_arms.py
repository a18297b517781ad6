"""Trials planned from a pilot that has arms, against the two-sample formulas."""
import json
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import optdes
from optdes._cli import main

T = np.arange(5.0)
Z = NormalDist().inv_cdf(0.975)


def pilot(slopes, each=80):
    rng = np.random.default_rng(0)
    arm, age = np.repeat(list(slopes), each), rng.normal(size=each * len(slopes))
    values = np.outer([slopes[name] for name in arm], T) + rng.normal(size=(len(arm), len(T))).cumsum(axis=1)
    return values + 2 * age[:, None], {"arm": arm, "age": age}


def plan(model, **options):
    with pytest.warns(optdes.OptDesWarning) as caught:
        trial = model.trial(times=[4], estimand="final", **options)
    return trial, next(str(each.message) for each in caught if "flatters" in str(each.message))


def test_the_pilots_own_difference_is_that_of_least_squares():
    values, covariates = pilot({"placebo": 0, "drug": 0.4})
    model = optdes.fit(values, time=T, covariates=covariates)
    trial, warning = plan(model, effect="arm")
    columns = np.column_stack([np.ones(160), covariates["arm"] == "drug", covariates["age"]])
    (_, difference, _), squares, *_ = np.linalg.lstsq(columns, values[:, -1], rcond=None)
    variance = squares[0] / 157
    assert trial.difference == pytest.approx(difference, rel=0.1)
    assert trial.covariance[0, 0] == pytest.approx(variance, rel=0.1)
    assert "'drug' less 'placebo'" in warning and "(drug less placebo)" in trial.protocol

    # The range is mostly that of the difference, and so far wider than for the same effect taken as known.
    margin = Z * np.sqrt(variance / 40) / trial.difference
    implied = np.sqrt(sum(trial.subjects) / np.array(trial.subjects_range))
    assert implied == pytest.approx([1 + margin, 1 - margin], abs=0.08)
    known = model.trial(times=[4], estimand="final", effect=trial.difference / 2)
    assert known.subjects_range[1] < 1.4 * sum(known.subjects) and "allows for arm and age" in known.protocol


def test_the_shape_of_pure_noise_is_seldom_taken_for_a_difference():
    values = pilot({"a": 0}, each=50)[0]
    rng, bounded = np.random.default_rng(1), 0
    for _ in range(20):
        model = optdes.fit(values, time=T, covariates={"arm": rng.permutation(50) % 2}, method="sample")
        with pytest.warns(optdes.OptDesWarning):
            bounded += model.trial(4, effect="arm").subjects_range[1] < 10 ** 9
    assert bounded <= 3


def test_a_baseline_covariate_keeps_its_dropouts_and_is_no_visit():
    values = pilot({"a": 0}, each=100)[0]
    values[:20, 1:] = np.nan
    with pytest.warns(optdes.OptDesWarning, match=r"without a later visit \(20\)"):
        model = optdes.fit(values, time=T + [0.8, 0, 0, 0, 0], covariates={"start": values[:, 0]})
    assert model.pilot["retention"] == pytest.approx([0.8] * 4)
    assert model.trial(1, effect=0.5, estimand="final", retention="pilot").retention == pytest.approx([0.8])
    with pytest.raises(optdes.InputError, match="leaves the baseline to the covariate 'start'"):
        model.trial(times=[0.8, 4], effect=0.5, estimand="final")


def test_labelled_numbers_go_by_their_labels():
    model = optdes.Model(T, np.minimum.outer(T, T), 1)
    assert model.trial(2, effect=T, subjects=pd.Series({"treated": 60, "control": 40})).subjects == (40, 60)
    with pytest.raises(optdes.InputError, match="not with the times of the model's grid"):
        model.trial(2, effect=pd.Series(T, index=T[::-1]))


def test_the_slope_of_a_slightly_bent_effect_is_not_proven():
    model = optdes.Model(T, np.minimum.outer(T, T), 1)
    assert model.trial(2, effect=0.1 * T, estimand="slope").proven
    assert not model.trial(2, effect=0.1 * T + 0.001 * (T == 2), estimand="slope").proven


def test_a_difference_that_may_be_none_has_no_upper_limit():
    values, covariates = pilot({0: 0, 5: 0.05})
    trial, warning = plan(optdes.fit(values, time=T, covariates=covariates), effect="arm")
    assert "'5' less '0'" in warning and "includes no difference at all" in warning
    assert "to any number of subjects" in str(trial) and trial.power_range[0] == pytest.approx(0.05)


@pytest.mark.parametrize("options, words", [
    ({"effect": "arm"}, "has the arms 'a', 'b', 'c'. Name the control"), ({"effect": "dose"}, "no covariate"),
    ({"effect": "arm", "arms": ["a", "d"]}, "has the arms"), ({"effect": "arm", "arms": ["a", "a"]}, "has the arms"),
    ({"effect": "age"}, "more than two values"), ({"effect": T, "arms": ["a", "b"]}, "only if effect names")])
def test_faults_are_named(options, words):
    values, covariates = pilot({"a": 0, "b": 1, "c": 2}, each=10)
    with pytest.raises(optdes.InputError, match=words):
        optdes.fit(values, time=T, covariates=covariates, method="sample").trial(2, **options)


def test_the_command_line_takes_the_column_of_arms(tables, capsys):
    assert main([str(tables / "three_arms.csv"), "--schedule", "1", "--effect", "drug", "--arms", "A,B", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    table = np.genfromtxt(tables / "three_arms.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
    control, treated = (table["value"][(table["drug"] == arm) & (table["time"] == 1)].mean() for arm in "AB")
    assert answer["trial"]["effect"] == pytest.approx([treated - control], rel=0.1) and "drug" in answer["covariates"]
