"""The studies on a database of simulated labors, in which every other birth is in distress."""

import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import psycopg
import pytest
from support.cli import ingest, run
from support.doc_examples import run_page
from support.hospital import BIRTH, Export, rows

import ctgdb
from ctgdb.studies.catalog import STUDIES
from ctgdb.studies.published.zigzag import FOREST
from ctgdb_etl.demo.labor import simulate_labor
from ctgdb_etl.demo.tracing_file import MONITORS, labor_rows, tracing_text

BIRTHS = 14
SWINGS = slice(2400, 3840)  # from 50 to 44 minutes before the birth
QUICKER = {
    "reports.page.FIGURE_DPI": 20,
    "studies.core.metrics.DRAWS": 20,
    "studies.core.models.TREES": 4,
    "studies.published.clustering.STARTS": 1,
    "studies.published.zigzag.DEPTHS": (4,),
    "studies.published.zigzag.FOREST": FOREST | {"classify__n_estimators": 4},
    **{f"studies.published.{name}.REPEATS": 1 for name in ("acidemia", "apgar", "labor_stage", "sax")},
}


@pytest.fixture(scope="module")
def labors(new_place):
    """The first mother has two births, and those in distress have six minutes of zigzag."""
    place = new_place(migrated=True)
    export, random = Export(place.home.with_name("export")), np.random.default_rng(0)
    gases = [["infant_id", "source", "ph"]]
    for number in range(BIRTHS):
        ill, mrn, at = number % 2, str(max(number, 1)), BIRTH + timedelta(days=400 * number)
        labor = simulate_labor(random, 1, distress=ill, artifacts=False)
        if ill:
            labor.fhr[SWINGS] = np.round(np.median(labor.fhr[:2400]) + 20 * np.sin(np.arange(1440) * np.pi / 60))
        export.birth(f"baby{number}", mrn, at, apgar_5=9 - 5 * ill, parity=number % 3).link(f"trace{number}", mrn)
        text = tracing_text(f"trace{number}", labor_rows(labor), at - timedelta(hours=1), MONITORS[0])
        (export.folder / "tracings" / f"{number}.csv").write_text(text)
        gases.append([f"baby{number}", "cord_arterial", 7.3 - 0.3 * ill])
    export.write("clinical/blood_gas.csv", gases)
    ingest(export.folder, "--home", place.home, "--url", place.url, "--vault", place.vault)
    return place


@pytest.fixture
def study(labors, tmp_path, monkeypatch):
    labors.use(monkeypatch)
    for name, value in QUICKER.items():
        monkeypatch.setattr(f"ctgdb.{name}", value)

    def study(*arguments):
        done = run("study", "run", *arguments, "--out", tmp_path / "out")
        assert done.exit_code == 0, done.output
        every = pd.read_parquet(tmp_path / "out" / "trials.parquet")
        assert every.groupby(["trial", "group"])["fold"].nunique().max() == 1
        return json.loads((tmp_path / "out" / "results.json").read_text(), parse_constant=pytest.fail)

    return study


def test_list():
    assert [line.split()[0] for line in run("study", "list").stdout.splitlines()] == list(STUDIES)


@pytest.mark.parametrize("features", ["deepctg", "literature", "missouri", "epoch"])
def test_acidemia(study, features):
    results = study("acidemia", "--features", features)
    assert results["auc"] > 0.85
    assert (results["counts"]["examples"], results["counts"]["groups"]) == (BIRTHS, BIRTHS - 1)
    assert (results["settings"]["ph"], results["settings"]["features"]) == (7.05, features)


def test_apgar(study):
    results = study("apgar", "--model", "logistic", "--segments", "late", "--segments", "first active")
    trials = {trial["trial"]: trial for trial in results["trials"]}
    assert trials["first active segments"]["counts"]["examples"] > 10
    assert trials["late segments"]["auc"] > 0.85
    assert trials["history alone"]["features"] == ["parity"]


def test_labor_stage_has_one_last_segment_a_tracing(study):
    assert study("labor-stage", "--model", "logistic")["counts"]["positives"] == BIRTHS


