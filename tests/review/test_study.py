import json
from datetime import timedelta

import numpy as np
from support.browser import chromium  # noqa: F401
from support.cli import ingest, run
from support.hospital import BIRTH, Export, heart_rate
from support.reviewing import browsing, serving

import ctgdb

BIRTHS = 12


def test_the_zigzag_study_trains_on_what_was_marked_in_the_page(ready, chromium, tmp_path, monkeypatch):  # noqa: F811
    """Each tracing lasts 600 s. One with an Apgar of 4 swings from -400 to -140 s."""
    export = Export(tmp_path / "export")
    for number in range(BIRTHS):
        fhr = heart_rate(10, 130 + number)
        fhr[800:1840] += number % 2 * np.round(20 * np.sin(np.arange(1040) * np.pi / 60))
        monkeypatch.setattr("support.hospital.heart_rate", lambda *_, fhr=fhr: fhr)
        at = BIRTH + timedelta(days=number)
        export.birth(f"B{number}", f"7{number}", at, apgar_5=9 - number % 2 * 5)
        export.tracing(f"T{number}", f"7{number}", at, minutes=10)
    ingest(export.folder, "--through", "patterns")
    with ctgdb.connect(write=True) as db:
        db.save_cohort(
            "all", db.query("select * from ctg.tracing join early.infant using (infant_guid) order by apgar_5")
        )
    with serving("--cohort", "all", "--reviewer", "anna", "--show") as address, browsing(chromium) as tab:
        anna = tab(address)
        for place in range(BIRTHS - 1):  # the last is never finished
            if place < BIRTHS / 2:
                anna.drag(-395, -145)
            anna.press("d")
        anna.saved()
    done = run("study", "run", "zigzag", "--model", "logistic", "--out", tmp_path / "out")
    assert done.exit_code == 0, done.output
    results = json.loads((tmp_path / "out" / "results.json").read_text())
    assert results["settings"]["source"] == "anna"
    assert results["left_out"] == {"tracings with no current review": 1}
    counts = results["counts"]
    assert counts["positives"] == 6 * 2  # each mark holds two whole windows
    assert counts["groups_by_class"] == [11, 6]  # the five that were found free of marks give negatives too
    assert results["auc"] > 0.9
