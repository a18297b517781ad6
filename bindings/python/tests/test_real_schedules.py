"""Real and lifelike pilots get schedules that could be run: at round times, where the pilot has visits."""
import json

import numpy as np
import pytest

import optdes
from optdes._cli import main

pd = pytest.importorskip("pandas")

pytestmark = pytest.mark.filterwarnings("ignore::optdes.OptDesWarning")


def support(times, table, tolerance):
    """For each time, the share of subjects with a visit near it."""
    return np.array([table["id"][np.abs(table["time"] - time) <= tolerance].nunique() for time in times]) / len(
        table["id"].unique())


def test_a_bilirubin_study_gains_by_allowing_for_those_who_leave():
    table = pd.DataFrame(optdes.example_data("bilirubin")).set_axis(["id", "time", "value"], axis=1)
    model = optdes.fit(table)
    with pytest.warns(optdes.OptDesWarning, match="under half"):
        naive = model.design(3)
    design = model.design(3, retention="pilot")
    last_visits = table.groupby("id")["time"].max()
    assert design.retention == pytest.approx([np.mean(last_visits > time - 0.25) for time in design.times], abs=0.04)
    assert design.proven and set(design.times) <= {0.5, *range(7)}
    assert design.r2 > model.evaluate(naive.times, retention="pilot").r2 + 0.05


def test_the_same_study_in_days(public_data):
    table = pd.read_csv(public_data.parent / "studies" / "pbcseq.csv")
    in_days = optdes.design(table.assign(value=np.log(table["bili"])), 3, time="day", retention="pilot")
    in_years = optdes.design(optdes.example_data("bilirubin"), 3, id="patient", time="years", value="log_bilirubin",
                             retention="pilot")
    assert in_days.times / 365.25 == pytest.approx(in_years.times, abs=0.02)
    assert in_days.rmse == pytest.approx(in_years.rmse, rel=0.01)


def test_growth_is_measured_within_the_protocol(public_data):
    table = pd.read_csv(public_data / "smocc_height.csv")
    design = optdes.design(table, 3)
    assert design.model.grid[-1] == 2
    assert (support(design.times, table, 0.06) > 0.5).all()


def test_a_drugs_peak_is_not_stepped_over(public_data):
    rows = pd.read_csv(public_data.parent / "studies" / "mavoglurant.csv").query("EVID == 0")
    table = pd.DataFrame({"id": 10 * rows["ID"] + rows["OCC"], "time": rows["TIME"], "value": rows["DV"]})
    design = optdes.design(table, 4, retention="pilot")
    assert np.sum(design.model.grid < 1) >= 4 and design.times[0] < 1
    assert (support(design.times, table, 0.1) > 0.15).all()


def test_the_nominal_times_of_a_kinetic_study(tables):
    table = pd.read_csv(tables / "pk_actual_times.csv").rename(columns={"conc": "value"})
    medians = table.groupby(table.sort_values("time").groupby("id").cumcount())["time"].median()
    grid = optdes.fit(table).grid
    assert grid == pytest.approx(medians.to_numpy(), rel=0.03) and len(grid) == 14
    assert (4 * grid % 1 == 0).all()


@pytest.mark.parametrize("grid", [None, 51])
def test_no_visit_is_planned_where_nobody_was_seen(tables, grid):
    table = pd.read_csv(tables / "gap.csv").rename(columns={"conc": "value"})
    model = optdes.fit(table, grid=grid)
    assert (support(model.design(3).times, table, 0.5) > 0).all()
    with pytest.warns(optdes.OptDesWarning, match="gap.*: 24 "):
        model.evaluate([2, 24, 44])


def test_a_new_subject_may_come_before_the_pilots_first_visit(tables):
    model = optdes.fit(tables / "new_subject_outside.csv")
    at_zero, at_start = (model.recover([[0.4]], time=[time]).values for time in (0, model.grid[0]))
    assert at_zero == pytest.approx(at_start, abs=0.01)


def test_candidates_may_start_before_the_pilot(tables, capsys):
    pilot = tables / "duplicate_rows.csv"
    assert main([str(pilot), "-p", "3", "--candidates", "0..30/5", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert set(answer["designs"][0]["times"]) <= set(range(0, 31, 5))
    assert any("outside" in warning for warning in answer["warnings"])
