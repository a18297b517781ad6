"""transform="log", against lognormal curves whose truth is known."""
import pickle

import numpy as np
import pytest

import optdes

pytestmark = pytest.mark.filterwarnings("ignore::optdes.OptDesWarning")

GRID = np.array([0, 0.5, 1, 2, 3, 4, 6, 8, 12])
WIDTHS = np.convolve(np.diff(GRID), [0.5, 0.5])
SIGNS = np.where(GRID < 3, 1.0, -1.0)
MEAN = np.log(4 * (np.exp(-GRID / 5) - 0.8 * np.exp(-1.5 * GRID)))
COVARIANCE = 0.1 + 0.1 * np.exp(-np.abs(GRID[:, None] - GRID) / 3) + 0.0015 * np.outer(GRID, GRID)
NOISE = 0.1


def draw(subjects, seed):
    """Curves, their measurements, and a response."""
    rng = np.random.default_rng(seed)
    curves = np.exp(rng.multivariate_normal(MEAN, COVARIANCE, subjects))
    response = 3 * np.log(curves[:, 4]) + rng.normal(0, 0.5, subjects)
    return curves, curves * rng.lognormal(0, NOISE, curves.shape), response


_, VALUES, RESPONSES = draw(3000, 0)
MODEL = optdes.fit(VALUES, time=GRID, response=RESPONSES, transform="log", noise_variance=NOISE ** 2)
CURVES, MEASURED, OUTCOMES = draw(40_000, 1)
SMALL = optdes.fit(VALUES[:40], time=GRID, transform="log")

TARGETS = {
    "trajectory": ("trajectory", CURVES), "integral": ("integral", CURVES @ WIDTHS),
    "value": (optdes.ValueAt(6), CURVES[:, 6]), "response": ("response", OUTCOMES),
    "derivative": ("derivative", np.gradient(CURVES, GRID, axis=1)),
    "contrast": (optdes.Integral(weight=SIGNS), CURVES @ (SIGNS * WIDTHS))}


def root_mean(squares):
    by_time = squares.mean(axis=0)
    return np.sqrt(np.average(by_time, weights=WIDTHS) if by_time.ndim else by_time)


def samples(design):
    return MEASURED[:, np.searchsorted(GRID, design.times)]


def test_the_model_is_that_of_the_logarithms():
    plain = optdes.fit(np.log(VALUES[:40]), time=GRID)
    assert (SMALL.transform, plain.transform) == ("log", None) and "Model of log value" in repr(SMALL)
    assert SMALL.mean == pytest.approx(plain.mean) and SMALL.covariance == pytest.approx(plain.covariance)


@pytest.mark.parametrize("name", TARGETS)
def test_figures_and_bands_hold_on_the_original_scale(name):
    target, truth = TARGETS[name]
    design = MODEL.design(3, target=target)
    predicted = MODEL.predict(samples(design), time=design.times, type="target", target=target)
    error = root_mean((predicted.values - truth) ** 2)
    assert (design.rmse, design.corrected_rmse) == pytest.approx((error, error), rel=0.08)
    assert design.rmse_without == pytest.approx(root_mean((truth - truth.mean(axis=0)) ** 2), rel=0.05)
    assert design.rmse == pytest.approx(design.rmse_without * np.sqrt(1 - design.r2))
    assert design.proven and design.bound == pytest.approx(design.r2)
    assert root_mean(predicted.standard_errors ** 2) == pytest.approx(error, rel=0.05)
    assert np.mean((predicted.lower < truth) & (truth < predicted.upper)) == pytest.approx(0.95, abs=0.01)


def test_predictions_and_bands_are_positive_for_the_least_values():
    for options in ({"type": "trajectory"}, {"type": "target", "target": "integral"}):
        predicted = SMALL.predict([[1e-6, 50], [np.nan, np.nan]], time=[1, 8], level=0.999, **options)
        assert (predicted.lower > 0).all() and (predicted.lower < predicted.values).all()


def test_planning_speaks_of_the_same_r2():
    def r2(times):
        return MODEL.evaluate(times, "integral").r2

    design = MODEL.design(2, target="integral")
    assert design.r2 == pytest.approx(max(r2([s, t]) for s in GRID for t in GRID if s < t))
    assert MODEL.choose_p(2, target="integral").r2[-1] == pytest.approx(design.r2)
    earliest = MODEL.earliest(2, target="integral")
    assert earliest.r2[-1] == pytest.approx(design.r2) and earliest.design.r2 >= 0.95 * design.r2
    comparison = design.compare()
    assert comparison.r2 == pytest.approx([r2(times) for times in comparison.times])
    windows = design.windows(error=0.1)
    worst = min(r2([s, t]) for s in np.linspace(windows.lower[0], windows.upper[0], 9)
                for t in np.linspace(windows.lower[1], windows.upper[1], 9))
    assert worst >= windows.least_r2 - 1e-9 and windows.most_rmse <= 1.1 * design.rmse * (1 + 1e-9)
    assert 1.05 < np.sqrt((1 - worst) / (1 - design.r2)) <= 1.1


