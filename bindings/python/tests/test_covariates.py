"""Covariates against a known truth, least squares, and conditioning by hand."""
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import optdes
from optdes._cli import main

T = np.linspace(0, 1, 9)
WITHIN = 0.5 + np.minimum.outer(T, T)
NOISE = 0.1
ARMS = {"a": 0 * T, "b": 3 * T, "c": 2 * np.sin(np.pi * T)}
PER_YEAR = 0.05 + 0 * T
COVARIATES = ["arm", "age"]


def draw(count, seed, size=1, visits=len(T)):
    """The response is the curve's last value, a direct effect of age, and an error."""
    rng = np.random.default_rng(seed)
    arm, age = rng.permutation(np.resize(list(ARMS), count)), rng.normal(50, 10, count)
    effects = np.array([ARMS[name] for name in arm]) + np.outer(age - 50, PER_YEAR)
    curves = rng.multivariate_normal(1 + T, WITHIN, count) + size * effects
    response = curves[:, -1] + size * 0.1 * age + rng.normal(0, 0.5, count)
    table = pd.DataFrame({
        "id": np.repeat(np.arange(count), len(T)), "time": np.tile(T, count), "curve": curves.ravel(),
        "value": (curves + rng.normal(0, NOISE ** 0.5, curves.shape)).ravel(),
        **{name: np.repeat(own, len(T)) for name, own in {"arm": arm, "age": age, "y": response}.items()}})
    return table[rng.random(curves.shape).argsort(axis=1).ravel() < visits].reset_index(drop=True)


def wide(table, column="value"):
    return table[column].to_numpy().reshape(-1, len(T))


def subjects_of(table):
    return table.drop_duplicates("id").set_index("id")


def at(design, table):
    return wide(table)[:, np.isin(T, design.times)]


@pytest.fixture(scope="module")
def pilot():
    return draw(90, 0)


@pytest.fixture(scope="module")
def model(pilot):
    return optdes.fit(pilot, covariates=COVARIATES, response="y")


@pytest.mark.parametrize("method, visits", [("likelihood", 9), ("likelihood", 4), ("sample", 9), ("smooth", 9)])
def test_the_r2_within_groups_is_recovered(method, visits):
    table, times = draw(600, 1, visits=visits), [0.25, 0.75]
    truth = optdes.Model(T, WITHIN, NOISE).evaluate(times).r2
    model = optdes.fit(table, covariates=COVARIATES, method=method)
    assert model.evaluate(times).r2 == pytest.approx(truth, abs=0.035)
    assert np.diag(model.covariance) == pytest.approx(np.diag(WITHIN), abs=0.3)
    assert np.diag(optdes.fit(table, method=method).covariance)[-1] > WITHIN[-1, -1] + 1.5

    between = np.var(list(ARMS.values()), axis=0) + 100 * PER_YEAR ** 2
    assert model.covariate_r2 == pytest.approx(np.trapz(between) / np.trapz(between + np.diag(WITHIN)), abs=0.06)
    arms = model.effects["arm"]["curve"]
    assert arms[1:] - arms[0] == pytest.approx(np.array([ARMS["b"], ARMS["c"]]), abs=0.4)


def test_ample_data_give_least_squares():
    table = draw(3000, 2)
    model, own = optdes.fit(table, covariates=COVARIATES, response="y", method="sample"), subjects_of(table)
    columns = np.column_stack([np.ones(len(own)), own.arm == "b", own.arm == "c", own.age])
    slopes = np.linalg.lstsq(columns, np.column_stack([wide(table), own.y]), rcond=None)[0]
    arm, age = (np.column_stack([model.effects[name]["curve"], model.effects[name]["response"]]) for name in COVARIATES)
    assert arm[1:] - arm[0] == pytest.approx(slopes[1:3], abs=0.06)
    assert age[0] == pytest.approx(slopes[3], abs=0.003)
    residuals = wide(table) - columns @ slopes[:, :-1]
    assert model.covariance + model.noise_variance * np.eye(len(T)) == pytest.approx(np.cov(residuals.T), abs=0.02)


