"""Trials from Python and the command line. The kernel's tests hold the statistics to closed forms and an oracle."""
import datetime as dt
import json
import pickle
from statistics import NormalDist

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import optdes
from optdes._cli import main

MONTHS = np.arange(25.0)
COVARIANCE = 4 + 0.02 * np.outer(MONTHS, MONTHS) + 3 * np.exp(-np.abs(np.subtract.outer(MONTHS, MONTHS)) / 6)
MODEL = optdes.Model(MONTHS, COVARIANCE, 1)
QUANTILES = (NormalDist().inv_cdf(0.975) + NormalDist().inv_cdf(0.8)) ** 2


def rising(month):
    return 0.05 * month


def staying(month):
    return np.exp(-0.02 * month)


@pytest.fixture(scope="module")
def pilot():
    rng = np.random.default_rng(0)
    times = rng.uniform(0, 9.7, (80, 5))
    values = np.exp(rng.normal(0, 0.4, (80, 1)) + rng.normal(0, 0.2, times.shape))
    return {"id": np.repeat(np.arange(80), 5), "time": times.ravel(), "value": values.ravel()}


@pytest.mark.parametrize("effect", [rising, rising(MONTHS), list(rising(MONTHS))])
def test_the_reference_values(effect):
    trial = MODEL.trial(4, effect=effect, retention=staying)
    assert (list(trial.times), trial.subjects, trial.proven) == ([0, 10, 17, 24], (255, 255), True)
    assert trial.unrounded_subjects == pytest.approx((254.324, 254.324), abs=5e-4)
    assert trial.subjects_range is trial.power_range is trial.cost is None


def test_a_function_is_exact_at_round_and_named_times_off_the_grid():
    stepped = MODEL.trial(1, effect=lambda month: float(month >= 2.5), estimand="final", step=0.5, window=(0, 2.5))
    assert stepped.difference == pytest.approx(1)
    with pytest.warns(optdes.OptDesWarning, match="a little outside"):
        named = MODEL.trial(times=[np.e, 24.5], effect=lambda month: 0.5 * np.sin(40 * month))
    assert_allclose(named.effect, 0.5 * np.sin(40 * named.times))


@pytest.mark.parametrize("start, day", [(np.datetime64("2024-01-01"), np.timedelta64(1, "D")),
                                        (dt.datetime(2024, 1, 1), dt.timedelta(1)), (dt.timedelta(0), dt.timedelta(1))])
def test_calendar_times_give_the_same_trial(start, day):
    model = optdes.Model([start + k * day for k in range(25)], COVARIANCE, 1)
    plain = MODEL.trial(3, effect=rising, estimand="slope", retention=staying(MONTHS), window=(None, 20))
    trial = model.trial(3, effect=lambda time: rising((time - model.grid[0]) / (model.grid[1] - model.grid[0])),
                        estimand="slope", retention=staying(MONTHS), window=(None, model.grid[20]))
    assert_array_equal(trial.times, model.grid[plain.times.astype(int)])
    assert trial.unrounded_subjects == pytest.approx(plain.unrounded_subjects)
    assert "1 from the first visit to the last" in trial.protocol and "Best plan" in str(trial)
    assert model.trial(times=trial.times, effect=rising(MONTHS), estimand="slope").stop_reason == "given"


def test_under_the_logarithm_the_effect_is_a_log_ratio_and_the_times_are_round(pilot):
    trial = optdes.fit(pilot, transform="log").trial(2, effect=np.log(0.8), estimand="final")
    assert "(a ratio of geometric means of 0.8)" in trial.protocol
    lower, upper = trial.subjects_range
    assert lower < 4 * QUANTILES * (0.4 ** 2 + 0.2 ** 2) / np.log(0.8) ** 2 < upper < 3 * lower
    assert_allclose(trial.times, trial.times.round(1))


def test_the_pilots_dropout_is_not_ignored_in_silence():
    model = optdes.fit(optdes.example_data("bilirubin"))
    options = {"effect": -0.3, "estimand": "final", "times": [0, 2, 4]}
    with pytest.warns(optdes.OptDesWarning, match="allows for no dropout") as caught:
        trial = model.trial(**options)
    real = model.trial(subjects=trial.subjects, retention="pilot", **options)
    assert f"would be {real.power:.0%}" in str(caught[0].message) and real.power < trial.power - 0.05


def test_more_visits_than_the_pilots_protocol_has_are_placed_with_a_warning():
    model = optdes.fit(optdes.example_data("bilirubin"))
    with pytest.warns(optdes.OptDesWarning, match="no room"):
        trial = model.trial(4, effect=0.3, estimand="final", window=(0, 1), retention="pilot")
    assert len(trial.times) == 4 and trial.times[-1] == 1


