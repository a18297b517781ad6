"""Errors in the user's units, and the visit windows that bound them."""
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import optdes
import oracles

MODEL = oracles.paper_model()
BLEND = {"response": 1, "trajectory": 1}


@pytest.mark.parametrize("target, name", [
    ("trajectory", "value"), (optdes.Trajectory(window=(6, 10), weight=lambda time: 1 + time), "value"),
    (optdes.Integral(window=(0, 4)), "integral of value"), ("derivative", "slope of value"),
    (optdes.ValueAt(4.1), "value"),
])
def test_the_error_is_the_root_of_the_weighted_mean_over_time(target, name):
    design = MODEL.design(3, target=target)
    nodes, features, weights = oracles.curve_features(MODEL.grid, target)
    joint, count = oracles.covariance_at(MODEL, np.r_[nodes, design.times]), len(nodes)
    before, cross = features @ joint[:count, :count] @ features.T, features @ joint[:count, count:]
    after = before - cross @ np.linalg.solve(joint[count:, count:] + oracles.NOISE * np.eye(3), cross.T)
    expected = [np.sqrt(np.average(np.diag(covariance), weights=weights)) for covariance in (after, before)]
    assert [design.rmse, design.rmse_without] == pytest.approx(expected)
    printed = re.search(rf"rmse +(\S+) in {name} \((\S+) with no measurement", str(design))
    assert list(map(float, printed.groups())) == pytest.approx(expected, rel=1e-3)


def test_a_comparison_leads_with_the_error():
    comparison = MODEL.design(4).compare({"early": [0, 1, 2, 3]})
    errors = np.sqrt(154.25 * (1 - oracles.Criterion(MODEL, "response").of_all(comparison.times)))
    assert_allclose(comparison.rmse, errors)
    assert_allclose(comparison.to_frame()["error_ratio"], errors / errors[0])
    assert comparison.rmse_without == pytest.approx(np.sqrt(154.25))
    assert re.search(rf"early +{errors[3]:#.4g} +\+{errors[3] / errors[0] - 1:.1%} ", str(comparison))


def test_every_result_shows_its_error():
    pilot = optdes.simulate(40, grid_size=11)
    model = optdes.fit(pilot, method="sample")
    sizes, trust, update = model.choose_p(3), model.bootstrap(2, 9), model.design(2).update(pilot)
    earliest, windows = model.earliest(2), model.design(2).windows(error=0.2)
    for result, errors in [
        (sizes, [*sizes.rmse, sizes.full_rmse, sizes.rmse_without]), (update, [update.best.rmse]),
        (trust, [trust.rmse, trust.rmse_lower, trust.rmse_upper]), (windows, [windows.most_rmse]),
        (earliest, [earliest.design.rmse, earliest.rmse[-1]]),
    ]:
        assert [error for error in errors if f"{error:#.4g}" not in str(result)] == []
    assert trust.rmse_lower < trust.rmse < trust.rmse_upper


def test_a_blend_has_no_unit_but_its_errors_have_ratios():
    design = MODEL.design(3, target=BLEND)
    comparison, windows = design.compare(), design.windows(error=0.1)
    assert design.rmse is design.rmse_without is comparison.rmse is windows.most_rmse is None
    assert_allclose(comparison.error_ratio, np.sqrt((1 - comparison.r2) / (1 - design.r2)))
    for text in design.summary(), MODEL.choose_p(2, target=BLEND), MODEL.earliest(2, target=BLEND):
        assert "rmse" not in str(text) and "None" not in str(text)


@pytest.mark.parametrize("error", [0.02, 0.1, 0.5])
@pytest.mark.parametrize("target", ["trajectory", "response"])
@pytest.mark.parametrize("model, p", [(MODEL, 3), (oracles.paper_model(21), 4), (oracles.random_model(3), 3)])
def test_no_schedule_inside_the_windows_has_more_error(error, target, model, p):
    design = model.design(p, target=target)
    windows = design.windows(error=error)
    worst = oracles.worst_inside(oracles.Criterion(model, target), windows.lower, windows.upper)
    assert design.rmse_without * np.sqrt(1 - worst) - 1e-9 <= windows.most_rmse <= (1 + error) * design.rmse + 1e-9
    assert windows.error == error


def test_the_windows_of_a_summary_are_wide_and_hold_as_printed():
    design, criterion = MODEL.design(3), oracles.Criterion(MODEL, "response")
    least_r2 = 1 - 1.1 ** 2 * (1 - design.r2)
    title, _, *rows = design.summary().split("\n\n")[1].splitlines()
    times, lower, upper = np.array([row.split() for row in rows], dtype=float).T
    windows = design.windows(error=0.1)
    assert "10% to the error" in title
    assert (windows.lower <= lower).all() and (upper <= windows.upper).all()
    assert_allclose([lower, upper], [windows.lower, windows.upper], atol=0.01)
    wider = (np.clip(times + 1.5 * (end - times), 0, 10) for end in (lower, upper))
    assert oracles.worst_inside(criterion, *wider) < least_r2 <= oracles.worst_inside(criterion, lower, upper)


def test_a_share_and_an_error_are_two_ways_to_ask_for_the_same_windows():
    design = MODEL.design(3, target="trajectory")
    by_share = design.windows()
    assert by_share.share == 0.95 and "keep 95% of R²" in str(by_share)
    assert by_share.error == pytest.approx(np.sqrt((1 - 0.95 * design.r2) / (1 - design.r2)) - 1)
    assert_allclose(design.windows(error=by_share.error).upper, by_share.upper)
    for asked in {"share": 0.95, "error": 0.1}, {"error": -0.1}:
        with pytest.raises(optdes.InputError, match="error"):
            design.windows(**asked)