def test_useless_covariates_cost_under_one_per_cent():
    new, ratios = draw(500, 3, size=0), []
    for seed in range(40):  # The rare pilot that shows an effect by chance costs most.
        table = draw(40, 10 + seed, size=0, visits=5)
        errors = []
        for names in COVARIATES, []:
            design = optdes.fit(table, covariates=names, response="y").evaluate(T[[2, 5, 8]])
            known = subjects_of(new)[names]
            errors.append([np.std(design.recover(at(design, new), covariates=known) - wide(new, "curve")),
                           np.std(design.predict(at(design, new), covariates=known) - subjects_of(new).y)])
        ratios.append(np.divide(*errors))
    assert (np.mean(ratios, axis=0) < 1.01).all()


def test_no_visit_is_spent_on_what_is_known():
    rng = np.random.default_rng(4)
    size = rng.normal(size=80)
    values = 3 * np.outer(size, T < 0.3) + np.outer(rng.normal(size=80), T > 0.7) + rng.normal(0, 0.2, (80, len(T)))
    assert optdes.fit(values, time=T).design(1).times[0] < 0.3
    assert optdes.fit(values, time=T, covariates={"size": size}).design(1).times[0] > 0.7


def test_predictions_are_conditional_means(model):
    design, new = model.evaluate(T[[1, 6]]), draw(5, 5)
    own, sites = subjects_of(new), [1, 6]
    levels = [model.effects["arm"]["levels"].index(arm) for arm in own.arm]
    years = own.age.to_numpy() - model.effects["age"]["centre"]
    means = model.mean + model.effects["arm"]["curve"][levels] + np.outer(years, model.effects["age"]["curve"])
    weights = np.linalg.solve(model.covariance[np.ix_(sites, sites)] + design.ridge * np.eye(2),
                              (at(design, new) - means[:, sites]).T).T
    responses = (model.response_mean + model.effects["arm"]["response"][levels]
                 + years * model.effects["age"]["response"] + weights @ model.cross_covariance[sites])

    curves = design.recover(at(design, new), covariates=own[COVARIATES])
    assert curves == pytest.approx(means + weights @ model.covariance[sites])
    visits = new[new.time.isin(design.times)]
    assert model.predict(visits, ridge=design.ridge).values == pytest.approx(responses)
    assert design.score(new).predicted == pytest.approx(responses)
    labelled = pd.DataFrame(at(design, new), columns=design.times).assign(age=own.age, arm=own.arm)
    assert design.predict(labelled) == pytest.approx(responses)

    formula = design.formula(quiet=True)
    terms = own.arm.map(formula.covariate_terms["arm"]) + own.age * formula.covariate_terms["age"]
    assert formula.intercept + at(design, new) @ formula.coefficients + terms.to_numpy() == pytest.approx(responses)
    assert "* [arm = b]" in repr(formula) and "[arm = a]" not in repr(formula)


def test_bands_and_validation_hold_on_new_subjects(model):
    design, new = model.design(2, target="trajectory"), draw(2000, 6)
    recovered = model.recover(new[new.time.isin(design.times)])
    truth = wide(new, "curve")
    assert np.mean((recovered.lower < truth) & (truth < recovered.upper)) == pytest.approx(0.95, abs=0.03)
    error = np.sqrt(np.trapz(np.mean((recovered.values - truth) ** 2, axis=0), T))
    assert design.corrected_rmse == pytest.approx(error, rel=0.1)
    assert model.bootstrap(2, 20, target="trajectory").rmse == pytest.approx(error, rel=0.1)
    assert model.cross_validate(2).ape == pytest.approx(model.design(2).score(new).ape, rel=0.15)


def test_a_dose_multiplies_the_area_under_the_logarithm():
    table = draw(120, 7, size=0)
    table["dose"] = np.where(table.id % 2, "high", "low")
    table["value"] = np.exp(0.3 * table.value) * np.where(table.id % 2, 4, 1)
    design = optdes.fit(table, covariates="dose", transform="log").design(2, target="integral")
    low, high = design.predict([[np.nan] * 2] * 2, type="target", covariates={"dose": ["low", "high"]})
    assert high / low == pytest.approx(4, rel=0.12)
    assert abs(design.score(table).relative_bias) < 0.02


