"""What the review server sends, takes and refuses."""

import shutil
import threading
from urllib.error import HTTPError
from urllib.parse import urlsplit

import numpy as np
import pytest
from support.cli import ingest, run
from support.hospital import BIRTH, Export, rows, value
from support.pictured import channel, recording
from support.reviewing import ask, fetch, review_all, serving
from support.servers import wait_until

import ctgdb
from ctgdb.reports.paper.strip import make_strip
from ctgdb.review import guards, tiles
from ctgdb.storage.store import open_store

ANNA = ("--cohort", "acidosis", "--reviewer", "anna")
MARK = {"do": "add", "kind": "zigzag", "start_s": -90, "end_s": -60}


def status(*arguments, **headers):
    with pytest.raises(HTTPError) as refusal:
        fetch(*arguments, **headers)
    return refusal.value.code


def everything(address):
    sent = [fetch(address), fetch(address, "tracings")]
    return "".join(sent + [fetch(address, f"tracings/{entry['key']}") for entry in ask(address, "tracings")])


def test_blind_unless_shown(export, ready, tmp_path):
    ingest(export.folder, "--through", "patterns")
    guids = [guid for (guid,) in rows("select trace_guid from ctg.cohort_member order by place")]
    (tmp_path / "marks.csv").write_text(f"trace_guid,start_s,end_s\n{guids[0]},-777,-555\n")
    run("annotate", tmp_path / "marks.csv", "--kind", "zigzag", "--source", "beatrice")
    shutil.rmtree(ready.vault)
    telling = ["acidosis", "Apgar", "Study group", '"Baseline"', "beatrice", "-777", *(guid[:8] for guid in guids)]
    with serving(*ANNA) as address:
        sent = everything(address)
        assert [word for word in telling if word in sent] == []
        keys = [entry["key"] for entry in ask(address, "tracings")]
        assert keys == sorted(keys)
    with serving("--cohort", "acidosis", "--show") as address:
        sent, listed = everything(address), ask(address, "tracings")
        assert [word for word in telling if word not in sent] == []
        assert [entry["name"] for entry in listed] == [guid[:8] for guid in guids]
        assert not {entry["key"] for entry in listed} & set(keys)
        path = f"tracings/{listed[0]['key']}"
        assert status(address, f"{path}/changes", {"stamp": ask(address, path)["stamp"], "edits": [MARK]}) == 409


def test_strangers_and_bad_edits_are_refused(export):
    with serving(*ANNA, "--last-minutes", 10) as address:
        path = f"tracings/{ask(address, 'tracings')[0]['key']}"
        tracing, own = ask(address, path), urlsplit(address)
        assert (own.hostname, tracing["extent_s"], tracing["strip"]["start_s"]) == ("127.0.0.1", [-600, 0], -600)
        body = {"stamp": tracing["stamp"], "edits": [MARK]}
        for where in ("", "tracings", f"{own.path[1:-2]}/", f"{own.path[1:-1]}x/", "%C3%BC/"):
            assert status(f"http://{own.netloc}/", where) == 403
        for headers in ({"Host": f"other.invalid:{own.port}"}, {"Origin": "http://127.0.0.1:1"}, {"Origin": "null"}):
            assert status(address, "", **headers) == status(address, f"{path}/changes", body, **headers) == 403
        for wrong in (
            {"end_s": 5},
            {"end_s": -90},
            {"start_s": float("nan")},
            {"start_s": "-90"},
            {"kind": "other"},
            {"kind": ["zigzag"]},
            {"rating": "normal"},
            {"kind": "figo", "rating": "awful"},
            {"kind": "figo", "do": "finish"},
            {"do": "drop"},
        ):
            assert status(address, f"{path}/changes", body | {"edits": [MARK, MARK | wrong]}) == 409, wrong
        assert status(address, f"{path}/changes", []) == status(address, "tracings/nobody") == 409
        assert rows("table ctg.annotation_review") == []
        assert ask(address, f"{path}/changes", body) == ask(address, f"{path}/changes", body)
        for mrn in ("70", "71", "72"):
            run("vault", "withdraw", "--mrn", mrn)
        assert status(address, path) == status(address, f"{path}/samples/{tracing['stamp']}/0/0") == 409