def test_sax(study):
    results = study("sax", "--clusters", 2, "--distance", "correlation")
    assert sum(cluster["births"] for cluster in results["tables"]["clusters"]) == BIRTHS


def test_contractions_say_that_their_labels_are_a_rules(study, tmp_path):
    results = study("contractions", "--model", "1nn", "--source", "rule")
    assert results["auc"] > 0.75
    assert "agreement with a rule, not with clinicians" in (tmp_path / "out" / "report.html").read_text()


@pytest.mark.parametrize(("name", "kind"), [("zigzag", "zigzag"), ("contractions", "contraction")])
def test_annotations_are_the_labels_and_unreviewed_tracings_are_left_out(study, tmp_path, name, kind):
    with ctgdb.connect() as db:
        births = db.query(
            "select trace_guid, apgar_5 from ctg.tracing join early.infant using (infant_guid) order by 2"
        )[:-1]
        marks = db.events(births, "CON")[["trace_guid", "start_s", "end_s"]]
    if name == "zigzag":
        marks = births.join(births.query("apgar_5 < 7").assign(start_s=-3000, end_s=-2640)[["start_s", "end_s"]])
    marks.to_csv(tmp_path / "marks.csv", index=False)
    assert run("annotate", tmp_path / "marks.csv", "--kind", kind, "--source", "panel").exit_code == 0
    results = study(name, "--model", "logistic")
    assert results["settings"]["source"] == "panel"
    assert results["left_out"] == {"tracings with no current review": 1}
    assert "rule" not in " ".join(results["notes"])
    assert results["auc"] > 0.85
    assert results["trials"][-1]["trial"] == "ctgdb's detector"
    assert results["trials"][-1]["auc"] > 0.9


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["acidaemia"], "Did you mean 'acidemia'"),
        (["apgar", "--ph", "7.1"], "apgar does not take --ph"),
        (["acidemia", "--ph", "705"], "--ph must be from"),
        (["acidemia", "--ph", "6.9"], "Too few cases"),
        (["acidemia", "--group", "hie"], 'the class "hie" occurs in 0'),
        (["acidemia", "--model", "cnn"], "no model 'cnn'"),
        (["acidemia", "--model", "cnn-small"], "reads raw signals"),
        (["risk", "--alarm-share", "10"], "a share between 0 and 1"),
        (["risk", "--group", "hie"], 'the class "hie" occurs in 0'),
        (["acidemia", "--cohort", "nobody"], "nobody"),
        (["labor-stage", "--epochs", "2"], "--epochs is for the networks"),
        (["contractions", "--inputs", "peaks"], "no input 'peaks'"),
        (["zigzag", "--source", "nobody"], "no source of zigzag annotations"),
        (["fetal-state"], "needs --data FILE"),
        (["fetal-state", "--data", "missing.xls"], "missing.xls: No such file"),
    ],
)
def test_a_mistake_gets_a_message_and_writes_nothing(study, tmp_path, arguments, message):
    done = run("study", "run", *arguments, "--out", tmp_path / "out")
    assert (done.exit_code, message in done.stderr) == (2, True), done.output
    assert not (tmp_path / "out").exists()


def apply(*arguments):
    """The stored scores, after a model is applied in place of any other."""
    done = run("study", "apply", *arguments, "--name", "it", "--replace")
    assert done.exit_code == 0, done.output
    with ctgdb.connect() as db:
        return db.query("select * from patterns.score join ctg.tracing using (trace_guid) order by trace_guid, start_s")