def test_a_response_curve_has_effects_of_its_own(pilot):
    table = pilot.assign(second=pilot.value - 0.2 * pilot.age)
    model = optdes.fit(table.assign(second=table.second.where(table.age > 45)), covariates=COVARIATES,
                       response_curve="second")
    older = table[table.age > 45]
    own = subjects_of(older)
    columns = np.column_stack([own.age, pd.get_dummies(own.arm)]).astype(float)
    slopes = np.linalg.lstsq(columns, wide(older, "second"), rcond=None)[0][0]
    assert model.effects["age"]["response_curve"][0] == pytest.approx(slopes, abs=0.025)
    assert np.std(model.predict(table, type="response_curve").values - wide(table, "second")) < 0.45


def test_order_names_units_and_threads_do_not_matter(pilot, model):
    changed = pilot.sample(frac=1, random_state=0).assign(age=lambda table: 12 * table.age + 1e4,
                                                          arm=lambda table: table.arm.map(dict(zip("abc", "zxy"))))
    other = optdes.fit(changed, covariates=COVARIATES, response="y", threads=1)
    assert other.covariance == pytest.approx(model.covariance, rel=0.01)
    assert other.effects["arm"]["curve"][[2, 0, 1]] == pytest.approx(model.effects["arm"]["curve"], abs=0.01)
    assert (optdes.fit(pilot, covariates=COVARIATES, response="y", threads=1).covariance == model.covariance).all()


def test_every_form_of_data_gives_the_same_model(pilot, model, tmp_path):
    own, columns = subjects_of(pilot), [f"t{time}" for time in T]
    rows = pd.DataFrame(wide(pilot), columns=columns).join(own[[*COVARIATES, "y"]])
    rows.to_csv(tmp_path / "wide.csv", index_label="id")
    backwards = own[COVARIATES].iloc[::-1]
    for other in (optdes.fit(wide(pilot), time=T, response=own.y, covariates=own[COVARIATES]),
                  optdes.fit(pilot[["id", "time", "value", "y"]], response="y", covariates=backwards),
                  optdes.fit(rows, time=T, response="y", covariates=COVARIATES),
                  optdes.fit(tmp_path / "wide.csv", response="y", covariates=COVARIATES)):
        assert other.covariates == ("arm", "age") and other.covariance == pytest.approx(model.covariance)


def test_a_table_of_covariates_goes_by_its_ids(pilot, model, tmp_path):
    baseline = subjects_of(pilot)[COVARIATES].sample(frac=1, random_state=0).reset_index()
    pilot[["id", "time", "value", "y"]].to_csv(tmp_path / "pilot.csv", index=False)
    other = optdes.fit(tmp_path / "pilot.csv", response="y", covariates=baseline)
    assert other.covariates == ("arm", "age") and other.covariance == pytest.approx(model.covariance)

    design = model.design(2)
    values = pd.DataFrame(at(design, pilot), index=pd.Index(range(90), name="id"), columns=design.times)
    expected = design.predict(values.to_numpy(), covariates=subjects_of(pilot)[COVARIATES])
    for known in baseline, baseline.set_index("id"), baseline.set_index("id").to_dict():
        assert design.predict(values, covariates=known) == pytest.approx(expected)
    with pytest.raises(optdes.InputError, match="goes by id, but values has no ids"):
        design.predict(values.to_numpy(), covariates=baseline)


@pytest.mark.parametrize("spelt", [np.array, np.log])
def test_a_baseline_that_repeats_a_visit_does_not_hide_the_noise(spelt):
    table = draw(150, 9, size=0).assign(value=lambda table: table.value + 20)
    table["baseline"] = spelt(table.groupby("id").value.transform("first"))
    with pytest.warns(optdes.OptDesWarning, match="'baseline' repeats the first 'value' of 150 subjects"):
        model = optdes.fit(table, covariates="baseline")
    assert model.grid[0] == T[1] and np.mean(model.noise_variance) == pytest.approx(NOISE, rel=0.3)
    with pytest.warns(optdes.OptDesWarning, match="repeats the first 'value' of 8 subjects"):
        assert model.update(table[table.id < 8]).grid[0] == T[1]


