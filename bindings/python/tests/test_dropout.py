"""Dropout and missed visits in every call, against reference values, enumeration and simulated subjects."""
import datetime as dt
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import optdes
import oracles

PILOT = oracles.leaving_pilot(150, seed=0)
FITTED = optdes.fit(PILOT, response="response")
ROUGH = oracles.random_model(5, size=11)
FALLING = np.sort(np.random.default_rng(5).uniform(0.2, 1, 11))[::-1]

every_loss = pytest.mark.parametrize("losses", [
    {"retention": FALLING}, {"attendance": 0.7}, {"retention": FALLING, "attendance": 0.8},
], ids=["dropout", "missed", "both"])


def linear(time):
    return 1 - 0.06 * time


@pytest.mark.parametrize("options, times, r2", [
    ({"target": "trajectory", "retention": linear}, [0.8, 3.6], 0.4916899900),
    ({"target": "trajectory", "retention": linear}, [0.6, 2.6, 4.8], 0.6214515154),
    ({"target": "trajectory", "retention": linear}, [0.6, 2.6, 4.4, 6.4], 0.7105968496),
    ({"target": "response", "retention": linear}, [2.8, 6.2, 9.4], 0.5838786345),
    ({"target": "trajectory", "attendance": 0.8, "window": (None, 9)}, [0.8, 6.4, 8.8], 0.6264510612),
])
def test_the_reference_values(options, times, r2):
    model = oracles.paper_model()
    design = model.design(len(times), **options)
    assert design.times == pytest.approx(times) and design.proven
    assert design.r2 == pytest.approx(r2, abs=1e-9)
    assert design.complete_r2 == pytest.approx(oracles.Criterion(model, options["target"])(times))


@pytest.mark.parametrize("target", ["trajectory", "response"])
@pytest.mark.parametrize("attendance", [1, 0.75])
def test_simulated_subjects_who_leave_and_miss_visits_have_the_expected_error(target, attendance):
    model, subjects = oracles.paper_model(), oracles.Subjects(40_000, seed=1)
    design = model.design(3, target=target, retention=linear, attendance=attendance)
    values = subjects.measure(design.times)
    values[subjects.random.uniform(size=(len(values), 1)) > linear(design.times)] = np.nan
    values[subjects.random.uniform(size=values.shape) > attendance] = np.nan
    if target == "response":
        truth, predicted, weights = subjects.responses[:, None], design.predict(values)[:, None], [1]
    else:
        truth, predicted, weights = subjects.curves(model.grid), design.recover(values), oracles.trapezoid(model.grid)
    error, variance = (np.average(squares, weights=weights)
                       for squares in (np.mean((predicted - truth) ** 2, axis=0), truth.var(axis=0)))
    assert design.rmse == pytest.approx(np.sqrt(error), rel=0.015)
    assert design.rmse_without == pytest.approx(np.sqrt(variance), rel=0.015)
    assert design.r2 == pytest.approx(1 - error / variance, abs=0.01)


@every_loss
@pytest.mark.parametrize("target", ["trajectory", "response", "derivative", optdes.Integral(), optdes.ValueAt(4.2),
                                    {"response": 1, "trajectory": 2}], ids=str)
@pytest.mark.parametrize("limits", [{}, {"include": [3.25], "min_gap": 1.5}])
def test_the_best_design_is_that_of_enumeration(losses, target, limits):
    design = ROUGH.design(3, target=target, **losses, **limits)
    assert design.proven and oracles.obeys(design.times, **limits)
    assert design.r2 == pytest.approx(oracles.ExpectedCriterion(ROUGH, target, **losses).best(3, **limits))


