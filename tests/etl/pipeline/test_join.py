import shutil
from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support.cli import ingest, run
from support.hospital import BIRTH, Export, assert_files_match_rows, fhr_of, heart_rate, rows, statuses, value

import ctgdb

TRIAGE = BIRTH - timedelta(hours=3)
MATCHED = "select trace_guid from ctg.tracing where status = 'matched'"


def minutes():
    fhr = fhr_of(value(MATCHED))
    return [(segment.start_s / 60, segment.end_s / 60) for segment in fhr.segments()]


def part(export, trace_id, first, last, change=None):
    """Minutes `first` to `last` of one ten-minute labor. `change` may alter its rows."""
    path = export.tracing(trace_id, "1", minutes=10)
    header, *lines = [line.split(",") for line in path.read_text().splitlines()]
    export.write(f"tracings/{trace_id}.csv", [header, *map(change or list, lines[2 * first : 2 * last])])


@pytest.mark.parametrize("delivered", [False, True])
def test_a_labor_is_joined_across_batches_though_the_first_is_gone(ready, tmp_path, delivered):
    def take(export):
        source = export.folder
        if delivered:
            source = export.folder.with_suffix(".delivery")
            assert run("deidentify", export.folder, "--out", source, "--jobs", 1).exit_code == 0
        ingest(source)
        shutil.rmtree(export.folder)

    first, second = Export(tmp_path / "first").birth("A", "1"), Export(tmp_path / "second")
    part(first, "GE1", 3, 10)
    take(first)
    guid = value(MATCHED)
    (tmp_path / "marks.csv").write_text(f"trace_guid,start_s,end_s\n{guid},-90,-60\n")
    assert run("annotate", tmp_path / "marks.csv", "--kind", "zigzag", "--source", "panel").exit_code == 0
    part(second, "GE2", 0, 6)
    second.tracing("GE3", "1", TRIAGE)
    take(second)
    assert statuses() == {"matched": 1, "joined": 2}
    assert rows("select trace_guid, stage from ctg.tracing where status = 'matched'") == [(guid, "features")]
    assert minutes() == [(-183, -180), (-10, 0)]
    assert_array_equal(fhr_of(guid).to_array(-600, 0), heart_rate(10))
    assert rows("select trace_guid, state from ctg.annotation join ctg.annotation_review using (trace_guid)") == [
        (guid, "partial")
    ]
    assert "joined" in run("vault", "lookup", "GE2").stdout
    assert run("verify").exit_code == 0
    assert_files_match_rows(ready)


def test_a_file_that_turns_out_to_be_anothers_is_taken_out_again(ready, tmp_path):
    export, later = Export(tmp_path / "export").birth("A", "1"), Export(tmp_path / "later")
    part(export, "GE1", 5, 10, lambda row: [*row[:6], 0, *row[7:]] if row[3] == "HR1" else row)
    ingest(export.folder, "--through", "combined")
    own = "select sha256, received_samples from ctg.signal_file join ctg.signal_stats using (trace_guid) order by 1, 2"
    before = rows(own)
    shutil.rmtree(export.folder)
    later.tracing("GE2", "1", TRIAGE)
    ingest(later.folder, "--through", "combined")
    assert minutes()[0] == (-183, -180)
    ingest(later.link("GE2", "2").folder, "--through", "combined")
    assert statuses() == {"matched": 1, "unknown_mrn": 1} and rows(own) == before


def test_only_files_that_overlap_and_differ_are_set_aside(ready, tmp_path):
    export = Export(tmp_path / "export").birth("A", "1")
    export.tracing("GE0", "1", TRIAGE)
    part(export, "GE1", 0, 6)
    part(export, "GE2", 5, 10, lambda row: [*row[:99], float(row[99]) + 0.25, *row[100:]])  # one sample a minute
    ingest(export.folder, "--through", "combined")
    assert statuses() == {"matched": 1, "special": 2} and minutes() == [(-183, -180)]
    part(export, "GE2", 5, 10)
    ingest(export.folder, "--through", "combined")
    assert statuses() == {"matched": 1, "joined": 2} and minutes() == [(-183, -180), (-10, 0)]


@pytest.mark.parametrize("monitor", ["Coro 250", "120 Series"])
def test_a_monitor_that_was_left_running_contradicts_nothing(ready, tmp_path, monitor):
    export = Export(tmp_path / "export").birth("A", "1")
    part(
        export,
        "GE1",
        0,
        10,
        lambda row: row if row[1] < "2015-06-01 11:55" else [*row[:6], *np.full(240, 17 * (row[3] == "UA"))],
    )
    ingest(export.folder, "--through", "raw")
    before = rows("select sha256 from ctg.signal_file")
    part(export, "GE2", 5, 10, lambda row: [*row[:4], monitor, *row[5:]])
    ingest(export.folder, "--through", "combined")
    with ctgdb.connect() as db:
        labor = db.load(value(MATCHED), "combined")
    assert_array_equal(labor.to_array("FHR", -600, 0), heart_rate(10))
    assert_array_equal(labor.to_array("UP", -600, 0), heart_rate(10) - 120)
    ingest(export.link("GE2", "2").folder, "--through", "raw")
    assert rows("select sha256 from ctg.signal_file where stage = 'raw'") == before