def test_scores_are_stored_and_marked_where_the_model_saw_the_birth(study, tmp_path):
    with ctgdb.connect(write=True) as db:
        births = db.query(
            "select trace_guid, apgar_5, count(*) over (partition by mother_guid) as siblings"
            " from ctg.tracing join early.infant using (infant_guid)"
        )
        unseen = births.query("siblings == 1").groupby("apgar_5").head(1).sort_values("apgar_5")["trace_guid"]
        db.save_cohort("most", births[~births["trace_guid"].isin(unseen)])
    assert study("acidemia", "--cohort", "most")["counts"]["examples"] == BIRTHS - 2
    scores = apply(tmp_path / "out")
    assert set(scores["trace_guid"]) == set(births["trace_guid"])
    assert set(scores["trace_guid"][~scores["trained_on"]]) == set(unseen)
    ill, well = scores[scores["end_s"] == 0].set_index("trace_guid")["score"][unseen]
    assert ill > 0.5 > well
    assert set(scores["end_s"] - scores["start_s"]) == {1800}

    again = run("study", "apply", tmp_path / "out", unseen.iloc[0], "--name", "it")
    assert "Stored 4 scores of 1 tracings" in again.stdout
    study("acidemia", "--features", "missouri")
    assert "Another model has scores" in run("study", "apply", tmp_path / "out", "--name", "it").stderr
    with ctgdb.connect(write=True) as db, db._session.transaction() as connection:
        assert len(db.query("select * from patterns.score")) == len(scores)
        connection.execute("delete from ctg.signal_file where stage = 'repaired'")  # as new samples do
        assert db.query("select * from patterns.score").empty
        raise psycopg.Rollback


def test_an_analyst_applies_a_model_in_another_database_and_a_withdrawal_takes_its_scores(
    study, labors, team_server, tmp_path, monkeypatch
):
    study("acidemia", "--features", "missouri")
    export = Export(tmp_path / "export").birth("kept", "1").birth("gone", "2")
    for mrn in "12":
        export.tracing(f"trace{mrn}", mrn, minutes=31, level=130 + int(mrn))
    name = team_server.new_database()
    replace(labors, home=tmp_path / "home", url=team_server.url(name), vault=tmp_path / "vault").use(monkeypatch)
    ingest(export.folder, "--through", "patterns")
    with team_server.admin() as admin:
        admin.execute("create role modeller login password 'hers'")
    assert run("db", "grant", "modeller").exit_code == 0
    done = run("study", "apply", tmp_path / "out", "--url", team_server.url(name, "modeller", "hers"))
    assert "Stored 2 scores of 2 tracings" in done.stdout, done.output

    assert run("vault", "withdraw", "--mrn", "2").exit_code == 0
    assert rows("select owner, trained_on from patterns.score natural join patterns.model") == [("modeller", False)]


@pytest.mark.parametrize(
    ("arguments", "length_s", "step_s"),
    [
        (["labor-stage", "--model", "1nn", "--inputs", "peaks", "--inputs", "history"], 1800, 360),
        (["labor-stage", "--model", "cnn-small", "--epochs", 1, "--inputs", "scaled", "--inputs", "rate"], 1800, 360),
        (["apgar", "--model", "cnn-small", "--epochs", 1, "--segments", "late"], 1800, 360),
        (["apgar", "--segments", "any", "--model", "1nn"], 1800, 360),
        (["contractions", "--model", "1nn", "--inputs", "signals", "--source", "rule"], 150, 30),
        (["zigzag", "--model", "forest", "--source", "rule"], 120, 60),
        (["sax", "--clusters", 2], 1800, 360),
    ],
)
def test_a_saved_model_slides_along_a_tracing(study, tmp_path, arguments, length_s, step_s):
    if "cnn-small" in arguments:
        pytest.importorskip("torch")
    study(*arguments)
    scores = apply(tmp_path / "out", pd.read_csv(tmp_path / "out" / "predictions.csv")["trace_guid"][0])
    assert scores["start_s"].tolist() == list(range(-3600, 1 - length_s, step_s))
    assert set(scores["end_s"] - scores["start_s"]) == {length_s}


def test_a_network_without_pytorch_says_how_to_get_it(study, tmp_path, monkeypatch):
    monkeypatch.setattr("ctgdb.studies.core.networks.find_spec", lambda _: None)
    assert "[neural]" in run("study", "run", "apgar", "--model", "cnn-small", "--out", tmp_path / "out").stderr


def test_the_manuals_example_runs(study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page("docs/studies.md")
    assert (tmp_path / "stv-results" / "report.html").exists()


def test_an_empty_database(store, tmp_path):
    assert "No tracing has reached" in run("study", "run", "sax", "--out", tmp_path / "out").stderr