@every_loss
class TestEveryCall:
    @pytest.fixture
    def criterion(self, losses):
        return oracles.ExpectedCriterion(ROUGH, "response", **losses)

    def test_a_schedule_in_any_order(self, losses, criterion):
        design = ROUGH.evaluate([7.3, 2.1, 4], **losses)
        assert design.r2 == pytest.approx(criterion([2.1, 4, 7.3]))
        if "retention" in losses:
            assert_allclose(design.retention, np.interp([7.3, 2.1, 4], ROUGH.grid, FALLING))
        else:
            assert design.retention is None

    def test_sizes(self, losses, criterion):
        sizes = ROUGH.choose_p(4, **losses)
        assert_allclose(sizes.r2, [criterion.best(p) for p in sizes.p])
        assert_allclose(sizes.rmse, np.sqrt(ROUGH.response_variance * (1 - sizes.r2)))
        assert sizes.r2[-1] < sizes.full_r2

    def test_the_earliest_design(self, losses, criterion):
        allowed = np.array(oracles.allowed_designs(ROUGH.grid, 3))
        r2, earliest = criterion.of_all(allowed), ROUGH.earliest(3, **losses)
        assert_allclose(earliest.r2, [r2[allowed[:, -1] <= end].max() for end in earliest.ends])
        assert_allclose(earliest.rmse, np.sqrt(ROUGH.response_variance * (1 - earliest.r2)))
        assert earliest.end == allowed[r2 >= 0.95 * r2.max(), -1].min()

    def test_alternatives(self, losses, criterion):
        ranked = np.sort(criterion.of_all(oracles.allowed_designs(ROUGH.grid, 3)))[::-1]
        assert_allclose([design.r2 for design in ROUGH.alternatives(3, count=4, distance=0.1, **losses)], ranked[:4])

    def test_a_comparison(self, losses, criterion):
        comparison = pickle.loads(pickle.dumps(ROUGH.design(3, **losses))).compare([2, 9.1])
        assert_allclose(comparison.r2, [criterion(times) for times in comparison.times])

    def test_windows(self, losses, criterion):
        design = ROUGH.design(3, **losses)
        windows = design.windows(error=0.1)
        worst = oracles.worst_inside(criterion, windows.lower, windows.upper)
        assert (windows.lower < windows.upper).any()
        assert np.sqrt(ROUGH.response_variance * (1 - worst)) - 1e-9 <= windows.most_rmse <= 1.1 * design.rmse + 1e-9

    @pytest.mark.filterwarnings("ignore:The design leans")
    def test_an_update_on_a_grid_that_changes(self, losses):
        design = FITTED.design(2, **losses)
        update = design.update(oracles.leaving_pilot(150, seed=1, size=21))
        assert len(update.model.grid) != len(FITTED.grid)
        carried = np.interp(update.model.grid, FITTED.grid, np.broadcast_to(losses.get("retention", 1), 11))
        criterion = oracles.ExpectedCriterion(update.model, "response", carried, losses.get("attendance", 1),
                                              update.best.ridge)
        assert (update.current.r2, update.best.r2) == pytest.approx((criterion(design.times), criterion.best(2)))


class TestResampling:
    """Nobody is left after time 4, so that a replicate or a fold which forgot it would go later."""

    MODEL = optdes.fit(optdes.simulate(60, grid_size=11), method="sample")
    LOSSES = {"retention": lambda time: float(time <= 4), "attendance": 0.8}

    def test_the_bootstrap_whole_and_in_parts(self):
        whole = self.MODEL.bootstrap(2, 12, **self.LOSSES)
        with ThreadPoolExecutor(2) as executor:
            split = self.MODEL.bootstrap(2, 12, executor=executor, **self.LOSSES)
        assert whole.times.max() <= 4 < self.MODEL.bootstrap(2, 12).times.max()
        assert whole.design.r2 == self.MODEL.design(2, **self.LOSSES).r2
        truth = oracles.ExpectedCriterion(oracles.paper_model(11), "trajectory", 1.0 * (self.MODEL.grid <= 4), 0.8)
        assert whole.r2_lower < truth(whole.design.times) < whole.r2_upper < whole.design.complete_r2
        assert_array_equal(split.times, whole.times)
        assert (split.r2, split.rmse) == (whole.r2, whole.rmse)

    def test_cross_validation(self):
        assert self.MODEL.cross_validate(2, **self.LOSSES).times.max() <= 4 < self.MODEL.cross_validate(2).times.max()

    def test_the_selector(self):
        selector = pytest.importorskip("optdes.sklearn").DesignSelector(2, time=self.MODEL.grid, method="sample",
                                                                        step=2, **self.LOSSES)
        selector.fit(optdes.simulate(60, grid_size=11)["value"].reshape(60, 11))
        assert set(self.MODEL.grid[selector.get_support()]) <= {0, 2, 4}
        assert selector.design_.r2 == pytest.approx(self.MODEL.design(2, step=2, **self.LOSSES).r2)


