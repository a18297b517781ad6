"""The reader's options and checks, on small tables whose right reading is plain."""
import datetime as dt
import io
import struct
import sys
import unicodedata

import numpy as np
import pandas as pd
import pytest

import optdes
from optdes import InputError
from optdes._input.reader import Request, read_content, read_frame

HOUR = np.timedelta64(1, "h")


def read(text, **options):
    return read_content(text if isinstance(text, bytes) else text.encode(), "pilot", Request(**options))


def rows(table):
    ids, times, values = (table.columns[name] for name in (table.id, table.time, table.value))
    times = times / HOUR if times.dtype.kind == "m" else times
    return [row for row in zip(ids.tolist(), times.tolist(), values.tolist()) if row[2] == row[2]]


def wide(header, subjects=12):
    """Subject i has 100 + 7i in its first column after the id, and 1 more in each next."""
    width = header.count(",")
    return header + "\n" + "".join(
        f"s{i}," + ",".join(str(100 + 7 * i + j) for j in range(width)) + "\n" for i in range(subjects))


def first_subject(table):
    return [(time, value - 100) for id, time, value in rows(table) if id == "s0"]


def long(header, row, subjects=12, times=(0, 1, 2, 4)):
    return header + "\n" + "".join(row.format(i=i, t=t, v=10 + i % 5 + t / 2) + "\n"
                                   for i in range(subjects) for t in times)


@pytest.mark.parametrize("header, options, times", [
    ("id,1 week,2 weeks,1 month", {}, [1, 2, 30.4375 / 7]), ("id,0,30m,1h,2h", {}, [0, 0.5, 1, 2]),
    ("id,c_2wk,c_3m,c_6m", {}, [14 / 30.4375, 3, 6]), ("id,Day 1,Day 7,Week 2", {}, [1, 7, 14]),
    ("id,0h_IL6,2h_IL6,4h_IL6", {}, [0, 2, 4]), ("id,T0_1,T0_2,T4_1,T4_2", {}, [0, 0, 4, 4]),
    ("id,rep1_0,rep1_4,rep2_0,rep2_4", {}, [0, 4, 0, 4]), ("id,0h.rep1,0h.rep2,2h.rep1", {}, [0, 0, 2]),
    ("id,day-2,day-1", {}, [-2, -1]), ("id,week 1,week2,Week_3", {}, [1, 2, 3]),
    ("id,SBP 8:00,SBP 8:30,SBP 14:00", {}, [8, 8.5, 14]), ("id,X20.00,X22.30,X01.00", {}, [20, 22.5, 25]),
    ("id,800,830,900,930", {}, [8, 8.5, 9, 9.5]), ("id,2200,0200,0600", {}, [22, 26, 30]),
    ("id,400,410,420,430", {}, [400, 410, 420, 430]), ("id,y1950,y2000,y2010,y2020", {}, [1950, 2000, 2010, 2020]),
    ("id,g000,g030,g060,g120", {}, [0, 30, 60, 120]), ("Kind,0,1,3,6", {}, [0, 1, 3, 6]),
    ("id,cd4_d0,cd4_d7,cd4_d14", {}, [0, 7, 14]), ("id,c_8am,c_12pm,c_8pm", {}, [8, 12, 20]),
    ("id,8:00,9:00,16:00,8:00", {}, [8, 9, 16, 32]), ("id,1h,2h", {"time": "minutes"}, [60, 120]),
    ("id,pre,mid,post", {"visits": {"pre": 0, "mid": 6, "post": 12}}, [0, 6, 12]),
    ("id,baseline,week4", {"visits": {"baseline": 0}}, [0, 4]),
    ("id,start,week2,week4,end", {"visits": {"start": 0, "end": "56 days"}}, [0, 2, 4, 8]),
    ("id,v1,v2,v3", {"visits": {"v1": 0, "v2": 1, "v3": 10}}, [0, 1, 10]),
    ("id,fasting,0:30,1:00", {"visits": {"fasting": dt.timedelta(minutes=-15)}}, [-0.25, 0.5, 1]),
    ("id,D1,D7,W2,W4", {"visits": {"W2": 14, "W4": 28}}, [1, 7, 14, 28])])
