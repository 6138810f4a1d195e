import shlex

import numpy as np
import pandas as pd
import pytest
from support.cli import ingest
from support.doc_examples import ROOT, run_page
from support.hospital import heart_rate, write_record

import ctgdb

AS_A_REVIEWER = {"ctgdb review": f"PYTHONPATH={shlex.quote(str(ROOT / 'tests'))} python -m support.reviewing"}
WORK = ("cohort", "cohort_member", "features_slow", "annotation_review", "annotation")


@pytest.fixture
def records(tmp_path, monkeypatch):
    """Two cases, whose FHR is 90 for two minutes; two controls; and a birth that is neither."""
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "ctu-uhb").mkdir()
    for number, ph in enumerate((6.9, 6.95, 7.1, 7.25, 7.3)):
        fhr = heart_rate(20, 140)
        fhr = (
            np.minimum(fhr, np.interp(np.arange(4800), (3000, 3200, 3680, 3880), (160, 90, 90, 160))) if ph < 7 else fhr
        )
        write_record(folder, str(1001 + number), ph=ph, fhr=fhr, up=np.full(4800, 10))
    return folder


def follow_the_tutorial(monkeypatch, copy_url=""):
    copying = (
        {"unset CTGDB_URL": f"CTGDB_URL={shlex.quote(copy_url)}"} if copy_url else {"db restore": "db restore --trust"}
    )
    printed = run_page("docs/tutorial-paper.md", AS_A_REVIEWER | copying)
    assert "The cohort pilot has 4 tracings." in printed
    assert "(detector)" in printed
    table = pd.read_csv("table-1.csv", dtype=str).set_index(["variable", "statistic"])
    assert list(table.loc["births", "n"]) == ["2", "2", "4"]
    assert table.loc[("low_bpm", "median (IQR)"), "yes"] == "90 (90 to 90)"
    saved = work()
    monkeypatch.delenv("CTGDB_URL")
    assert all(saved) and work("paper-copy", copy_url) == saved


def work(*place):
    with ctgdb.connect(*place) as db:
        return [list(db.query(f"select t::text from ctg.{name} as t order by 1").t) for name in WORK]


def test_as_the_databases_owner(records, ready, new_place, monkeypatch):
    ingest(records)
    follow_the_tutorial(monkeypatch, new_place().url)


def test_as_an_analyst_with_only_a_grant(records, team_server, tmp_path, monkeypatch):
    monkeypatch.setenv("CTGDB_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("CTGDB_URL", team_server.url(name := team_server.new_database()))
    ingest(records)
    author, colleague = (team_server.new_analyst(name, role) for role in ("author", "colleague"))
    monkeypatch.setenv("CTGDB_URL", author)
    follow_the_tutorial(monkeypatch)
    with ctgdb.connect(url=colleague, write=True) as db:
        changes = (
            lambda: db.save_cohort("pilot", "1003", replace=True),
            lambda: db.add_features("slow", lambda epoch: {"low_bpm": 0}, "1003", jobs=1, replace=True),
            lambda: db.remove_features("slow"),
            lambda: db.query("update ctg.feature_value set numbers = '{0, 0}'"),
            lambda: db.query("delete from ctg.annotation"),
        )
        for change in changes:
            with pytest.raises(ctgdb.CtgdbError, match="belongs to author"):
                change()