class TestThePilotsDropout:
    SEEN = np.array([np.mean(np.bincount(PILOT["id"]) > visit) for visit in range(11)])

    def test_it_is_the_share_of_subjects_still_seen(self):
        assert_allclose(FITTED.pilot["retention"], self.SEEN)
        design = FITTED.design(3, retention="pilot")
        criterion = oracles.ExpectedCriterion(FITTED, "response", self.SEEN, ridge=design.ridge)
        assert design.r2 == pytest.approx(criterion.best(3))
        assert "the pilot's dropout" in str(design)

    def test_a_design_that_ignores_it_says_what_to_expect(self):
        with pytest.warns(optdes.OptDesWarning, match="retention"):
            design = FITTED.design(3)
        expected = oracles.ExpectedCriterion(FITTED, "response", self.SEEN, ridge=design.ridge)(design.times)
        shares = np.interp(design.times, FITTED.grid, self.SEEN)
        assert design.r2 == design.complete_r2 > expected
        assert_allclose(design.retention, shares)
        assert_allclose(design.to_frame()["retention"], shares)
        assert ", ".join(f"{share:.0%}" for share in shares) in design.summary()
        assert f"R² {expected:.4f}, if subjects leave" in design.summary()

    def test_a_model_file_keeps_it(self, tmp_path):
        FITTED.save(tmp_path / "model.json")
        loaded = optdes.load(tmp_path / "model.json")
        assert loaded.design(3, retention="pilot").r2 == pytest.approx(FITTED.design(3, retention="pilot").r2)

    def test_a_few_visits_at_random_times_are_not_dropout(self):
        model = optdes.fit(optdes.simulate(100, visits=(4, 8), continuous=True))
        assert model.design(3).retention is None and "still seen" not in model.design(3).summary()
        with pytest.warns(optdes.OptDesWarning, match="retention"):
            assert model.design(3, retention="pilot").r2 == pytest.approx(model.design(3).r2)


@pytest.mark.parametrize("start, day", [
    (dt.date(2024, 3, 1), dt.timedelta(days=1)), (np.datetime64("2024-03-01"), np.timedelta64(1, "D")),
    (dt.datetime(2024, 3, 1, 8, tzinfo=dt.timezone.utc), dt.timedelta(days=1)), (dt.timedelta(), dt.timedelta(days=1)),
])
def test_a_retention_function_gets_times_as_the_pilot_had_them(start, day):
    values, days = optdes.simulate(40, grid_size=11)["value"].reshape(40, 11), list(range(11))
    kinds = set()

    def retention(time):
        kinds.add(type(time))
        return linear((time - start) / day)

    timed = optdes.fit(values, time=[start + number * day for number in days]).design(3, retention=retention)
    assert timed.r2 == pytest.approx(optdes.fit(values, time=days).design(3, retention=linear).r2, abs=1e-6)
    assert kinds == {type(start)}


def test_a_function_of_dates_gets_dates_on_a_grid_that_falls_within_days():
    start = dt.date(2024, 3, 1)
    model = optdes.fit(optdes.simulate(40, grid_size=11)["value"].reshape(40, 11),
                       time=[start + dt.timedelta(day) for day in range(11)],
                       grid=["2024-03-01 00:00", "2024-03-04 12:00", "2024-03-11 00:00"])
    design = model.evaluate(["2024-03-03", "2024-03-11"], retention=lambda date: linear((date - start).days))
    assert_allclose(design.retention, linear(np.array([2, 10])))


@pytest.mark.parametrize("options, message", [
    ({"retention": FALLING[::-1]}, "retention"), ({"retention": 2 * FALLING}, "retention"),
    ({"retention": [1, 0.5]}, "retention"), ({"retention": 0.8}, "retention"), ({"retention": "all"}, "pilot"),
    ({"retention": "pilot"}, "pilot"), ({"retention": lambda time: None}, "retention has a missing"),
    ({"retention": lambda time: "few"}, "retention"), ({"retention": np.zeros(11)}, "retention"),
    ({"attendance": 0}, "attendance"), ({"attendance": 90}, "attendance"), ({"attendance": "most"}, "attendance"),
])
def test_bad_options_are_refused(options, message):
    with pytest.raises(optdes.InputError, match=message):
        ROUGH.design(2, **options)
