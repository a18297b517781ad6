"""Constraints under every search and target, against trying every allowed design."""
import numpy as np
import pytest

import optdes
import oracles


def targets(grid):
    return ["trajectory", "response", "integral", "derivative", optdes.ValueAt(grid[4] + 0.1),
            optdes.Trajectory(window=(grid[7], grid[-1]), weight=np.sqrt), {"trajectory": 1, "response": 2}]


def constraints(grid):
    return {
        "none": {},
        "candidates off the grid": {"candidates": (grid[:-1] + 0.2).tolist()},
        "exclude": {"exclude": [grid[0], (grid[4], grid[8]), grid[-1]]},
        "window": {"window": (grid[2], grid[10] + 0.1)},
        "open window": {"window": (None, grid[6])},
        "include": {"include": [grid[0], grid[6] + 0.125]},
        "min_gap": {"min_gap": 2.5},
        "all": {"candidates": grid[1:].tolist(), "exclude": [(grid[5], grid[6])], "window": (None, grid[-2]),
                "include": [grid[3]], "min_gap": 1.5},
    }


NAMES = list(constraints(np.arange(14)))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("seed", range(3))
def test_every_search_obeys_and_the_exact_one_is_best(name, seed):
    model = oracles.random_model(seed)
    limits, p = constraints(model.grid)[name], 2 + seed
    allowed = oracles.allowed_designs(model.grid, p, **limits)
    for target in targets(model.grid):
        criterion = oracles.Criterion(model, target)
        best = criterion.of_all(allowed).max()
        for search in ("exact", "auto", "exchange", "sequential"):
            design = model.design(p, target=target, search=search, **limits)
            assert tuple(design.times) in allowed
            assert design.r2 == pytest.approx(criterion(design.times), abs=1e-10)
            assert design.bound >= best - 1e-10
            assert design.proven or search in ("exchange", "sequential")
            if design.proven or search == "exchange":
                assert design.r2 == pytest.approx(best, abs=1e-9)


def test_the_sequential_search_adds_to_the_best_pair():
    model = oracles.random_model(5)
    criterion = oracles.Criterion(model, "trajectory")
    times = max(oracles.allowed_designs(model.grid, 2), key=criterion)
    while len(times) < 5:
        times = max(((*times, time) for time in model.grid if time not in times), key=criterion)
    assert model.design(5, target="trajectory", search="sequential").times.tolist() == sorted(times)


@pytest.mark.parametrize("search", ["exact", "auto", "exchange"])
def test_noise_that_differs_by_time(search):
    model = oracles.random_model(6)
    noise = np.random.default_rng(0).uniform(0.01, 20, 14)
    best = oracles.Criterion(model, "trajectory", noise).best(3)
    assert model.design(3, target="trajectory", noise_variance=noise, search=search).r2 == pytest.approx(best)
    assert optdes.Model(model.grid, model.covariance, noise).design(3, search=search).r2 == pytest.approx(best)


@pytest.mark.parametrize("name", NAMES)
def test_every_call_that_searches_obeys(name):
    model = optdes.fit(optdes.simulate(40, grid_size=14), method="sample")
    limits = constraints(model.grid)[name]
    design, bootstrap = model.design(3, ridge="cv", **limits), model.bootstrap(3, 6, **limits)
    designs = [design, bootstrap.bagged, model.earliest(3, **limits).design, *model.choose_p(3, **limits).designs,
               *model.alternatives(3, count=3, **limits), design.update(optdes.simulate(9, grid_size=14)).best]
    schedules = [*bootstrap.times, *model.cross_validate(3, **limits).times, *design.compare(draws=20).times]
    assert all(oracles.obeys(times, **limits) for times in [*schedules, *(each.times for each in designs)])


@pytest.mark.parametrize("p, limits, message", [
    (0, {}, "at least 1"), (2.5, {}, "whole number"), ("3", {}, "whole number"), (2 ** 64 + 2, {}, "too large"),
    (52, {}, "candidate times, 51"), (4, {"min_gap": 4}, "min_gap = 4"), (2, {"include": [1, 2, 3]}, "include has 3"),
    (3, {"include": [1], "window": (2, 2.1)}, "window"), (2, {"include": [1], "exclude": [(0, 2)]}, "exclude"),
    (2, {"include": [1, 1.5], "min_gap": 1}, "min_gap"), (3, {"candidates": [1, 2]}, "candidates"),
    (2, {"window": (1.01, 1.02)}, "window"), (2, {"candidates": [1, 15]}, "15"), (1, {"candidates": []}, "candidates"),
    (2, {"exclude": (2, 5)}, "ambiguous"), (2, {"min_gap": -1}, "min_gap"), (2, {"search": "greedy"}, "sequential"),
    (2, {"mingap": 1}, "no option 'mingap'.*min_gap"), (2, {"threads": 0}, "threads"), (2, {"seed": {1}}, "seed"),
    (2, {"noise_variance": [1, 2]}, "noise_variance"), (2, {"progress": "yes"}, "progress"),
])
def test_impossible_requests_name_the_conflict(p, limits, message):
    with pytest.raises(optdes.InputError, match=message):
        optdes.simulation_model().design(p, **limits)


def test_a_time_limit_gives_the_best_so_far_and_a_valid_bound():
    design = oracles.paper_model(101).design(8, target="trajectory", search="exact", time_limit=1e-3)
    assert (design.proven, design.stop_reason) == (False, "time_limit")
    assert design.r2 - 1e-9 <= 0.9582967180 <= design.bound


@pytest.mark.parametrize("distance", [0, 1.5, 3])
@pytest.mark.parametrize("name", ["none", "min_gap", "include"])
def test_alternatives_are_the_best_that_stay_apart(distance, name):
    model = oracles.random_model(7)
    limits, criterion = constraints(model.grid)[name], oracles.Criterion(model, "trajectory")
    left = np.array(oracles.allowed_designs(model.grid, 4, **limits))
    for design in model.alternatives(4, count=3, distance=distance, target="trajectory", **limits):
        assert design.times.tolist() in left.tolist()
        assert design.r2 == pytest.approx(criterion.of_all(left).max(), abs=1e-10)
        left = left[np.abs(left - design.times).max(axis=1) >= max(distance, 1e-9)]


def test_running_out_of_alternatives_warns():
    with pytest.warns(optdes.OptDesWarning, match="Only 1"):
        assert len(optdes.simulation_model().alternatives(2, distance=50)) == 1