def test_an_ingest_waits_for_a_mark_under_way_and_then_judges_it(export):
    guid = value("select trace_guid from ctg.tracing join early.infant using (infant_guid) where apgar_5 = 3")
    export.tracing("T0", "70", BIRTH, minutes=50, level=150)
    with open_store(access="write") as store, store.connect() as writer, store.connect() as watcher:

        def commit_once_awaited():
            wait_until(lambda: watcher.execute("select from pg_locks where not granted").fetchall())
            writer.execute("commit")

        writer.execute("begin")
        guards.hold_samples(writer)
        writer.execute("insert into ctg.annotation_review values (%s, 'zigzag', 'anna', 'partial')", [guid])
        writer.execute("insert into ctg.annotation values (%s, 'zigzag', 'anna', -90, -60)", [guid])
        (thread := threading.Thread(target=commit_once_awaited, daemon=True)).start()
        assert "Dropped 1 annotation" in ingest(export.folder, "--through", "raw").stderr
        thread.join()


def test_analysts_mark_during_an_ingest_change_only_their_own_and_lose_the_withdrawn(
    team_server, tmp_path, monkeypatch
):
    name, export = team_server.new_database(), Export(tmp_path / "export").birth("A", "1")
    monkeypatch.setenv("CTGDB_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("CTGDB_URL", team_server.url(name))
    export.tracing("T", "1", minutes=20)
    ingest(export.folder, "--through", "repaired")
    urls = {role: team_server.new_analyst(name, role) for role in ("marker", "loader")}
    with ctgdb.connect(url=urls["marker"], write=True) as db:
        db.save_cohort("acidosis", db.tracings())
        db.add_features("mine", lambda epoch: {"one": 1}, db.tracings(), jobs=1)
    (sheet := tmp_path / "marks.csv").write_text(f"trace_guid,start_s,end_s\n{value('table ctg.tracing')},-50,-40\n")
    load = ("annotate", sheet, "--kind", "zigzag", "--replace", "--url", urls["loader"], "--source")
    with open_store(access="write") as store, store.exclusive():
        with serving(*ANNA, CTGDB_URL=urls["marker"]) as address:
            review_all(address, [(-90, -60)])
        assert "belong to the role marker" in run(*load, "anna").stderr
        assert "belong to the role marker" in run("review", *ANNA, "--url", urls["loader"]).stderr
        assert [run(*load, "panel").exit_code for _ in range(2)] == [0, 0]
    held = "select source, owner, start_s from ctg.annotation natural join ctg.annotation_review order by 1"
    assert rows(held) == [("anna", "marker", -90), ("panel", "loader", -50)]

    guid = value("select trace_guid from ctg.features_mine")
    assert run("vault", "withdraw", guid).exit_code == 0
    assert rows("select state from ctg.cohort_state") == [("withdrawn",)]
    for table in ("cohort_member", "feature_tracing", "feature_value", "annotation_review", "annotation"):
        assert rows(f"table ctg.{table}") == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--cohort", "acidosis"], "--reviewer NAME"),
        (["--cohort", "acidosis", "--reviewer", "=1+1"], "--reviewer must be a name"),
        ([*ANNA, "--rate", "mine"], "with --choices"),
        ([*ANNA, "--choices", "a,b"], "figo has its own choices"),
        ([*ANNA, "--rate", "mine", "--choices", "a,A"], "two or more different"),
        ([*ANNA, "--rate", "none", "--kind", "none"], "nothing to mark"),
    ],
)
def test_a_review_that_cannot_start(options, message):
    done = run("review", *options)
    assert (done.exit_code, message in done.stderr) == (2, True), done.output


def test_tiles_of_72_hours_are_small_and_lose_no_spike():
    fhr = np.full(72 * 3600 * 4, 140.0)
    fhr[500_001], fhr[500_002] = 60, np.nan
    strip = make_strip(recording(channel("FHR", fhr)), "")
    outline = tiles.outline(strip)
    [line] = outline["lines"]
    assert len(line["low"]) == len(fhr) >> outline["level"] <= tiles.TILE_BINS
    assert (np.argmin(line["low"]), min(line["low"]), max(line["high"])) == (500_001 >> outline["level"], 480, 1120)
    number, at = divmod(500_001, tiles.TILE_BINS)
    assert tiles.tile(strip, 0, number)["lines"][0]["low"][at - 1 : at + 2] == [1120, 480, 65535]