def test_times_in_headers(header, options, times):
    table = read(wide(header), **options)
    assert first_subject(table) == [(pytest.approx(time), j) for j, time in enumerate(times)] and not table.doubts


@pytest.mark.parametrize("header, named", [
    ("id,BL,week2,week4", "BL"), ("id,predose,1h,2h,4h", "predose"), ("id,0,15,30,45,2h", "2h"),
    ("id,X.20,X.10,X0,X15,X30", "X.20"), ("id,day.7,day0,day14,day28", "day.7"), ("id,D1,D7,D10,W2,W4", "W2"),
    ("id,hb_base,hb_3,hb_6", "hb_base"), ("id,30min,1h,1h30min,2h", "1h30min"), ("id,w_1,w_2,w_2b,w_3", "w_2b"),
    ("id,T0,T05,T1,T2", "T05"),
    ("id,t0,t0_5,t1,t2", "t0_5"), ("id,W0,W2,W4,M3,M6", "M3"), ("id,g_m15,g_m5,g_0,g_30,g_60", "g_m15")])
def test_a_column_that_is_surely_a_visit_stops_the_reading(header, named):
    with pytest.raises(InputError, match=f"'{named}', gives no time.*visits="):
        read(wide(header))


@pytest.mark.parametrize("header, named", [
    ("id,gew_geburt,gew_3,gew_6", "gew_geburt"), ("id,Anfang,w2,w4,w6", "Anfang"), ("id,SBP,SBP_3,SBP_6", "SBP"),
    ("id,hb_0,hb_3,hb_final", "hb_final"), ("id,birthweight,month1,month2", "birthweight")])
def test_a_column_that_may_be_a_visit_is_pointed_out(header, named):
    table = read(wide(header))
    assert [doubt for doubt in table.doubts if f"'{named}'" in doubt] and "response=" not in " ".join(table.notes)
    assert len(first_subject(read(wide(header), visits={named: 99}))) == header.count(",")
    assert not read(wide(header), visits={named: None}).doubts


def test_a_neighbouring_series_in_an_unknown_unit_is_pointed_out():
    assert "'Woche 2', 'Woche 4'" in read(wide("id,Tag 0,Tag 3,Tag 7,Woche 2,Woche 4"), value="Tag").doubts[0]


def test_replicates_that_r_numbered_are_pointed_out():
    assert "'X2.1': 2" in read(wide("id,X0,X0.1,X2,X2.1,X6,X6.1")).doubts[0]


def test_labels_that_are_numbered_in_several_ways_are_all_asked_for():
    with pytest.raises(InputError, match="visits={'C1D1': TIME, 'C1D8': TIME, 'C2D1': TIME}"):
        read("id,visit,value\na,C1D1,1\na,C1D8,2\na,C2D1,3\n")


def test_summaries_and_other_measures_are_no_visits():
    assert not read(wide("id,hb_0,hb_3,hb_6,hb_mean")).doubts
    table = read(wide("id,a_base,b_base,a_3,b_3,a_6,b_6".replace("a_", "sbp_").replace("b_", "dbp_")), value="sbp",
                 visits={"sbp_base": 0})
    assert first_subject(table) == [(0, 0), (3, 2), (6, 4)] and not table.doubts


def test_own_times_beside_each_visit():
    assert rows(read("id,age1,h1,age2,h2\na,1,50,3,60\nb,2,51,,\n")) == [("a", 1, 50), ("a", 3, 60), ("b", 2, 51)]
    assert rows(read("h2,age2,h1,age1,id\n60,3,50,1,a\n")) == [("a", 3, 60), ("a", 1, 50)]
    dated = "id,date1,wt1,date2,wt2\na,01/02/2020,50,13/02/2020,60\nb,02/02/2020,51,03/02/2020,52\n"
    assert [row[1] for row in rows(read(dated, origin="first"))] == [0, 12 * 24, 0, 24]
    with pytest.raises(InputError, match="time is missing in line 3, column 'age2'"):
        read("id,age1,h1,age2,h2\na,1,50,3,60\nb,2,51,,7\n")