def test_missed_visits_count_on_the_original_scale():
    design = MODEL.design(3, target="integral", attendance=0.8)
    kept = np.where(np.random.default_rng(2).random((len(MEASURED), 3)) < 0.8, samples(design), np.nan)
    error = root_mean((design.predict(kept, type="target") - CURVES @ WIDTHS) ** 2)
    assert design.rmse == pytest.approx(error, rel=0.08) and design.r2 < design.complete_r2


def test_scores_are_on_the_original_scale():
    design = MODEL.design(3, target="trajectory")
    errors = design.recover(samples(design)[:200]) - MEASURED[:200]
    assert design.score(MEASURED[:200]).are == pytest.approx(np.sqrt(np.mean(errors ** 2, axis=1)).mean())


def test_refits_keep_the_transform_and_follow_the_units():
    scaled = optdes.fit(1000 * VALUES[:40], time=GRID, transform="log")
    blend = {"trajectory": 1, "integral": 1}
    assert scaled.design(2, target=blend, ridge="cv").ridge_errors == pytest.approx(
        SMALL.design(2, target=blend, ridge="cv").ridge_errors, rel=1e-3)
    score = scaled.cross_validate(3, target="integral")
    assert score.are == pytest.approx(1000 * SMALL.cross_validate(3, target="integral").are, rel=1e-3)
    assert score.relative_rmse < 0.15 and (score.estimate > 0).all()
    design = SMALL.design(3, target="integral")
    error = root_mean((design.predict(samples(design), type="target") - CURVES @ WIDTHS) ** 2)
    bootstrap = SMALL.bootstrap(3, 30, target="integral")
    assert error / 2 < bootstrap.rmse_lower < error < bootstrap.rmse_upper < 2 * error
    updated = SMALL.update(VALUES[40:60])
    assert updated.mean == pytest.approx(optdes.fit(VALUES[:60], time=GRID, transform="log").mean)


def test_a_response_curve_stays_on_its_own_scale():
    options = {"time": GRID, "response_curve": CURVES[:60] - 2}
    logged, plain = optdes.fit(MEASURED[:60], transform="log", **options), optdes.fit(np.log(MEASURED[:60]), **options)
    design = logged.design(2)
    expected = plain.evaluate(design.times).predict(np.log(samples(design)[:5]))
    assert design.predict(samples(design)[:5]) == pytest.approx(expected, abs=1e-3)


def test_files_and_pickles_keep_the_transform(tmp_path):
    SMALL.save(tmp_path / "model.json")
    expected = SMALL.design(2, target="integral").formula(quiet=True)
    thawed = pickle.loads(pickle.dumps(SMALL))
    for model in optdes.load(tmp_path / "model.json"), thawed:
        assert str(model.design(2, target="integral").formula(quiet=True)) == str(expected)
    assert thawed.cross_validate(2).are == SMALL.cross_validate(2).are


def test_pictures_are_on_the_original_scale():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    design = SMALL.design(2)
    assert design.plot().lines[0].get_ydata() == pytest.approx(np.exp(SMALL.mean))
    before, after = (line.get_ydata() for line in design.plot("error").lines[:2])
    assert before == pytest.approx(100 * np.sqrt(np.expm1(np.diag(SMALL.covariance))))
    assert 5 < after.min() < 20
    pyplot.close("all")


def test_zeros_are_counted_and_placed():
    data = {"ID": np.repeat(["ann", "bo", "cy"], 9), "TIME": np.tile(GRID, 3), "DV": VALUES[:3].flatten()}
    data["DV"][[17, 20]] = 0, -1
    names = {"id": "ID", "time": "TIME", "value": "DV"}
    place = "'DV', 2 of 27 are not: the first is 0, at TIME 12 of subject bo"
    with pytest.raises(optdes.InputError, match=f"{place}.*below_limit='half'"):
        optdes.fit(data, transform="log", **names)
    for call in SMALL.recover, SMALL.update, SMALL.design(2).score:
        with pytest.raises(optdes.InputError, match=f"{place}.*mark it as missing"):
            call(data, **names)
    with pytest.raises(optdes.InputError, match="1 of 3 is not: 0, in row 2, column 2"):
        SMALL.design(2).recover([[1, np.nan], [2, 0]])


def test_what_cannot_be_done_is_refused():
    with pytest.raises(optdes.InputError, match="Unknown transform 'sqrt'"):
        optdes.fit(VALUES[:40], time=GRID, transform="sqrt")
    with pytest.raises(optdes.InputError, match="changes sign"):
        SMALL.design(2, target=optdes.Integral(weight=SIGNS)).formula()
    with pytest.raises(optdes.InputError, match="positive at some time"):
        SMALL.design(2, target=optdes.Integral(weight=-np.ones(9)))
