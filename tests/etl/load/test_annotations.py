from datetime import timedelta

import pytest
from support.cli import ingest, run
from support.hospital import BIRTH, Export, rows, value

REVIEW = "select state, (select count(*) from ctg.annotation) from ctg.annotation_review"


@pytest.fixture
def export(ready, tmp_path):
    export = Export(tmp_path / "export").birth("A", "1")
    export.tracing("GE1", "1")
    ingest(export.folder, "--through", "raw")
    guid = value("select trace_guid from ctg.tracing")
    (tmp_path / "marks.csv").write_text(f"trace_guid,start_s,end_s\n{guid},-90,-60\n{guid},-50,-40\n")
    assert run("annotate", tmp_path / "marks.csv", "--kind", "zigzag", "--source", "panel").exit_code == 0
    return export


@pytest.mark.parametrize(
    ("setting", "same_revision"),
    [("window_hours = 5", True), ('[columns]\nX = "parity"', True), ('[monitors]\n"Coro 250" = "Ward"', False)],
)
def test_a_setting_that_leaves_the_samples_alone_drops_nothing(export, setting, same_revision):
    revision = value("select revision from ctg.tracing")
    with (export.folder / "export.toml").open("a") as file:
        file.write(setting)
    ingest(export.folder, "--through", "raw")
    assert rows(REVIEW) == [("complete", 2)]
    assert (value("select revision from ctg.tracing") == revision) == same_revision


def test_a_link_that_is_broken_and_mended_drops_nothing(export):
    for mrn in ("2", "1"):
        ingest(export.link("GE1", mrn).folder, "--through", "raw")
    assert rows(REVIEW) == [("complete", 2)]


def test_added_samples_leave_the_marks_but_nobody_has_judged_them(export):
    export.tracing("GE1", "1", BIRTH - timedelta(hours=1), BIRTH)
    ingest(export.folder, "--through", "raw")
    assert rows(REVIEW) == [("partial", 2)]


@pytest.mark.parametrize("change", ["samples", "birth"])
def test_other_samples_or_another_time_zero_drop_them_and_the_run_says_so(export, change):
    if change == "samples":
        export.tracing("GE1", "1", level=150)
    else:
        export.birth("A", "1", BIRTH + timedelta(seconds=10))
    assert "Dropped 2 annotations" in ingest(export.folder, "--through", "raw").stderr
    assert rows(REVIEW) == [("outdated", 0)]