def test_visits_named_in_the_time_column():
    text = "id,visit,value\n" + "".join(f"a,{visit},{k}\n" for k, visit in enumerate(
        ["Baseline", "Week 2", "Week 4", "Month 3", "Unscheduled"]))
    with pytest.raises(InputError, match="visits={'Baseline': 0, 'Unscheduled': TIME}"):
        read(text)
    assert rows(read(text, visits={"Baseline": 0, "Unscheduled": None})) == [
        ("a", 0, 0), ("a", 2, 1), ("a", 4, 2), ("a", pytest.approx(3 * 30.4375 / 7), 3)]


def test_a_baseline_column_of_a_long_table():
    table = read("id,week,value,base\na,1,5,9\na,2,6,9\nb,1,7,8\n", visits={"base": 0})
    assert sorted(rows(table)) == [("a", 0, 9), ("a", 1, 5), ("a", 2, 6), ("b", 0, 8), ("b", 1, 7)]


def test_a_night_in_a_long_table():
    table = read("id,time,value\na,22:00,1\na,02:00,2\nb,23:00,3\nb,01:30,4\nc,03:00,5\n")
    assert [row[1] for row in rows(table)] == [22, 26, 23, 25.5, 27]
    shuffled = read(long("id,time,value", "{i},{t}:00,5", times=(0, 2, 4, 20, 22)))
    assert "next day" in shuffled.doubts[0]
    diary = read("id,day,time,value\n" + "".join(f"{id},{day},{hour}:00,{hour + day}\n" for id in "abc"
                                                 for day in (1, 2) for hour in (8, 14, 22)))
    assert max(row[1] for row in rows(diary)) == 22 and "id=['id', 'day']" in " ".join(diary.doubts)


@pytest.mark.parametrize("text, options, ids", [
    ("Cycle Nr.,Time [s],Temp. [°C],A1,A2,B1,B2\n1,0,36.9,1,2,3,4\n2,600,37.1,2,3,4,5\n3,1200,37,3,4,5,6\n", {},
     ["A1", "A2", "B1", "B2"]),
    ("day,Ann,Ben,Cy,Mean\n0,1,2,3,2\n1,2,3,4,3\n2,3,4,5,4\n", {"layout": "columns"}, ["Ann", "Ben", "Cy"]),
    ("Zeit,Maus1,Maus2\n0,1,2\n5,2,3\n15,3,4\n", {"layout": "columns"}, ["Maus1", "Maus2"]),
    ("Time,P1,P2\n0 h,1,2\n1 h,2,3\n4 h,3,4\n", {}, ["P1", "P2"]),
    ("Day,Mouse 1,Mouse 2\nD0,1,2\nD3,2,3\nD7,3,4\n", {}, ["Mouse 1", "Mouse 2"]),
    ("Time,O2,A1,A2,A3,Avg\n0,20,1,2,3,2\n1,20,2,3,4,3\n2,21,3,4,5,4\n", {}, ["A1", "A2", "A3"]),
    ("Cycle,A1,A2,B1,B2\n1,1,2,3,4\n2,2,3,4,5\n3,3,4,5,6\n", {"layout": "columns"}, ["A1", "A2", "B1", "B2"]),
    ("Time,WT,,KO,\n# exported\n0,1,2,3,4\n1,2,3,4,5\n2,3,4,5,6\n", {}, ["WT 1", "WT 2", "KO 1", "KO 2"]),
    ("A1,A2,Time\n1,2,0\n2,3,1\n3,4,2\n", {}, ["A1", "A2"]),
    ("hours,WT,WT,KO,KO\n0,1,2,3,4\n1,2,3,4,5\n2,3,4,5,6\n", {}, ["WT 1", "WT 2", "KO 1", "KO 2"])])
def test_a_column_per_subject(text, options, ids):
    assert [row[::2] for row in rows(read(text, **options))] == [
        (id, 1 + j + k) for j, id in enumerate(ids) for k in range(3)]
    if options:
        with pytest.raises(InputError, match="layout='columns'"):
            read(text)


KINDS = "id,time,value,kind,n\n" + "".join(f"a,{k},{k},{kind},{n}\n" for k, (kind, n) in enumerate(
    [("x", "1"), ("y", "1.0"), ('"x,y"', "01"), ("", "2"), ("X", "2")]))


@pytest.mark.parametrize("where, kept", [
    ({"kind": "x"}, [0]), ({"kind": ["x", "y"]}, [0, 1]), ({"kind": "x,y"}, [2]), ({"KIND": "y,X"}, [1, 4]),
    ({"kind": None}, [3]), ({"n": 1}, [0, 1]), ({"n": "01"}, [2]), ({"n": np.int64(2), "kind": "X"}, [4]),
    ({"time": range(2)}, [0, 1]), ({"kind": "Y"}, [1])])