@pytest.mark.parametrize("options, words", [
    ({"p": 2.5}, "whole number"), ({"p": 2, "subjects": 10.5}, "whole number"), ({"p": 2, "powr": 0.9}, "power"),
    ({"p": 2, "effect": lambda month: "large"}, "effect"), ({"p": 2, "effect": lambda month: np.nan}, "finite"),
    ({"p": 2, "effect": None}, "needs effect"), ({"times": []}, "number of times"), ({"times": [np.inf]}, "finite")])
def test_bad_input_is_named(options, words):
    with pytest.raises(optdes.InputError, match=words):
        MODEL.trial(**{"effect": rising, **options})


def test_a_trial_prints_pickles_and_converts():
    trial = MODEL.trial(effect=rising, subject_cost=1000, visit_cost=100, allocation=2, max_p=5)
    revived = pickle.loads(pickle.dumps(trial))
    assert str(revived) == str(trial) and f"{trial.subjects[0]} control and {trial.subjects[1]} treated" in str(trial)
    assert not revived.covariance.flags.writeable and revived.even["cost"] >= trial.cost
    pytest.importorskip("pandas")
    sizes = trial.to_frame()
    assert_array_equal(sizes.cost, (sizes.control + sizes.treated) * (1000 + 100 * sizes.p))
    assert sizes.cost.min() == trial.cost


def test_the_plot_has_a_power_curve_for_each_number_of_visits():
    figures = pytest.importorskip("matplotlib.figure")
    trial = MODEL.trial(2, effect=rising)
    curves = {line.get_label(): line.get_data() for line in trial.plot(figures.Figure().subplots()).lines}
    for size, label in zip(trial.sizes, ["1 visit", "2 visits", "3 visits", "4 visits"], strict=True):
        assert np.interp(sum(size["subjects"]), *curves[label]) == pytest.approx(size["power"], abs=1e-3)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    MODEL.save("model.json")
    return lambda flags: (main(["model.json", *flags.split()]), *capsys.readouterr())


@pytest.mark.parametrize("flags, options", [
    ("-p 3 --effect 12=0.6 --power 90% --alpha 0.01 --allocation 2",
     {"p": 3, "effect": lambda month: rising(min(month, 12)), "power": 0.9, "alpha": 0.01, "allocation": 2}),
    ("--schedule 0,6,12 --effect -1 --estimand final --subjects 100,150 --attendance 0.9",
     {"times": [0, 6, 12], "effect": -1, "estimand": "final", "subjects": (100, 150), "attendance": 0.9}),
    ("--effect 0.05 --estimand slope --subject-cost 200 --visit-cost 0=20,24=44 --max-p 4 --step 2",
     {"effect": rising, "estimand": "slope", "subject_cost": 200, "visit_cost": 20 + MONTHS, "max_p": 4, "step": 2})])
def test_the_command_gives_the_librarys_trial(command, flags, options):
    status, printed, complaints = command(f"{flags} --json")
    answer, trial = json.loads(printed)["trial"], MODEL.trial(**options)
    assert (status, complaints) == (0, "")
    assert (answer["times"], answer["subjects"]) == (list(trial.times), list(trial.subjects))
    assert answer["protocol"] == trial.protocol and answer["cost"] == pytest.approx(trial.cost)
    assert trial.protocol in " ".join(command(flags)[1].split())


def test_the_command_draws_the_power(command, tmp_path):
    pytest.importorskip("matplotlib")
    assert command("-p 2 --effect 24=1 --plot power.svg")[0] == 0
    assert "subjects in all" in (tmp_path / "power.svg").read_text()


@pytest.mark.parametrize("flags, status, words", [
    ("-p 3 --power 0.9", 2, "needs --effect"), ("--effect 24=1", 2, "needs -p"), ("-p 2-4 --effect 24=1", 2, "one"),
    ("-p 2 --effect 24=x", 2, "TIME=NUMBER"), ("-p 2 --effect 0=1", 2, "after the start"),
    ("-p 2 --effect 24=1 --schedule 0,24", 2, "one --schedule"), ("-p 2 --effect 24=1 --ridge 1", 2, "--ridge"),
    ("-p 2 --effect 1", 1, "--estimand final"), ("--effect 24=1 --subject-cost 5", 1, "--visit-cost")])
def test_the_command_names_what_is_wrong(command, flags, status, words):
    answer = command(flags)
    assert answer[:2] == (status, "") and words in answer[2]
