"""Every form of in-memory data gives the model of the plain table."""
import decimal
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import optdes
import oracles

pd = pytest.importorskip("pandas")

TIMES = np.arange(6.0)
SUBJECTS = oracles.Subjects(24, seed=0)
VALUES, RESPONSES = SUBJECTS.measure(TIMES).round(), SUBJECTS.responses
GAPS = np.arange(VALUES.size).reshape(VALUES.shape) % 11 == 3
WITH_GAPS = np.where(GAPS, np.nan, VALUES)
TABLE = pd.DataFrame(oracles.long_table(WITH_GAPS, TIMES, RESPONSES))
NAMES = np.array(["007", "7", *(f"s{number}" for number in range(22))])
RUNS = [row[~gaps] for row, gaps in zip(VALUES, GAPS)], [TIMES[~gaps] for gaps in GAPS]


def fit(data, **options):
    return optdes.fit(data, method="sample", **options)


def assert_like_the_table(model):
    expected = fit(TABLE, response="response")
    assert_allclose(model.mean, np.nanmean(WITH_GAPS, axis=0))
    assert_allclose(model.covariance, expected.covariance, atol=1e-10)
    assert_allclose(model.cross_covariance, expected.cross_covariance, atol=1e-10)
    assert (model.pilot["subjects"], model.pilot["measurements"]) == (24, (~GAPS).sum())


def changed(**columns):
    return {**{name: TABLE[name].to_numpy() for name in TABLE}, **columns}