def test_where(where, kept):
    assert [row[2] for row in rows(read(KINDS, where=where))] == kept


@pytest.mark.parametrize("options, message", [
    ({"where": {"kind": "z"}}, "no row has 'z'.*'x', 'y'"), ({"where": {"sort": 1}}, "no column 'sort'"),
    ({"where": {"kind": "x", "n": 2}}, "no row where"), ({"where": "kind=x"}, "must be a dict"),
    ({"where": {"kind": []}}, "no value"), ({"layout": "wide"}, "'long', 'rows', 'columns'"),
    ({"origin": "last"}, "origin must be 'first'"), ({"limit": 1}, "needs below_limit="),
    ({"below_limit": "half", "limit": -1}, "positive"), ({"visits": {"q": 1}}, "neither a column nor a visit")])
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        read(KINDS, **options)


def test_several_id_columns_never_merge_subjects():
    table = read("a,b,time,value\nx/y,z,0,1\nx,y/z,0,2\nx,z,0,3\nx,z,1,4\n", id=["a", "b"])
    assert len(set(table.columns[table.id])) == 3


DOSED = "ID,TIME,AMT,DV,EVID,CMT\n1,100.1,5,.,1,1\n1,100.4,.,3,0,2\n1,102.1,.,2,0,2\n2,7,5,.,1,1\n2,7.3,.,4,0,2\n"


@pytest.mark.parametrize("where", [None, {"EVID": 0}, {"CMT": 2}])
def test_time_counts_from_the_dose_whatever_filter_hides_it(where):
    assert rows(read(DOSED, origin="first", where=where)) == [("1", 0.3, 3), ("1", 2, 2), ("2", 0.3, 4)]


@pytest.mark.parametrize("name, cells, kept", [
    ("amt", "5,0 0,3 5,2", [3, 2]), ("amt", "5,0 5,3", [0, 3]), ("AMT (mg)", "5,-1 .,3 5,-1 5,-1", [3]),
    ("DOSE", "5,0 0,3 0,0", [3, 0]), ("DOSE", "5,0 5,3 0,1", [0, 3, 1])])
def test_doses_known_by_their_amount(name, cells, kept):
    text = f"id,time,{name},dv\n" + "".join(f"a,{time},{pair}\n" for time, pair in enumerate(cells.split()))
    assert [row[2] for row in rows(read(text))] == kept


@pytest.mark.parametrize("cells, options, values", [
    (["<0.2", "< 0.5", "3"], {"below_limit": "half"}, [0.1, 0.25, 3]),
    (["<0.2", "BQL", "<LLOQ"], {"below_limit": "half"}, [0.1, 0.1, 0.1]),
    (["n.d.", "0", "0.1"], {"below_limit": "half", "limit": 0.4}, [0.2, 0.2, 0.1]),
    (["BLQ", "0", "1"], {"below_limit": "drop"}, [0, 1]), (["<0,2", "1,5"], {"below_limit": "half"}, [0.1, 1.5])])
def test_below_the_limit(cells, options, values):
    text = "id;time;value\n" + "".join(f"a;{k};{cell}\n" for k, cell in enumerate(cells))
    assert [row[2] for row in rows(read(text, **options))] == values


def test_a_column_that_flags_values_below_the_limit():
    text = "id,time,dv,cens\n1,0,3,0\n1,1,0.2,1\n"
    assert "below_limit='half'" in read(text).doubts[0]
    assert [row[2] for row in rows(read(text, below_limit="half"))] == [3, 0.1]
    text = "id,time,dv,BLQ,LLOQ\n1,0,3,N,0.5\n1,1,0.25,Y,0.5\n1,2,BLQ,,0.2\n"
    assert [row[2] for row in rows(read(text, below_limit="half"))] == [3, 0.25, 0.1]
    assert not read("id,time,dv,cens\n1,0,3,0\n1,1,2,0\n2,0,3,1\n2,1,2,1\n").doubts


