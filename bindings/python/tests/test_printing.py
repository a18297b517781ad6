"""What a statistician reads."""
import csv
from pathlib import Path

import numpy as np
import pytest

import optdes
import oracles

FIXTURES = Path(__file__).resolve().parents[3] / "tests" / "fixtures"
PRINTED_TIMES = list(csv.reader((FIXTURES / "printed-times.csv").read_text().splitlines()))[1:]


def test_a_design():
    grid = np.linspace(0, 1, 5)
    design = optdes.Model(grid, np.outer(grid, grid), 1.0).design(1)
    assert str(design) == repr(design) == """\
Optimal design: 1 time
  time       1
  rmse       0.4146 in value (0.5863 with no measurement)
  R²         0.5000
  target     trajectory
  estimator  given model
  ridge      1
  search     enumeration: proven best"""


def test_an_unproven_design_gives_its_gap_and_why():
    design = oracles.paper_model().design(6, target="trajectory", search="sequential")
    assert str(design).startswith("Best design found: 6 times")
    assert f"no design has R² above {design.bound:.4f} (gap {design.bound - design.r2:.2g}); no proof" in str(design)
    assert "search" not in str(design.model.evaluate([1]))


def test_a_model_says_what_was_read_and_dropped():
    table = optdes.simulate(30, grid_size=6)
    table["value"][(table["id"] == 1) | (table["time"] == 10)] = np.nan
    table = dict(zip(["child", "age", "height", "adult"], (np.append(column, column[7]) for column in table.values())))
    table["height"][-1] += 0.5
    model = optdes.fit(table, id="child", time="age", value="height", response="adult", method="sample")
    for words in ("Model of height over age", "29 subjects, 146 measurements at 5 times, with 1 replicate",
                  "35 missing values, 1 subject with no value, 1 time with no value", "5 times from 0 to 8", "adult: "):
        assert words in str(model)
    assert "sample, from 29 subjects" in str(model.design(2))
    assert repr(model.summary()).startswith(str(model)) and "explaining" in model.summary()


@pytest.mark.parametrize("origin, unit, text", [
    (0, 1, "0.3, 3.33"), (2452450, 1, "2452450.3, 2452453.33"), (1.7e9, 1e5, "1700030000, 1700333000"),
    (0, 1e-9, "3e-10, 3.33e-09"),
])
def test_times_show_enough_digits_for_their_domain(origin, unit, text):
    model = optdes.Model(origin + unit * np.array([0, 5, 9]), np.eye(3), 1)
    assert f" {text}\n" in str(model.evaluate(origin + unit * np.array([0.1 + 0.2, 10 / 3])))


@pytest.mark.parametrize("grid, time, printed", PRINTED_TIMES)
def test_times_have_the_digits_that_they_have_in_r(grid, time, printed):
    """A grid is its times, or FROM:TO:COUNT."""
    numbers = np.array(grid.replace(":", " ").split(), dtype=float)
    times = np.linspace(*numbers[:2], int(numbers[2])) if ":" in grid else numbers
    assert optdes.Model(times, np.eye(len(times)), 1)._show(float(time)) == printed


@pytest.mark.parametrize("origin, unit, counts, text", [
    (np.timedelta64(0, "s"), np.timedelta64(1, "m"), [20, 90, 460, 200.4],
     "20 mins, 1.5 hours, 7 hours 40 mins, 3.34 hours"),
    (np.datetime64("2024-03-01T00:00:00"), np.timedelta64(1, "h"), [1.2345], "2024-03-01 01:14:00"),
    (np.datetime64("2024-03-01"), np.timedelta64(1, "D"), [3.7], "2024-03-05"),
])
def test_dates_and_durations_print_no_finer_than_their_grid(origin, unit, counts, text):
    model = optdes.Model(origin + unit * np.array([0, 300, 600]), np.eye(3), 1)
    assert f" {text}\n" in str(model.evaluate(origin + unit.astype("m8[ms]") * np.array(counts)))


def test_a_column_may_be_labelled_with_its_printed_time():
    design = optdes.simulation_model().evaluate([10 / 3, 20 / 3])
    for labels in ("6.67", "3.33"), ("6.667", "3.333"):
        assert np.array_equal(design.recover(dict(zip(labels, [20.0, 5.0]))), design.recover([5.0, 20.0]))


def test_every_result_shows_its_numbers():
    pilot = optdes.simulate(40, grid_size=11)
    model = optdes.fit(pilot, response="response", method="sample")
    design = model.design(2)
    for result, number in [
        (design.windows(), lambda r: f"{r.least_r2:.4f}"), (design.compare(), lambda r: f"{r.efficiency[2]:.1%}"),
        (design.score(pilot), lambda r: f"APE {r.ape:.4g}"), (design.update(pilot), lambda r: f"{r.best.r2:.4f}"),
        (model.choose_p(3), lambda r: f"{r.full_r2:.4f}"), (model.earliest(2), lambda r: f"{r.design.r2:.4f}"),
        (model.bootstrap(2, 9), lambda r: f"{r.r2_lower:.4f}"), (model.predict(pilot), lambda r: f"{r.upper[-1]:.4g}"),
        (model.recover(pilot), lambda r: f"{r.standard_errors.max():.4g}"),
    ]:
        assert number(result) in str(result) and len(str(result).splitlines()) < 25