TABLES = {
    "lists": TABLE.to_dict("list"),
    "records": TABLE.to_records(index=False),
    "index": TABLE.set_index(["id", "time"]),
    "shuffled text ids": TABLE.assign(id=NAMES[TABLE["id"]]).sample(frac=1, random_state=0),
    "numpy text ids": changed(id=NAMES[TABLE["id"]]),
    "categorical ids": TABLE.assign(id=pd.Categorical(NAMES[TABLE["id"]], categories=["unused", *NAMES])),
    "ids beyond doubles": changed(id=TABLE["id"].to_numpy() + 2 ** 60),
    "ids 7 and '7'": changed(id=[id // 2 if id % 2 else str(id // 2) for id in TABLE["id"]]),
    "fractional ids": changed(id=TABLE["id"] / 10),
    "nullable types": TABLE.convert_dtypes(),
    "None": changed(value=[None if np.isnan(value) else int(value) for value in TABLE["value"]]),
    "masked": changed(value=np.ma.array(VALUES.astype(int), mask=GAPS).ravel()),
    "numbers as text": changed(value=["NA" if np.isnan(value) else f" {value}" for value in TABLE["value"]]),
    "decimals": changed(value=[decimal.Decimal(value) for value in TABLE["value"]]),
    "float32": TABLE.astype({"value": "float32", "time": "float32"}),
    "categorical times": TABLE.assign(time=pd.Categorical(TABLE["time"], categories=TIMES[::-1])),
    "one-column frames": {name: TABLE[[name]] for name in TABLE},
    "big-endian": changed(value=TABLE["value"].to_numpy().astype(">f8"), id=TABLE["id"].to_numpy().astype(">i4")),
    "a blank row": pd.concat([TABLE.assign(id=NAMES[TABLE["id"]]), pd.DataFrame({"id": [None]})]),
}


@pytest.mark.parametrize("name", TABLES)
def test_long_tables(name):
    assert_like_the_table(fit(TABLES[name], response="response"))


ARRAYS = {
    "matrix": (WITH_GAPS, TIMES),
    "column-major": (np.asfortranarray(WITH_GAPS), range(6)),
    "strided and reversed": (np.repeat(WITH_GAPS, 2, axis=1)[:, ::-2], TIMES[::-1]),
    "masked": (np.ma.array(VALUES, mask=GAPS), TIMES[:, None]),
    "masked rows": (list(np.ma.array(VALUES, mask=GAPS)), TIMES),
    "nested lists": (WITH_GAPS.tolist(), TIMES.tolist()),
    "wide frame": (pd.DataFrame(WITH_GAPS, index=NAMES, columns=TIMES).convert_dtypes(), pd.Index(TIMES)),
    "a matrix of times": (WITH_GAPS, np.tile(TIMES, (24, 1))),
    "ragged": RUNS,
    "Ly and Lt": ({"Ly": RUNS[0], "Lt": RUNS[1]}, "time"),
    "FDataGrid": (SimpleNamespace(data_matrix=WITH_GAPS[:, :, None], grid_points=(TIMES,)), "time"),
    "FDataIrregular": (SimpleNamespace(
        start_indices=np.cumsum([0, *map(len, RUNS[0][:-1])]).astype(np.uint32),
        points=np.concatenate(RUNS[1])[:, None], values=np.concatenate(RUNS[0])[:, None]), "time"),
}


@pytest.mark.parametrize("name", ARRAYS)
def test_matrices_and_lists(name):
    data, time = ARRAYS[name]
    model = fit(data, time=time, response=RESPONSES)
    assert_like_the_table(model)
    assert_allclose(model.predict(data, time=time).values, model.predict(TABLE).values)


def named_curves(kind, source, names):
    if source == "stand-in":
        return SimpleNamespace(**vars(ARRAYS[kind][0]), sample_names=tuple(names))
    representation = pytest.importorskip("skfda.representation")
    return getattr(representation, kind)(**vars(ARRAYS[kind][0]), sample_names=names)


@pytest.mark.parametrize("source", ["stand-in", "scikit-fda"])
@pytest.mark.parametrize("kind", ["FDataGrid", "FDataIrregular"])
def test_sample_names_match_a_labelled_response(kind, source):
    names = NAMES.tolist()
    curves = named_curves(kind, source, names)
    backwards = pd.Series(RESPONSES, names)[::-1]
    for response in (backwards, backwards.to_dict(), RESPONSES, pd.Series(RESPONSES)):
        assert_like_the_table(fit(curves, response=response))
    assert fit(curves).recover(curves).subjects.tolist() == names
    assert_like_the_table(fit(named_curves(kind, source, [None] * 24), response=pd.Series(RESPONSES, names)))
    with pytest.warns(optdes.OptDesWarning, match="share an id or have none"):
        assert_like_the_table(fit(named_curves(kind, source, [None, None, *names[2:]]), response=backwards[::-1]))


def test_a_subject_with_no_visit_keeps_its_place():
    model = fit([[], *RUNS[0]], time=[[], *RUNS[1]], response=[99, *RESPONSES])
    assert_like_the_table(model)
    assert model.recover([[1], [], [2]], time=[[0], [], [0]]).subjects.tolist() == [0, 1, 2]


def test_a_wide_frame_with_its_id_and_response():
    wide = pd.DataFrame(WITH_GAPS).assign(child=NAMES, outcome=RESPONSES)
    model = fit(wide, time=TIMES, id="child", response="outcome")
    assert_like_the_table(model)
    assert model.predict(wide, time=TIMES).subjects.tolist() == NAMES.tolist()
    assert model.design(2).score(wide, time=TIMES).ape == model.design(2).score(TABLE, id="id", response="response").ape


@pytest.mark.parametrize("ids", [NAMES, np.arange(24), np.arange(1, 25)])
def test_responses_are_matched_to_subjects(ids):
    table = TABLE.assign(id=ids[TABLE["id"]])[::-1]
    for response in (RESPONSES[::-1], dict(zip(ids, RESPONSES)), pd.Series(RESPONSES, ids), table["response"],
                     table.groupby("id")[["response"]].first()):
        assert_like_the_table(fit(table, response=response))


@pytest.mark.parametrize("index", [range(24), [*range(12)] * 2])
def test_row_numbers_of_a_wide_frame_are_not_taken_for_ids(index):
    curve = oracles.long_table(VALUES ** 2, TIMES)
    curve["id"] += 1
    found = fit(pd.DataFrame(VALUES, index), time=TIMES, response_curve=curve).response_curve
    expected = fit(VALUES, time=TIMES, response_curve=VALUES ** 2).response_curve
    assert_allclose(found["cross_covariance"], expected["cross_covariance"])


def test_a_file_is_read_for_fitting_and_for_later_calls(tmp_path):
    table = TABLE.rename(columns={"id": "child", "time": "age", "value": "height", "response": "adult"})
    table.to_csv(tmp_path / "pilot.csv", index=False, sep=";", decimal=",")
    table.drop(columns="adult").to_csv(tmp_path / "test.csv", index=False)
    model = fit(tmp_path / "pilot.csv", id="child", time="age", value="height", response="adult", decimal=",")
    assert_like_the_table(model)
    assert model.design(2).score(tmp_path / "pilot.csv").ape == pytest.approx(model.design(2).score(table).ape)
    assert model.design(2).score(str(tmp_path / "test.csv")).ape is None


def with_cell(column, row, cell):
    cells = TABLE.assign(id=NAMES[TABLE["id"]]).to_dict("list")
    cells[column][row] = cell
    return cells


@pytest.mark.parametrize("data, options, message", [
    (with_cell("value", 7, "<5"), {}, "'value' has '<5' in row 8"),
    (with_cell("value", 7, np.inf), {}, r"row 8 \(subject 7\)"),
    (with_cell("value", 7, 1j), {}, "row 8"),
    (with_cell("time", 0, "baseline"), {}, "'baseline' in row 1"),
    (with_cell("time", 1, None), {}, r"missing in row 2 \(subject 007\)"),
    *((with_cell("id", 1, missing), {}, "'id' is missing in row 2") for missing in (None, np.nan, pd.NA, "")),
    (with_cell("response", 1, 0), {"response": "response"}, "changes within a subject"),
    (changed(time=TIMES), {}, "'time' has 6 entries"),
    (changed(value=VALUES), {}, "one column"),
    (TABLE, {"value": "height"}, "'height'.*'id', 'time', 'value', 'response'"),
    (TABLE, {"response": [1, 2]}, "response has 2 entries"),
    (TABLE, {"response": {"x": 1}}, "none of its labels"),
    (TABLE, {"response": pd.Series(RESPONSES, range(0, 48, 2))}, "ids or leftover row numbers"),
    (TABLE, {"respons": "response"}, "no option 'respons'.*response"),
    (TABLE, {"sheet": "a"}, "file"),
    (TABLE, {"grid": 2.5}, "grid"),
    (TABLE[["id", "time", "value", "value"]], {}, "2 columns are named 'value'"),
    (TABLE[:0], {}, "measurements"),
    (VALUES, {}, "time="),
    (VALUES, {"time": TIMES[1:]}, "time has 5"),
    (VALUES, {"time": TIMES, "response": "y"}, "one number for each subject"),
    (VALUES[None], {"time": TIMES}, "a row for each subject"),
    (RUNS[0], {"time": TIMES}, "differ in length"),
    (RUNS[0], {"time": RUNS[1][1:]}, "24 subjects, but times for 23"),
    (RUNS[0], {"time": [TIMES] * 24}, "Subject 1 has 5 values but 6 times"),
    (SimpleNamespace(data_matrix=np.ones((3, 4, 2)), grid_points=(range(4),)), {}, "one argument and one value"),
    (None, {}, "must be a table"),
])
def test_bad_data_is_named(data, options, message):
    with pytest.raises(optdes.InputError, match=message):
        optdes.fit(data, **options)
