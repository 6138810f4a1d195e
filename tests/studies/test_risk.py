"""The study of risk, on simulated labors in which every other fetus turns ill an hour before birth."""

import json

import numpy as np
import pandas as pd
import pytest
from support.cli import ingest, run
from support.hospital import write_record

import ctgdb
from ctgdb.studies.published.as_known import known_epochs, timed_record
from ctgdb_etl.demo.labor import simulate_labor

BIRTHS = 24
ONSET_MIN = 60


@pytest.fixture(scope="module")
def labors(new_place):
    """Each case is the twin of a control until the onset, so nothing earlier can tell them apart."""
    place = new_place(migrated=True)
    (folder := place.home.with_name("records")).mkdir()
    for number in range(BIRTHS):
        ill, labor = number % 2, simulate_labor(np.random.default_rng(number // 2), 100 / 60, artifacts=False)
        if ill:
            late = labor.fhr[-ONSET_MIN * 240 :]
            late[:] = 172 + (late - np.median(late)) / 3
        write_record(folder, str(1001 + number), ph=(7.25, 6.95)[ill], fhr=labor.fhr, up=labor.up)
    ingest(folder, "--home", place.home, "--url", place.url, "--through", "patterns")
    with ctgdb.connect(place.home, place.url, write=True) as db:
        db.query(
            "update early.infant as i set site = case when source_record < '1013' then 'north' else 'south' end"
            " from ctg.tracing as t where t.infant_guid = i.infant_guid"
        )
    return place


@pytest.fixture(autouse=True)
def _quicker(labors, monkeypatch):
    labors.use(monkeypatch)
    monkeypatch.setattr("ctgdb.studies.core.metrics.DRAWS", 20)
    monkeypatch.setattr("ctgdb.studies.published.risk.REPEATS", 1)
    monkeypatch.setattr("ctgdb.reports.page.FIGURE_DPI", 20)


def test_a_planted_onset_is_seen_in_the_next_epoch_and_no_sooner_at_a_site_left_out(tmp_path):
    done = run("study", "run", "risk", "--by-site", "--out", tmp_path)
    assert done.exit_code == 0, done.output
    results, births = json.loads((tmp_path / "results.json").read_text()), pd.read_csv(tmp_path / "predictions.csv")
    assert (results["counts"]["examples"], results["auc"]) == (BIRTHS, 1)
    assert set(zip(births["site"], births["fold"], strict=True)) == {("north", 1), ("south", 2)}
    assert [site["auc"] for site in results["tables"]["sites"]] == [1, 1]

    leads = pd.DataFrame(results["tables"]["lead_time"]).set_index(["trial", "lead_min"])
    headline = leads.loc[results["trial"]]
    assert headline["sensitivity"][ONSET_MIN - 20] == 1
    assert headline["sensitivity"][ONSET_MIN] <= headline["controls_ever_alarmed"][0] <= 0.1
    assert leads["sensitivity"]["signal loss alone", 0] == 0

    epochs = pd.read_parquet(tmp_path / "epochs.parquet").query("trial == @results['trial']")
    assert epochs.groupby("example")["score"].max().tolist() == pytest.approx(births["score"].tolist())
    [overall] = results["tables"]["calibration_overall"]
    assert overall["predicted"] == pytest.approx(overall["observed"], abs=0.05)

    assert run("study", "apply", tmp_path, "1002", "--name", "risk").exit_code == 0
    with ctgdb.connect() as db:
        alarms = db.query("select end_s from patterns.score join patterns.model using (model) where score > threshold")
    assert sorted(alarms["end_s"]) == [-2400, -1200, 0]


def test_what_comes_later_changes_no_epoch():
    with ctgdb.connect() as db:
        well, ill = (known_epochs(db, guid) for guid in db.status(["1001", "1002"])["trace_guid"])
    before = well["end_s"] <= -60 * ONSET_MIN
    assert before.sum() == 2
    pd.testing.assert_frame_equal(well[before], ill[before])
    assert (ill["baseline_max_bpm"] > well["baseline_max_bpm"])[~before].all()


def test_the_record_is_read_as_it_stood():
    rows = [("dilation_cm", -300_000, 1), ("dilation_cm", -5000, 4), ("oxytocin_h", -3600, None)]
    rows += [("oxytocin_h", -1800, None), ("dilation_cm", -100, 10), ("second_stage_h", -100, None)]
    known = timed_record(pd.DataFrame(rows, columns=["name", "time_s", "value"]), np.array([-7200.0, -1800]))
    assert known["dilation_cm"].tolist() == pytest.approx([np.nan, 4], nan_ok=True)
    assert known["oxytocin_h"].tolist() == [0, 0.5]
    assert known["second_stage_h"].tolist() == known["ruptured_h"].tolist() == [0, 0]
