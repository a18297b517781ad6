"""Times that people can keep: steps, round schedules, nominal times, gaps, and visits already made."""
import datetime as dt

import numpy as np
import pytest
from numpy.testing import assert_allclose

import optdes
import oracles

SCATTERED = optdes.fit(optdes.simulate(100, visits=(4, 8), continuous=True))
VALUES = optdes.simulate(40, grid_size=21)["value"].reshape(40, 21)
INDIA = dt.timezone(dt.timedelta(hours=5.5))
PROTOCOL = np.array([0, 0.5, 1, 2, 3, 4, 6, 8, 10])


def jittered(n, seed):
    """Subjects who follow the protocol, a little early or late, until they leave."""
    subjects = oracles.Subjects(n, seed)
    times = PROTOCOL + subjects.random.normal(0, 0.04, (n, len(PROTOCOL))) * np.sqrt(PROTOCOL)
    values = oracles.mean(times) + np.einsum("nk,ntk->nt", subjects.scores, oracles.eigenfunctions(times))
    values += subjects.random.normal(0, 0.5, times.shape)
    seen = subjects.random.uniform(size=(n, 1)) < 1 - 0.06 * PROTOCOL
    return {"id": np.nonzero(seen)[0], "time": times[seen], "value": values[seen]}


@pytest.mark.parametrize("step", [0.75, 2])
def test_a_step_gives_the_best_design_among_its_multiples(step):
    model = oracles.paper_model()
    design = model.design(3, step=step)
    multiples = np.arange(0, 10.01, step)
    assert set(design.times) <= set(multiples)
    assert design.r2 == pytest.approx(oracles.Criterion(model, "response").best(3, candidates=multiples))


def test_a_retention_function_is_read_between_the_times_of_a_coarse_grid():
    grid = np.array([0.0, 6, 12, 24])
    model = optdes.Model(grid, np.minimum.outer(grid, grid) + 1, 0.1)
    design = model.design(1, target=optdes.ValueAt(24), candidates=np.arange(25), retention=lambda t: float(t < 13.5))
    assert (design.times.tolist(), design.retention.tolist()) == ([13], [1])


@pytest.mark.parametrize("start, unit, step", [
    (np.datetime64("2024-03-01"), np.timedelta64(1, "D"), 4),
    (np.datetime64("2024-03-01"), np.timedelta64(7, "D"), np.timedelta64(4, "W")),
    (dt.datetime(2024, 3, 1), dt.timedelta(hours=1), dt.timedelta(hours=4)),
    (dt.datetime(2024, 3, 1, tzinfo=INDIA), dt.timedelta(hours=1), dt.timedelta(hours=4)),
    (dt.timedelta(), dt.timedelta(minutes=5), dt.timedelta(minutes=20)),
])
def test_a_step_between_dates_and_durations(start, unit, step):
    design = optdes.design(VALUES, 3, time=[start + number * unit for number in range(21)], step=step)
    plain = optdes.design(VALUES, 3, time=np.arange(21), candidates=np.arange(0, 21, 4))
    assert list(design.times) == [start + int(number) * unit for number in plain.times]


@pytest.mark.parametrize("step", [0, -1, "even", dt.timedelta(days=1), [1, 2], 1e-12])
def test_a_bad_step_is_refused(step):
    with pytest.raises(optdes.InputError, match="step"):
        SCATTERED.design(2, step=step)


def test_unround_times_come_with_the_nearest_round_schedule():
    design, on_round_times = SCATTERED.design(3), SCATTERED.design(3, step="round")
    r2 = oracles.Criterion(SCATTERED, "trajectory")(design.rounded)
    assert_allclose(design.rounded, design.times, atol=0.26)
    assert_allclose([design.rounded, on_round_times.times], np.round([design.rounded, on_round_times.times], 2))
    assert f"{', '.join(f'{time:g}' for time in design.rounded)} (rmse " in str(design) and f"{r2:.4f})" in str(design)
    assert on_round_times.rounded is None and on_round_times.r2 >= r2 - 1e-12
    assert "round times" not in str(on_round_times)


def test_a_protocol_with_jitter_gets_its_nominal_times():
    model = optdes.fit(jittered(80, seed=0))
    assert model.grid.tolist() == PROTOCOL.tolist() and model.pilot["grid_kind"] == "nominal"
    assert "nominal times: 0, 0.5, 1, 2, 3, 4, 6, 8, 10" in str(model)
    assert len(SCATTERED.grid) == 51 and "nominal" not in str(SCATTERED)


@pytest.mark.parametrize("time_unit, value_unit", [(1, 1), (60, 1e-6), (1e-3, 1e6)])
def test_row_order_and_units_change_nothing(time_unit, value_unit):
    data = jittered(80, seed=0)
    order = np.random.default_rng(0).permutation(len(data["id"]))
    changed = {"id": -data["id"][order], "time": time_unit * data["time"][order],
               "value": value_unit * data["value"][order]}
    before, after = (optdes.design(each, 3, retention="pilot", attendance=0.9) for each in (data, changed))
    assert_allclose(after.times / time_unit, before.times)
    assert_allclose([after.r2, after.rmse / value_unit, *after.retention], [before.r2, before.rmse, *before.retention],
                    rtol=1e-4)


@pytest.mark.filterwarnings("ignore::optdes.OptDesWarning")
def test_no_time_falls_in_a_gap_unless_it_is_named():
    data = optdes.simulate(200, visits=(6, 10), continuous=True)
    outside = np.abs(data["time"] - 5) > 2.5
    model = optdes.fit({name: column[outside] for name, column in data.items()})
    (gap,), target = model.pilot["gaps"], optdes.ValueAt(5)
    assert gap == pytest.approx((2.5, 7.5), abs=0.3)
    assert "next to no visits between 2." in str(model)
    assert "gaps" not in str(optdes.fit(optdes.simulate(9, grid_size=6)))
    for step in None, "round", 0.5:
        assert (np.abs(model.design(2, target=target, step=step).times - 5) > 2.2).all()
    with pytest.warns(optdes.OptDesWarning, match="5.25"):
        assert 5.25 in model.design(2, include=[5.25]).times


def test_given_these_visits_when_next():
    model = oracles.paper_model(21)
    design = model.design(3, include=[0.3, 2.2], window=(6, None))
    rivals = [[0.3, 2.2, time] for time in model.grid[model.grid >= 6]]
    assert design.times.tolist() == max(rivals, key=oracles.Criterion(model, "response"))


@pytest.mark.filterwarnings("ignore::optdes.OptDesWarning")
def test_a_visit_just_outside_the_pilot_is_used_and_one_far_outside_is_left_out():
    first = SCATTERED.grid[0]
    assert SCATTERED.design(2, include=[first - 0.02]).times[0] == first - 0.02
    with pytest.warns(optdes.OptDesWarning, match="outside"):
        found = SCATTERED.recover({"id": [1, 1, 1], "time": [first - 0.02, 5, 30], "value": [9.0, 11.0, 50.0]})
    assert_allclose(found.values, SCATTERED.recover([[9.0, 11.0]], time=[first, 5]).values, atol=0.1)