def test_zeros_before_a_dose_are_no_baseline_of_a_rare_trait(pilot):
    table = pilot.assign(value=pilot.value * (pilot.time > 0), smokes=1 * (pilot.id < 5))
    model = optdes.fit(table, covariates="smokes", method="sample")
    assert model.pilot["measurements"] == 810 and model.update(table[table.id == 9]).pilot["measurements"] == 819


def test_a_dose_on_rows_of_its_own_is_a_covariate(tables):
    table = pd.read_csv(tables / "dose_rows.csv").fillna({"AMT": 0})
    table["AMT"] *= 1 + table.ID % 2
    model = optdes.fit(table, id="ID", time="TIME", value="DV", covariates="AMT")
    doses = table.AMT[table.AMT > 0]
    assert list(model.effects["AMT"]["range"]) == [doses.min(), doses.max()] and model.pilot["measurements"] == 80


def test_levels_follow_the_data(pilot, tmp_path):
    def levels(table, name="arm"):
        return next(iter(optdes.fit(table, covariates=name, method="sample").effects.values()))["levels"]

    coded = pilot.assign(arm=pilot.arm.map({"a": 10, "b": 2, "c": 1}))
    assert levels(coded, "factor(arm)") == ("1", "2", "10") == levels(pilot, {"factor(g)": subjects_of(coded).arm})
    assert levels(coded.assign(arm=pd.Categorical(coded.arm, [10, 5, 2, 1]))) == ("10", "2", "1")
    with pytest.warns(optdes.OptDesWarning, match=r"taken as a number.*factor\(arm\)"):
        assert levels(coded) is None
    accented = pilot.arm.replace({"a": "Aa", "b": "aa"}).mask(pilot.arm == "c", np.where(pilot.time, "é", "e\u0301"))
    with pytest.warns(optdes.OptDesWarning, match="'Aa', 'aa', which differ only in case"):
        assert levels(pilot.assign(arm=accented)) == ("Aa", "aa", "e\u0301")
    pilot.assign(arm=pilot.arm.replace({"a": "None"})).to_csv(tmp_path / "pilot.csv", index=False)
    assert levels(tmp_path / "pilot.csv") == ("b", "c", "None")


def test_stored_models_predict_alike(model, pilot, tmp_path):
    model.save(tmp_path / "model.json")
    for stored in optdes.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(model)):
        assert (stored.predict(pilot).upper == model.predict(pilot).upper).all()
    assert stored.cross_validate(1, folds=2).ape == model.cross_validate(1, folds=2).ape


@pytest.mark.parametrize("key, value, words", [
    ("curve", [[1.0]], "curve must be 3 x 9"), ("levels", ["a", "a", "c"], "one twice"), ("r2", 2, "a share"),
    ("response", None, "'response' is missing"), ("colour", 1, "unknown field")])
def test_damaged_effects_are_refused(model, key, value, words, tmp_path):
    model.save(tmp_path / "model.json")
    stored = json.loads((tmp_path / "model.json").read_text())
    stored["effects"][0][key] = value
    (tmp_path / "model.json").write_text(json.dumps(stored))
    with pytest.raises(optdes.InputError, match=words):
        optdes.load(tmp_path / "model.json")


def test_an_update_may_bring_a_new_level(model):
    batch = draw(12, 8).assign(arm="d")
    assert model.update(batch).effects["arm"]["levels"] == ("a", "b", "c", "d")
    with pytest.raises(optdes.InputError, match="lack 'age'"):
        model.update(batch.drop(columns="age"))


