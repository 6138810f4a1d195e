from datetime import datetime, timedelta

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support.cli import ingest, run
from support.hospital import dump, fhr_of, rows, statuses

from ctgdb_etl.formats.lake import split

START = datetime(2012, 1, 1, 1, 0)


def write_lake(path, samples, patients=("P7001", "P7002")):
    lines = [
        {
            "PatientID": patient,
            "RegistrationStartTime": "2012-01-01 00:59:00+2",
            "Time": f"{(START + timedelta(seconds=i / 4)).isoformat(' ', 'milliseconds')}+2",
            "FHR1": str(130 + 10 * number + i % 3),
            "Toco": "10",
            "SignalQuality": "4",
        }
        for i in samples
        for number, patient in enumerate(patients)
    ]
    pq.write_table(pa.Table.from_pylist(lines), path)


@pytest.fixture
def lake(tmp_path):
    (lake := tmp_path / "lake").mkdir()
    write_lake(lake / "part-1.parquet", range(240))
    return lake


def spans():
    signals = [fhr_of(guid) for (guid,) in rows("select trace_guid from ctg.tracing where stage is not null")]
    return sorted((signal.start_s, signal.end_s) for signal in signals)


def test_a_patient_spans_files_and_births_give_the_true_time(ready, lake):
    ingest(lake)
    assert spans() == [(-60, 0)] * 2
    assert rows("select distinct time_reference, source_record is null from ctg.tracing") == [("last_fhr", True)]
    guids = rows("select trace_guid from ctg.tracing order by 1")
    write_lake(lake / "part-2.parquet", range(240, 480))
    ingest(lake / "part-2.parquet")
    assert spans() == [(-120, 0)] * 2
    (lake / "births.csv").write_text("infant_id,mrn,birth_time\nA,P7001,2012-01-01T01:10:00+02:00\n")
    ingest(lake)
    assert statuses() == {"matched": 1, "unknown_mrn": 1}
    assert spans() == [(-600, -480)]
    assert rows("select trace_guid from ctg.tracing order by 1") == guids
    before = dump(ready)
    assert "0 sources read" in ingest(lake).stdout
    assert dump(ready) == before and "P700" not in str(before)
    assert not (ready.vault / "spill").exists()


def test_a_later_drop_in_the_same_folder_does_not_erase_the_first(ready, lake):
    ingest(lake)
    (lake / "part-1.parquet").unlink()
    write_lake(lake / "part-2.parquet", range(10**8, 10**8 + 120), ["P7001"])
    ingest(lake)
    assert spans() == [(-60, 0), (-60, 0), (-30, 0)]


def test_a_patient_with_no_birth_can_withdraw(ready, lake):
    ingest(lake)
    assert run("vault", "withdraw", "--mrn", "P7001").exit_code == 0
    ingest(lake, "--reread")
    assert [fhr_of(guid).values[0] for (guid,) in rows("select trace_guid from ctg.tracing")] == [140]


def test_a_lake_goes_through_a_delivery_and_its_damaged_file_is_named(ready, lake, tmp_path):
    (lake / "part-2.parquet").write_bytes(b"PAR1 cut off")
    done = run("deidentify", lake, "--out", tmp_path / "out", "--jobs", 1)
    assert done.exit_code == 1 and "part-2.parquet" in done.stderr
    ingest(tmp_path / "out", "--through", "combined")
    assert spans() == [(-60, 0)] * 2


def test_files_that_are_cut_anew_or_moved_change_nothing_and_only_new_ones_are_split(
    ready, lake, tmp_path, monkeypatch
):
    write_lake(lake / "part-2.parquet", range(240, 480))
    ingest(lake, "--through", "combined")
    before = rows("select trace_guid, revision from ctg.tracing order by 1")
    for path in list(lake.iterdir()):
        path.unlink()
    write_lake(lake / "compacted.parquet", range(480))
    ingest(lake, "--through", "combined")
    ingest(lake := lake.rename(tmp_path / "moved"), "--through", "combined")
    assert rows("select trace_guid, revision from ctg.tracing order by 1") == before
    write_lake(lake / "part-3.parquet", range(120), ["P7003"])
    opened, open_parquet = [], split.open_parquet
    monkeypatch.setattr(split, "open_parquet", lambda path: opened.append(path.name) or open_parquet(path))
    ingest(lake, "--through", "combined")
    assert opened == ["part-3.parquet"] and spans() == [(-120, 0), (-120, 0), (-30, 0)]


def test_a_later_drop_under_the_same_name_does_not_erase_the_first(ready, lake):
    ingest(lake, "--through", "combined")
    write_lake(lake / "part-1.parquet", range(240, 360), ["P7001"])
    assert "2 patients had rows" in ingest(lake, "--through", "combined").stdout
    assert spans() == [(-60, 0), (-60, 0), (-30, 0)]


@pytest.mark.parametrize("by_spark", [True, False])
def test_int96_times_are_utc_from_spark_and_else_refused(ready, lake, by_spark):
    table = pq.read_table(lake / "part-1.parquet")
    times = pa.array(
        [datetime.fromisoformat(f"{time[:-2]}+02:00") for time in table["Time"].to_pylist()], pa.timestamp("ms", "UTC")
    )
    table = table.set_column(2, "Time", times)
    with pq.ParquetWriter(
        lake / "part-1.parquet", table.schema, use_deprecated_int96_timestamps=True, store_schema=False
    ) as file:
        file.write_table(table)
        file.add_key_value_metadata({"org.apache.spark.version": "3.5.1"} if by_spark else {})
    (lake / "export.toml").write_text('timezone = "Europe/Helsinki"')
    (lake / "births.csv").write_text("infant_id,mrn,birth_time\nA,P7001,2012-01-01 01:01\n")
    done = ingest(lake, "--through", "combined", exits=(0 if by_spark else 1,))
    assert spans() == [(-60, 0)] * by_spark and ("do not show their zone" in done.stderr) != by_spark
