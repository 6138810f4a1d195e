import gzip
import shutil

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support.cli import ingest
from support.hospital import assert_files_match_rows, dump, fhr_of, heart_rate, rows, statuses, value, write_record

from ctgdb_etl.pipeline import units


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "records").mkdir()
    write_record(folder, "1001", ph=6.9)
    return folder


def test_records_need_no_vault_and_bring_their_clinical_values(ready, folder):
    (folder / "README.md").write_text("About")
    samples = np.zeros(240, [("fhr1", "<u2"), ("fhr2", "<u2"), ("toco", "u1"), ("flags", "u1")])
    samples["fhr1"] = heart_rate(1) * 4
    (folder / "train01.fhr").write_bytes(bytes(4) + samples.tobytes())
    assert "README.md (no format of recordings has this suffix" in ingest(folder).stdout
    found = rows(
        "select source_record, status, time_reference, coalesce(study_group, '') from ctg.tracing"
        " left join early.study_group using (infant_guid) order by 1"
    )
    assert found == [("1001", "matched", "birth", "acidosis_no_hie"), ("train01", "matched", "recording_end", "")]
    assert_array_equal(fhr_of("1001").values, heart_rate(2))
    assert not ready.vault.exists()


def test_a_repeat_or_a_copy_adds_nothing(ready, folder, tmp_path, monkeypatch):
    ingest(folder)
    before = dump(ready)
    monkeypatch.setattr(units, "read_file", None)
    ingest(folder)
    assert dump(ready) == before
    assert "a copy of" in ingest(folder, shutil.copytree(folder, tmp_path / "copy")).stdout
    assert dump(ready) == before


def test_a_short_signal_file_costs_only_its_record(ready, folder):
    write_record(folder, "1002")
    (folder / "1002.dat").write_bytes((folder / "1002.dat").read_bytes()[:400])
    assert "1002.hea" in ingest(folder, exits=(1,)).stderr
    assert statuses() == {"matched": 1, "unreadable": 1}
    write_record(folder, "1002")
    ingest(folder)
    assert statuses() == {"matched": 2}


def test_a_corrected_header_updates_the_same_infant(ready, folder):
    ingest(folder)
    guids = rows("select trace_guid, infant_guid from ctg.tracing")
    write_record(folder, "1001", ph=7.3)
    ingest(folder)
    assert rows("select trace_guid, infant_guid from ctg.tracing") == guids
    assert rows("select study_group from early.study_group") == [("healthy_no_acidosis",)]
    assert_files_match_rows(ready)


def test_an_option_settles_a_plain_table_and_leaving_it_out_later_loses_nothing(ready, tmp_path):
    path = tmp_path / "it's; a $name.csv"
    path.write_text("seconds,fhr,uc\n" + "".join(f"{i},{140 + i % 2},10\n" for i in range(120)))
    assert "--rate" in ingest(path, exits=(1,)).stderr
    ingest(path, "--rate", 4)
    ingest(path, exits=(1,))
    assert rows("select source_record, stage from ctg.tracing") == [("it's; a $name", "features")]


def test_a_name_that_may_identify_is_not_stored_and_the_file_may_still_move(ready, tmp_path):
    (first := tmp_path / "first").mkdir()
    for name, fhr in (("110012345678", 140), ("Jane Roe", 150)):
        (first / f"{name}.csv").write_text("FHR,UC\n" + f"{fhr},7\n" * 8)
    assert "left empty for 2 files" in ingest(first, "--through", "raw").stderr
    ingest(first.rename(tmp_path / "second"), "--through", "raw")
    assert rows("select status from ctg.tracing where source_record is null") == [("matched",)] * 2
    assert not any(word in str(dump(ready)) for word in ("110012345678", "Roe"))


def test_a_tall_file_keeps_its_guid(ready, tmp_path):
    guid = "0f8fad5b-d9cb-469f-a165-70867728950e"
    lines = [f"{guid},{1000 - 250 * i},0,HR1,FECG,Coro 250,{140 + i}" for i in range(4)]
    header = "Tracing GUID,Trace DT,Recorded DT,Measurement,Sensor,Monitor,Reading"
    (tmp_path / "tall.csv").write_text("\n".join([header, *lines]) + "\n")
    ingest(tmp_path / "tall.csv")
    assert fhr_of(guid).to_array(-1, 0).tolist() == [140, 141, 142, 143]
    assert value("select time_reference from ctg.tracing") == "birth"


def test_nothing_but_junk_makes_no_database(place, tmp_path):
    (tmp_path / "notes.csv").write_text("a,b\n1,2\n")
    done = ingest(tmp_path, exits=(2,))
    assert "notes.csv (" in done.stdout and "FHR" in done.stdout and "found no recording" in done.stderr
    assert not place.home.exists()


def test_a_damaged_or_emptied_tall_file_gives_way_to_the_whole_one(ready, tmp_path):
    name = "0f8fad5b-d9cb-469f-a165-70867728950e.csv.gz"
    whole = gzip.compress(b"deltaInMillisecs,measurement,monitor,sensor,reading\n250,HR1,Coro 250,FECG,140\n")
    for folder, data, code in (("first", whole[:30], 1), ("second", whole, 0), ("second", b"", 1)):
        (tmp_path / folder).mkdir(exist_ok=True)
        (tmp_path / folder / name).write_bytes(data)
        ingest(tmp_path / folder, "--through", "raw", exits=(code,))
    assert rows("select status, stage from ctg.tracing") == [("matched", "raw")]


def test_another_user_knows_the_files_by_their_samples(ready, folder, tmp_path, monkeypatch):
    (folder / "Jane Roe.csv").write_text("FHR,UC\n" + "140,7\n" * 8)
    ingest(folder, "--through", "raw")
    before = rows("select * from ctg.tracing order by 1")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "another user"))
    assert "2 sources read" in ingest(folder, "--through", "raw").stdout
    assert "0 sources read" in ingest(folder, "--through", "raw").stdout
    assert str(rows("select * from ctg.tracing order by 1")) == str(before)