@pytest.mark.parametrize("twin", ["ann", "Ann.", "ANN", unicodedata.normalize("NFD", "Zoë"),
                                  unicodedata.normalize("NFD", "Việt"), unicodedata.normalize("NFD", "한글")])
def test_ids_that_may_be_one_stay_apart_with_a_warning(twin):
    frame = pd.DataFrame({"id": ["Ann", "Zoë", "Zoe", "Việt", "한글", twin], "time": 0, "value": range(6)})
    for table in read(frame.to_csv(index=False)), read_frame(frame, Request()):
        assert len(set(table.columns["id"])) == 6 and twin in table.doubts[0]
    assert not read_frame(frame[:-1], Request()).doubts


@pytest.mark.parametrize("row, advice", [
    ("{i},{t},{v},a\n{i},{t}.5,10{v},b", "where={'was': 'a'}"), ("{i},{t},{v},1\n{i},{t},{v}1,2", "id=['id', 'was']"),
    ("{i},{t},{v},n{i}", None), ("{i},{t},{v},v{t}", None)])
def test_stacked_curves_are_pointed_out(row, advice):
    doubts = read(long("id,time,value,was", row)).doubts
    assert advice in doubts[0] if advice else not doubts


def test_groups_are_pointed_out_only_where_they_differ():
    generator = np.random.default_rng(0)
    for shift, expected in (0, 0), (3, 20):
        noted = 0
        for _ in range(20):
            arm = np.arange(30) % 3
            values = generator.normal(size=(30, 1)) + 0.3 * generator.normal(size=(30, 4)) + shift * arm[:, None]
            frame = pd.DataFrame(values, columns=["0h", "1h", "2h", "4h"]).assign(arm=arm)
            noted += "groups in 'arm'" in " ".join(read_frame(frame, Request()).notes)
        assert noted == expected


@pytest.fixture
def dated():
    pilot = pd.DataFrame(optdes.simulate(30, grid_size=11))
    start = pd.Timestamp("2024-01-01") + pd.to_timedelta(20 * pilot.id, "D")
    return pilot.assign(site=pilot.id % 2, id=pilot.id // 2, date=start + pd.to_timedelta(pilot.time, "D"))


def test_further_data_are_read_as_the_pilot_was(dated, tmp_path):
    dated = dated.drop(columns="time")
    model = optdes.fit(dated, id=["site", "id"], origin="first", method="sample")
    assert np.array_equal(model.grid, np.arange(11) * 24 * HOUR)
    model.save(tmp_path / "model.json")
    for each in model, optdes.load(tmp_path / "model.json"):
        assert each.recover(dated).subjects[:3].tolist() == ["1/0", "0/1", "1/1"]
    assert model.update(dated, where={"site": 1}).pilot["subjects"] == 45


def test_numbered_times_for_such_a_model_are_asked_about(dated):
    ages = dated.assign(time=dated.time + dated.id).drop(columns="date")
    model = optdes.fit(ages, id=["site", "id"], origin="first", method="sample")
    with pytest.raises(InputError, match="origin='first'.*time='time'"):
        model.recover(ages)
    assert np.array_equal(model.recover(ages, origin="first").values,
                          model.recover(dated.drop(columns="date"), time="time").values)


def test_responses_follow_their_subjects_past_rows_that_are_left_out():
    pilot = pd.DataFrame(optdes.simulate(30, grid_size=11)).assign(EVID=0)
    doses = pilot.groupby("id").head(1).assign(EVID=1, value=0)[::-1]
    expected = optdes.fit(pilot, response="response", method="sample").cross_covariance
    both = pd.concat([doses, pilot])
    on_doses = both.assign(response=both.response.where(both.EVID == 1))
    for data, response in (both, both.response.to_numpy()), (both, doses.response.tolist()), (on_doses, "response"):
        assert optdes.fit(data, response=response, method="sample").cross_covariance == pytest.approx(expected)


def test_further_data_bring_their_response_curve(dated):
    pilot = dated.assign(id=dated.id + 100 * dated.site, second=dated.value + 100 * dated.site)
    model = optdes.fit(pilot[pilot.site == 0], response_curve="second", method="sample")
    mean = model.update(pilot[pilot.site == 1])._fields["response_curve.mean"]
    assert mean == pytest.approx(pilot.groupby("time").second.mean().to_numpy())


def test_rows_without_ids_keep_their_index_for_a_response():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(90, 3)), columns=["0h", "1h", "2h"])[::3]
    model = optdes.fit(frame, response=frame["1h"][::-1].to_dict(), method="sample")
    by_column = optdes.fit(frame.assign(y=frame["1h"]), response="y", method="sample")
    assert np.array_equal(model.cross_covariance, by_column.cross_covariance)