@pytest.mark.parametrize("change, names, words", [
    ({}, "weight", "no column 'weight' for a covariate"),
    ({"site": "north"}, "site", "'site' is 'north' for every subject"),
    ({"months": lambda table: 12 * table.age}, ["arm", "age", "months"], "'months' is collinear with 'age',"),
    ({"treated": lambda table: table.arm != "a"}, ["arm", "treated"], "'treated' is collinear with 'arm'"),
    ({}, "curve", r"'curve' changes within a subject, from .* in row 2 \(subject 0\)"),
    ({"name": lambda table: "s" + table.id.astype(str)}, "name", "89 effects.*'name' has 90 levels"),
    ({"age": lambda table: table.age.where(table.id != 3, "old")}, "age", "'old' in row 28, which is not a number"),
    ({"born": pd.Timestamp("2000-01-01")}, "born", "dates or durations"),
    ({"age": np.nan}, "age", "Every subject lacks"),
    ({"age": np.inf}, "age", "infinite"),
    ({}, ["age", "age"], "two roles"),
    ({}, "id", "two roles"),
    ({}, {"dose": [1, 2]}, "'dose' has 2 entries, but needs one for each subject: 90"),
    ({}, {"dose": [1, "high"] * 45}, "mixes numbers and text")])
def test_a_pilots_faults_are_named(pilot, change, names, words):
    with pytest.raises(optdes.InputError, match=words):
        optdes.fit(pilot.assign(**change), covariates=names)


def test_subjects_without_a_covariate_are_left_out_aloud(pilot, model):
    table = pilot.assign(age=pilot.age.where(~pilot.id.isin([4, 7]) & (pilot.time == 0)))
    with pytest.warns(optdes.OptDesWarning, match=r"leaves out 2 of 90 subjects.*'age'.*subject 4"):
        assert optdes.fit(table, covariates=COVARIATES).pilot["subjects"] == 88
    with pytest.warns(optdes.OptDesWarning, match="score leaves out 2 of 90"):
        assert model.design(2).score(table).subjects == 88
    with pytest.raises(optdes.InputError, match="'age' is missing for subject 4"):
        model.predict(table)


def test_new_subjects_faults_are_named(pilot, model):
    with pytest.raises(optdes.InputError, match="'arm' is 'd' for subject 0, but the model knows only 'a', 'b', 'c'"):
        model.predict(pilot.assign(arm="d"))
    with pytest.raises(optdes.InputError, match="lack 'arm', 'age'"):
        model.design(1).predict([1.0])
    with pytest.raises(optdes.InputError, match="has no covariates, and cannot use 'age'"):
        optdes.simulation_model().design(1).predict([1.0], covariates={"age": 3})
    with pytest.warns(optdes.OptDesWarning, match="'age' is 600 for row 1, far outside"):
        model.design(1).predict([1.0], covariates={"age": 600, "arm": "a"})


def test_an_unused_column_that_explains_much_is_named(pilot):
    table = pilot.drop(columns=["curve", "y"]).assign(value=pilot.value + 0.1 * pilot.age, copy=pilot.age + 1)

    def notes(*names):
        return " ".join(optdes.fit(table, covariates=names, method="sample")._notes)

    assert "'age' explains" in notes() and "covariates='age'" in notes()
    assert "groups in 'arm' explain" in notes("age") and "list 'arm' among the covariates" in notes("age")
    assert "explain" not in notes("age", "arm")


def test_three_arms_on_the_command_line(tables, capsys):
    def run(*flags):
        assert main([str(tables / "three_arms.csv"), "-p", "2", "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    adjusted = run("--covariate", "drug")
    within = [run("--where", f"drug={arm}")["designs"][0]["r2"] for arm in "ABC"]
    assert min(within) < adjusted["designs"][0]["r2"] < max(within) < run()["designs"][0]["r2"]
    assert adjusted["covariates"]["drug"]["levels"] == ["A", "B", "C"] and adjusted["covariate_r2"] > 0.7
    assert "times as much where 'drug' is 'C' as where it is 'A'" in adjusted["warnings"][0]


def test_summaries_and_plots_show_the_covariates(model):
    assert f"explain {model.covariate_r2:.1%} of the variance" in str(model) and "a (30), b (30)" in str(model)
    assert not model.warnings
    for ax in model.plot(kind="effects"), model.design(2).plot():
        means = [line.get_ydata() for line in ax.lines if line.get_gid() == "group"]
        assert means == pytest.approx(model.mean + model.effects["arm"]["curve"])
    assert len(model.plot(covariate="age").lines) == 3 and model.design(2).plot("error").lines
