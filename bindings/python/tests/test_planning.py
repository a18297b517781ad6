"""Comparisons, the number of points, the earliest design and visit windows, against enumeration."""
import numpy as np
import pytest
from numpy.testing import assert_allclose

import optdes
import oracles


def test_a_comparison_with_even_random_and_own_schedules():
    model = oracles.paper_model(21)
    criterion = oracles.Criterion(model, "trajectory")
    design = model.design(3, target="trajectory")
    comparison = design.compare({"two.visits": [1.1, 9], "≥ protocol": [0, 2, 4, 6]}, draws=4000)
    assert comparison.names == ("design", "even", "random", "two.visits", "≥ protocol")
    assert comparison.times[1].tolist() == [0, 5, 10]
    assert_allclose(comparison.r2, [criterion(times) for times in comparison.times])
    assert_allclose(comparison.efficiency, comparison.r2 / design.r2)
    everything = criterion.of_all(oracles.allowed_designs(model.grid, 3))
    assert np.mean(everything < comparison.r2[2]) == pytest.approx(0.5, abs=0.035)
    assert design.compare([0, 1]).names[3:] == ("schedule",)
    assert design.compare([[0, 1], [2]]).names[3:] == ("schedule 1", "schedule 2")


def test_random_rivals_are_uniform_over_the_allowed_designs():
    model, limits = oracles.paper_model(21), {"min_gap": 2, "include": [3.0]}
    everything = oracles.Criterion(model, "response").of_all(oracles.allowed_designs(model.grid, 4, **limits))
    median = model.design(4, **limits).compare(draws=4000).r2[2]
    assert np.mean(everything < median) == pytest.approx(0.5, abs=0.04)


class TestChooseP:
    MODEL = oracles.random_model(1)
    CRITERION = oracles.Criterion(MODEL, "trajectory")

    def test_each_size_has_its_best_design(self):
        choice = self.MODEL.choose_p(5, min_p=2, target="trajectory", window=(3, None))
        assert choice.p.tolist() == [len(design.times) for design in choice.designs] == [2, 3, 4, 5]
        assert_allclose(choice.r2, [self.CRITERION.best(p, window=(3, None)) for p in choice.p])
        assert choice.full_r2 == pytest.approx(self.CRITERION(self.MODEL.grid[self.MODEL.grid >= 3]))
        assert choice.chosen_p is choice.design is None

    @pytest.mark.parametrize("cost", [0.002, 0.02, 0.5])
    def test_by_cost(self, cost):
        choice = self.MODEL.choose_p(5, cost=cost, target="trajectory")
        assert choice.chosen_p == max(range(1, 6), key=lambda p: self.CRITERION.best(p) - cost * p)
        assert choice.design is choice.designs[choice.chosen_p - 1]

    def test_by_the_r2_wanted(self):
        third = self.CRITERION.best(3)
        for wanted, p in ((third - 1e-6, 3), (third + 1e-6, 4)):
            assert self.MODEL.choose_p(5, r2=wanted, target="trajectory").chosen_p == p
        with pytest.warns(optdes.OptDesWarning):
            assert self.MODEL.choose_p(2, r2=third, target="trajectory").chosen_p is None


@pytest.mark.parametrize("target", ["trajectory", "response"])
@pytest.mark.parametrize("alpha", [0, 0.05, 0.3])
@pytest.mark.parametrize("limits", [{}, {"min_gap": 1.5, "include": [3.25]}])
def test_the_earliest_design(target, alpha, limits):
    model = oracles.random_model(2)
    allowed = np.array(oracles.allowed_designs(model.grid, 3, **limits))
    r2 = oracles.Criterion(model, target).of_all(allowed)
    earliest = model.earliest(3, alpha=alpha, target=target, **limits)
    assert earliest.ends.tolist() == sorted(set(allowed[:, -1]))
    assert_allclose(earliest.r2, [r2[allowed[:, -1] <= end].max() for end in earliest.ends])
    assert earliest.end == allowed[r2 >= (1 - alpha) * r2.max(), -1].min() == earliest.design.times[-1]
    assert earliest.design.r2 == pytest.approx(r2[allowed[:, -1] <= earliest.end].max())


def test_the_earliest_end_is_exact_on_a_fine_grid():
    model = oracles.paper_model(301)
    earliest = model.earliest(2, alpha=0.1, target="trajectory")
    by_then, sooner = (model.design(2, target="trajectory", window=(0, earliest.end - step)).r2 for step in (0, 0.02))
    assert sooner < 0.9 * model.design(2, target="trajectory").r2 <= by_then


@pytest.mark.parametrize("share", [0.8, 0.95, 0.99])
@pytest.mark.parametrize("target", ["trajectory", "response"])
@pytest.mark.parametrize("model, p", [
    (oracles.paper_model(), 1), (oracles.paper_model(), 3), (oracles.paper_model(21), 4),
    (oracles.random_model(3), 3), (oracles.random_model(4), 2),
])
def test_every_schedule_inside_the_windows_keeps_the_share(share, target, model, p):
    design, criterion = model.design(p, target=target), oracles.Criterion(model, target)
    windows = design.windows(share)
    assert (windows.lower <= design.times).all() and (design.times <= windows.upper).all()
    assert oracles.worst_inside(criterion, windows.lower, windows.upper) >= windows.least_r2 - 1e-10
    assert windows.least_r2 >= share * design.r2 - 1e-10


@pytest.mark.parametrize("target", ["trajectory", "response"])
def test_windows_are_not_needlessly_narrow(target):
    model = oracles.paper_model()
    design = model.design(3, target=target)
    windows = design.windows()
    lower, upper = (np.clip(design.times + 1.5 * (end - design.times), 0, 10) for end in (windows.lower, windows.upper))
    assert oracles.worst_inside(oracles.Criterion(model, target), lower, upper) < 0.95 * design.r2


def test_windows_stay_within_the_constraints():
    windows = oracles.paper_model().design(3, target="trajectory", window=(2, 8), exclude=[(4.5, 5.5)]).windows(0.7)
    # Without the constraints they would run from 0.4 to 9.8.
    assert (windows.lower.min(), windows.upper.max()) == (2, 8)
    assert ((windows.upper <= 4.5) | (windows.lower >= 5.5)).all()
