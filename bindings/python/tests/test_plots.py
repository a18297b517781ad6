"""Each picture shows the numbers of its result, on the user's own axes."""
import numpy as np
import pytest
from matplotlib import dates
from matplotlib.figure import Figure

import optdes
import oracles

pytestmark = pytest.mark.filterwarnings("ignore::optdes.OptDesWarning")

DATA = optdes.simulate(40, grid_size=21)


@pytest.fixture
def ax():
    return Figure(constrained_layout=True).subplots()


@pytest.fixture(scope="module")
def model():
    return optdes.fit(DATA, response="response")


def marks(ax):
    return [line.get_xdata()[0] for line in ax.lines if line.get_gid() == "design"]


def every_picture(model, data):
    design = model.design(2, ridge="cv")
    results = [design, design.windows(), design.compare(), design.score(data), model, model.choose_p(3, cost=0.01),
               model.earliest(2), model.bootstrap(2, replicates=10), model.recover(data), model.predict(data)]
    return [result.plot for result in results] + [lambda ax, kind=kind: design.plot(kind, ax)
                                                  for kind in ("error", "ridge")]


def test_every_picture_draws_dates_and_keeps_names_as_text():
    name = r"$\nosuch{$"
    names = {"id": f"_{name}", "time": f"t\x1b{name}", "value": f"v{name}", "response": f"r{name}"}
    days = np.datetime64("2024-01-01") + np.round(DATA["time"] * 14).astype(int)
    columns = {**DATA, "id": [f"{name}{id}" for id in DATA["id"]], "time": days}
    data = {names[role]: column for role, column in columns.items()}
    years = []
    for plot in every_picture(optdes.fit(data, **names), data):
        ax = Figure().subplots()
        assert plot(ax=ax) is ax
        ax.figure.draw_without_rendering()
        if "t\\x1b" in ax.get_xlabel():
            years.append({date.year for date in dates.num2date(ax.get_xlim())})
    assert len(years) == 8 and set.union(*years) <= {2023, 2024}


def test_without_axes_a_figure_is_made(model):
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    ax = model.design(2).plot()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("time", "value")
    pyplot.close(ax.figure)


def test_curves_with_times_and_windows(model, ax):
    windows = model.design(3).windows()
    windows.plot(ax)
    assert marks(ax) == windows.times.tolist()
    assert [text.get_text() for text in ax.texts] == [f"{time:g}" for time in windows.times]
    drawn = {tuple(segment[:, 1]) for segment in ax.collections[0].get_segments()}
    assert drawn == set(map(tuple, DATA["value"].reshape(40, 21)))
    spans = [patch.get_patch_transform().transform(patch.get_path().vertices)[:, 0] for patch in ax.patches]
    assert np.array([(span.min(), span.max()) for span in spans]) == pytest.approx(np.c_[windows.lower, windows.upper])


def test_the_retention_curve_and_the_gaps_are_drawn(ax):
    data = oracles.leaving_pilot(100, seed=0)
    design = optdes.design(data, 2, retention="pilot")
    assert design.plot(ax=ax) is ax.figure.gca()
    curve, = ax.figure.axes[1].lines
    assert curve.get_xydata() == pytest.approx(np.c_[design.model.grid, np.bincount(data["time"].astype(int)) / 100])
    assert f"rmse = {design.rmse:#.4g}" in ax.get_title("left")

    data = optdes.simulate(200, visits=(6, 10), continuous=True)
    design = optdes.design({name: column[np.abs(data["time"] - 5) > 2.5] for name, column in data.items()}, 2)
    ax = design.plot(ax=Figure().subplots())
    shade, = ax.patches
    ends = shade.get_patch_transform().transform(shade.get_path().vertices)[:, 0]
    assert (ends.min(), ends.max()) == pytest.approx((2.5, 7.5), abs=0.3) and len(ax.figure.axes) == 1