def test_options_with_listed_times():
    values = np.random.default_rng(0).normal(size=(30, 3))
    frame = pd.DataFrame(values, columns=list("abc")).assign(arm=np.arange(30) % 2)
    model = optdes.fit(frame, time=[0, 1, 5], where={"arm": 1}, method="sample")
    assert model.mean == pytest.approx(values[1::2].mean(axis=0)) and model.grid.tolist() == [0, 1, 5]
    with pytest.raises(InputError, match="named columns"):
        optdes.fit(values, time=[0, 1, 5], origin="first")


FRAME = pd.DataFrame({"id": ["a", "a", "b", "b"], "day": [0.0, 7, 0, 7], "y": [0, 2.5, np.nan, -4]})
READ = [("a", 0, 0), ("a", 7, 2.5), ("b", 7, -4)]


def written(write, **options):
    buffer = io.BytesIO()
    write(buffer, **options)
    return buffer.getvalue()


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata(version):
    assert rows(read(written(FRAME.to_stata, write_index=False, version=version))) == READ


def test_labelled_codes():
    frame = FRAME.assign(day=pd.Categorical(["Day 0", "Day 7"] * 2), arm=pd.Categorical(["low"] * 2 + ["high"] * 2))
    content = written(frame.to_stata, write_index=False)
    assert rows(read(content, where={"arm": "low"})) == rows(read(content, where={"arm": 1})) == READ[:2]


@pytest.mark.parametrize("format", ["parquet", "feather"])
def test_arrow_files(format):
    pytest.importorskip("pyarrow")
    assert rows(read(written(getattr(FRAME, f"to_{format}")))) == READ


@pytest.mark.parametrize("format, options", [("sav", {}), ("sav", {"compress": True}),
                                             ("xport", {"file_format_version": 5})])
def test_spss_and_sas(format, options, tmp_path):
    getattr(pytest.importorskip("pyreadstat"), f"write_{format}")(FRAME, str(tmp_path / "pilot"), **options)
    assert rows(read((tmp_path / "pilot").read_bytes())) == READ


@pytest.mark.parametrize("days", [0.5, 1.5, 59, 60, 61])
def test_durations_in_workbooks(days):
    xlwt, openpyxl = pytest.importorskip("xlwt"), pytest.importorskip("openpyxl")
    old, new = xlwt.Workbook(), openpyxl.Workbook()
    sheet = old.add_sheet("data")
    for i, row in enumerate([["Title"], ["id", "time", "value"], [7, days, 1.234]]):
        for j, cell in enumerate(row):
            format = "[h]:mm" if (i, j) == (2, 1) else "General"
            sheet.write(i, j, cell, xlwt.easyxf(num_format_str=format))
            new.active.cell(i + 1, j + 1, cell).number_format = format
    assert rows(read(written(old.save))) == rows(read(written(new.save))) == [("7", 24 * days, 1.234)]


@pytest.mark.parametrize("content, library, message", [
    (b"<stata_dta><header>", "pandas", "Stata file, which needs pandas"),
    (b"$FL2@(#) SPSS", "pyreadstat", "SPSS file.*pip install pandas pyreadstat"),
    (b"PAR1\x15\x00", "pandas", "Parquet file.*pyarrow"), (b"\xd0\xcf\x11\xe0..", "xlrd", "old .xls.*needs xlrd"),
    (bytes(12) + struct.pack(">I", 0xC2EA8160) + b"\xb3\x14\x11\xcf", "pandas", "SAS data set"),
    (b"<stata_dta><header>", "", "Stata file, but cannot be opened"), (b"X\n\0\0\0\3", "", r"\.rds.*readRDS"),
    (b"RDX3\nX\n", "", r"\.RData.*load\(\)"), (b"\x1f\x8b\x08\0", "", r"\.rds and \.RData.*readRDS")])
def test_files_that_cannot_be_opened_are_named(content, library, message, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=message):
        read(content)
