import re
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ctgdb_etl.formats import catalog
from ctgdb_etl.formats.catalog import read_file, recognise
from ctgdb_etl.formats.format import Format, Recognised
from ctgdb_etl.formats.readout import Readout
from ctgdb_etl.settings import Settings
from ctgdb_etl.tables.unreadable import Unreadable


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("README.txt", b"The FHR and UC of 552 births\nare here.\n"),
        ("RECORDS.txt", b"1001\n" * 20),
        ("labels.csv", b"record,type,start,end\ntrain01,DEC,10,90\n"),
        ("notes.txt", b""),
        ("paper.pdf", b"%PDF"),
        ("._1001.hea", b"\0\5"),
    ],
)
def test_other_files_are_not_recordings(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    assert recognise(tmp_path / name, Settings()) is None


def test_other_archives_and_parquet_files_are_not_recordings(tmp_path):
    pq.write_table(pa.table({"a": [1]}), tmp_path / "other.parquet")
    with zipfile.ZipFile(tmp_path / "papers.zip", "w") as archive:
        archive.writestr("a.txt", "a")
        archive.writestr("b.txt", "b")
    assert [recognise(path, Settings()) for path in tmp_path.iterdir()] == [None, None]


@pytest.mark.parametrize(("suffix", "data"), [(".parquet", b"PAR1"), (".zip", b"PK\3\4"), (".csv.gz", b"\x1f\x8b")])
def test_a_damaged_file_is_reported_without_its_name(tmp_path, suffix, data):
    (path := tmp_path / f"smith{suffix}").write_bytes(data)
    found = recognise(path, Settings())
    with pytest.raises(Unreadable, match="damaged") as error:
        read_file(path, found.format, Settings())
    assert "smith" not in found.name + str(error.value)


def test_a_recording_with_a_damaged_row_is_still_recognised(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"FHR,UC\n140,\x81\n140,\0\n")
    assert recognise(tmp_path / "a.csv", Settings()).format == "plain"


STARTS = [b"", b"time,FHR,UC\n", b"seconds,FHR\n0,140\n", b"Trace DT,Measurement,Sensor,Monitor,Reading\n", b"r 1 4\n"]
PIECES = [b"0", b"140", b"1e300", b"-", b".", b",", b",", b"\n", b"\n", b'"', b" ", b"\xff", b"HR1,US,,", b"10:00:00"]


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.sampled_from([".csv", ".hea", ".fhr"]), st.sampled_from(STARTS), st.lists(st.sampled_from(PIECES)))
def test_any_bytes_are_read_or_refused(tmp_path_factory, suffix, start, pieces):
    path = tmp_path_factory.getbasetemp() / f"any{suffix}"
    path.write_bytes(start + b"".join(pieces))
    if found := recognise(path, Settings()):
        try:
            readout = read_file(path, found.format, Settings())
        except Unreadable:
            return
        assert all(len(stream.values) == len(stream.start_ms) > 0 for stream in readout.streams)


PLAIN = "FHR,UC\n140,7\n"


def public_name(folder, name, text=PLAIN):
    (path := folder / f"{name}.csv").write_text(text)
    return recognise(path, Settings()).public_name


@pytest.mark.parametrize(
    "name",
    ["1001", "DopMHRTrain0001", "CTU_UHB_1001", "case 12 (copy)", "0f8fad5b-d9cb-469f-a165-70867728950e", "1001_4hz"],
)
def test_a_records_name_is_public(tmp_path, name):
    assert public_name(tmp_path, name) == name


@pytest.mark.parametrize(
    "name",
    ["ctg_0012345", "123-45-6789", "2015-06-21", "21Jun2015", "Jane Roe", "ROE_Jane", "roe, jane", "Mun\u0303oz_Ana"],
)
def test_a_name_with_an_mrn_a_date_or_a_person_is_not(tmp_path, name):
    assert public_name(tmp_path, name) is None


def test_a_table_may_show_that_its_name_is_a_patients(tmp_path):
    text = "PatientID,Last name,FHR\nP417,Roe,140\n"
    assert [public_name(tmp_path, name, text) for name in ("p417", "ctg-roe", "r7")] == [None, None, "r7"]


def test_a_tall_file_with_calendar_times_is_not_de_identified(tmp_path):
    header = "Trace DT,Measurement,Sensor,Monitor,Reading\n"
    assert public_name(tmp_path, "T7", header + "2015-06-21 14:05:00,HR1,US,,140\n") is None
    assert public_name(tmp_path, "T7", header + "10101250,HR1,US,,140\n") == "T7"


def test_a_new_format_needs_only_its_line_in_the_table(tmp_path, monkeypatch):
    def by_head(file):
        return Recognised("new", file.stem, None, (file.path,)) if file.head.startswith(b"NEW") else None

    new = Format(name="new", suffixes=(".csv",), recognise=by_head, read=lambda path, settings: Readout("birth", []))
    monkeypatch.setattr(catalog, "FORMATS", (*catalog.FORMATS, new))
    (tmp_path / "a.csv").write_text("NEW\n")
    (tmp_path / "b.csv").write_text(PLAIN)
    assert [recognise(tmp_path / name, Settings()).format for name in ("a.csv", "b.csv")] == ["new", "plain"]
    assert read_file(tmp_path / "a.csv", "new", Settings()).clock == "birth"


@pytest.mark.parametrize(
    ("name", "data", "why"),
    [
        ("paper.pdf", b"%PDF", "no format of recordings has this suffix: .* save it as .csv"),
        ("notes.txt", b"", "it is empty"),
        ("a.csv", b"seconds,UC\n0,7\n", "no column is named FHR: .* map it"),
        ("a.csv", b"\0\1\2\3\0\0\7", "it is not text"),
    ],
)
def test_a_file_that_is_passed_over_has_a_cause_and_a_cure(tmp_path, name, data, why):
    (path := tmp_path / name).write_bytes(data)
    assert recognise(path, Settings()) is None
    assert re.match(why, catalog.why_not(path, Settings()))