def test_dates_and_durations_land_where_the_user_would_draw_them(ax):
    steps = np.round(DATA["time"] * 2).astype(int)
    design = optdes.design({**DATA, "time": np.datetime64("2024-01-01T06:00") + 30 * steps}, 2)
    assert marks(design.plot(ax=ax)) == pytest.approx(dates.date2num(design.times), rel=1e-12)
    design = optdes.design({**DATA, "time": steps * np.timedelta64(1, "h")}, 2)
    ax = design.plot(ax=Figure().subplots())
    assert (marks(ax), ax.get_xlabel()) == (design.times.astype(int).tolist(), "time (hours)")


def test_the_error_of_brownian_motion(ax):
    """Before a measurement at s it is a Brownian bridge, and after it a fresh motion."""
    grid = np.linspace(0, 1, 41)
    optdes.Model(grid, np.minimum.outer(grid, grid), 1e-9).evaluate([0.75]).plot("error", ax)
    assert ax.lines[0].get_ydata() ** 2 == pytest.approx(grid)
    assert ax.lines[1].get_ydata() ** 2 == pytest.approx(np.where(grid < 0.75, grid * (1 - grid / 0.75), grid - 0.75),
                                                         abs=1e-5)


def test_a_model_without_a_pilot(ax):
    model = optdes.simulation_model()
    assert marks(model.design(2).plot(ax=ax)) == model.design(2).times.tolist()
    surface, = model.plot(Figure().subplots()).collections
    assert np.array_equal(surface.get_array().reshape(51, 51), model.covariance)


def test_pairs_of_visits_are_drawn_only_where_there_are_some(ax):
    near = np.abs(DATA["time"] - DATA["id"] % 11) <= 1
    optdes.fit({name: column[near] for name, column in DATA.items()}, method="smooth", grid=21).plot(ax)
    assert set(np.abs(np.diff(ax.collections[1].get_offsets())).ravel().round(9)) == {0.5, 1, 1.5, 2}


def test_planning_pictures_show_their_numbers(model):
    sizes, earliest, design = model.choose_p(3), model.earliest(2), model.design(2, ridge=[4, 0.1, 1])
    assert np.array_equal(sizes.plot(Figure().subplots()).lines[0].get_xydata(), np.c_[sizes.p, sizes.r2])
    assert np.array_equal(earliest.plot(Figure().subplots()).lines[0].get_xydata(), np.c_[earliest.ends, earliest.r2])
    assert dict(design.plot("ridge", Figure().subplots()).lines[0].get_xydata()) == dict(
        zip(design.ridge_candidates, design.ridge_errors))
    comparison, bootstrap = design.compare({"mine": [1, 2, 3]}), model.bootstrap(2, replicates=10)
    assert comparison.plot(Figure().subplots()).lines[-1].get_xdata().tolist() == [1, 2, 3]
    assert sum(bar.get_height() for bar in bootstrap.plot(Figure().subplots()).patches) == pytest.approx(2)


def test_predictions_of_the_subjects_asked_for(model, ax):
    visits = {"id": ["ann", "bo", "bo"], "time": [1.3, 7.0, 4.2], "value": [2.0, 24.0, 11.0]}
    prediction = model.recover(visits)
    line, = prediction.plot(ax, subjects="bo").lines
    assert np.array_equal(line.get_ydata(), prediction.values[1])
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == prediction.upper[1].max()
    assert ax.collections[1].get_offsets().tolist() == [[7, 24], [4.2, 11]]
    score = model.design(2).score(DATA)
    assert np.array_equal(score.plot(Figure().subplots()).collections[0].get_offsets(),
                          np.c_[score.observed, score.predicted])


def test_what_cannot_be_drawn_says_why(model, ax):
    for draw, message in [(lambda: model.design(2).plot("bars", ax), "'curves', 'error', 'ridge'"),
                          (lambda: model.design(2).plot("ridge", ax), 'ridge="cv"'),
                          (lambda: model.recover(DATA).plot(ax, subjects=[99]), "no subject 99"),
                          (lambda: optdes.design(DATA, 2).score(DATA).plot(ax), "no responses")]:
        with pytest.raises(optdes.InputError, match=message):
            draw()
