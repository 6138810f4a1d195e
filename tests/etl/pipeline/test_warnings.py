from datetime import timedelta

from support.cli import ingest, run
from support.hospital import BIRTH, Export, rows

WARNINGS = "select warning, seconds from ctg.tracing_warning order by 1, 2"


def test_fhr_long_after_the_birth(ready, tmp_path):
    export = Export(tmp_path / "export").birth("A", "1").birth("B", "2")
    export.tracing("GE1", "1", BIRTH + timedelta(minutes=11), minutes=12)
    export.tracing("GE2", "2", BIRTH + timedelta(minutes=10), minutes=12)
    assert "fhr_after_birth" in ingest(export.folder, "--through", "raw").stdout
    assert rows(WARNINGS) == [("fhr_after_birth", 660)]
    assert "fhr_after_birth" in run("status").stdout
    ingest(export.birth("A", "1", BIRTH + timedelta(minutes=11)).folder, "--through", "raw")
    assert rows(WARNINGS) == []


def test_a_register_in_utc_is_noticed_through_a_delivery_and_mended(ready, tmp_path):
    export = Export(tmp_path / "export")
    days = {"1": 0, "2": 1, "3": 180}  # Los Angeles is 7 hours behind UTC in summer, and 8 in winter
    for mrn, day in days.items():
        born = BIRTH + timedelta(days=day)
        export.birth(f"B{mrn}", mrn, born + timedelta(hours=7 + day // 180)).tracing(f"GE{mrn}", mrn, born)
    done = run("deidentify", export.folder, "--out", tmp_path / "out", "--jobs", 1)
    assert "about 7 hours before their birth. The likely cause is a time zone" in done.stdout
    ingest(tmp_path / "out", "--through", "raw")
    assert rows(WARNINGS) == [("wrong_time_zone", hours * 3600) for hours in (-8, -7, -7)]
    for mrn, day in days.items():
        export.birth(f"B{mrn}", mrn, BIRTH + timedelta(days=day))
    assert "time zone" not in ingest(export.folder, "--through", "raw").stdout
    assert rows(WARNINGS) == []


def test_a_tracing_without_fhr_or_up(ready, tmp_path):
    (tmp_path / "a.csv").write_text("FHR\n" + "140\n141\n" * 8)
    (tmp_path / "b.csv").write_text("FHR,UC\n" + "0,7\n" * 8)
    ingest(tmp_path, "--through", "raw", "--rate", 4, "--scale", 1)
    found = rows(
        "select source_record, warning from ctg.tracing_warning join ctg.tracing using (trace_guid) order by 1"
    )
    assert found == [("a", "no_up"), ("b", "no_fhr")]
