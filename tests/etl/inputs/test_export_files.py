import shutil
import zipfile
from datetime import timedelta

import pytest
from support.cli import ingest, run
from support.hospital import BIRTH, Export, fhr_of, rows, statuses

QUICKLY = ("--through", "combined")
GUIDS = "select trace_guid, revision from ctg.tracing order by 1"


def strip(mrn, level, first_minute=-2):
    times = (BIRTH + timedelta(minutes=first_minute, seconds=i / 4) for i in range(240))
    return "".join(f"{mrn}{time.isoformat(' ', 'milliseconds')},{level + i % 2},10\n" for i, time in enumerate(times))


def table(*strips):
    return "MRN,timestamp,FHR,TOCO\n" + "".join(strip(f"{mrn},", *rest) for mrn, *rest in strips)


def levels():
    """By birth weight, the first minute and the first FHR of each stretch of the matched tracing."""
    found = rows(
        "select birth_weight_g, trace_guid from ctg.tracing join early.infant using (infant_guid)"
        " where status = 'matched'"
    )
    return {grams: [(s.start_s / 60, s.values[0]) for s in fhr_of(guid).segments()] for grams, guid in found}


@pytest.fixture
def export(ready, tmp_path):
    export = Export(tmp_path / "export")
    for number in (1, 2, 3):
        export.birth(f"B{number}", f"700000{number}", birth_weight_g=3000 + number)
    return export


def test_a_file_of_many_mothers_may_move_grow_and_be_written_anew(export, tmp_path):
    path = export.folder / "tracings/ward.csv"
    path.write_text(table((7000001, 110), (7000002, 120)))
    ingest(export.folder, *QUICKLY)
    guids = rows(GUIDS)
    path = path.rename(path.with_name("moved.csv"))
    assert "0 sources read, 2 unchanged" in ingest(export.folder, *QUICKLY).stdout
    path.write_text(table((7000001, 110), (7000002, 120), (7000003, 130)))
    ingest(export.folder, *QUICKLY)
    assert set(guids) < set(rows(GUIDS)) and run("vault", "lookup", path).stdout.count("matched:") == 3
    path.write_text(table((7000001, 115, -60)))  # an earlier hour of hers, under the same name
    ingest(export.folder, *QUICKLY)
    assert levels() == {3001: [(-60, 115), (-2, 110)], 3002: [(-2, 120)], 3003: [(-2, 130)]}


def test_a_corrected_mrn_or_clock_leaves_no_wrong_tracing_behind(export):
    path = export.folder / "tracings/bed3.csv"
    for mrn, first_minute in ((7000001, -2), (7000002, -2), (7000002, -62)):
        path.write_text(table((mrn, 110, first_minute)))
        ingest(export.folder, *QUICKLY)
        assert levels() == {mrn - 7000000 + 3000: [(first_minute, 110)]} and statuses() == {"matched": 1}


def test_a_zips_members_are_named_after_their_mothers(export):
    with (export.folder / "export.toml").open("a") as file:
        file.write('[tables.tracings]\nfiles = "strips/*"\nfile_name = "{mrn}_*"')
    (path := export.folder / "strips/march.zip").parent.mkdir()
    with zipfile.ZipFile(path, "w") as archive:
        for number in (1, 2):
            archive.writestr(f"700000{number}_2015_06.csv", "timestamp,FHR,TOCO\n" + strip("", 100 + 10 * number))
    whole = path.read_bytes()
    for data, code in ((whole[:-50], 1), (whole, 0), (whole[:-50], 1)):
        path.write_bytes(data)
        assert "7000001" not in ingest(export.folder, *QUICKLY, exits=(code,)).output
    assert levels() == {3001: [(-2, 110)], 3002: [(-2, 120)]} and statuses() == {"matched": 2}


def test_a_folder_may_be_named_after_its_mother(export):
    with (export.folder / "export.toml").open("a") as file:
        file.write('[tables.tracings]\nfile_name = "{mrn}/*"')
    for number in (1, 2):
        (folder := export.folder / f"tracings/700000{number}").mkdir()
        (folder / "trace.csv").write_text("timestamp,FHR,TOCO\n" + strip("", 100 + 10 * number))
    ingest(export.folder, *QUICKLY)
    assert levels() == {3001: [(-2, 110)], 3002: [(-2, 120)]}


def test_a_ge_file_of_several_tracings(export, tmp_path):
    one, other = (export.tracing(f"GE{n}", f"700000{n}", level=100 + 10 * n, minutes=1) for n in (1, 2))
    one.write_text(one.read_text() + other.read_text().partition("\n")[2])
    other.unlink()
    assert "2 sources read" in ingest(export.folder, *QUICKLY).stdout
    assert levels() == {3001: [(-1, 110)], 3002: [(-1, 120)]}
    moved = shutil.move(export.folder, tmp_path / "moved")
    assert "0 sources read, 2 unchanged" in ingest(moved, *QUICKLY).stdout


def test_thousands_of_skipped_files_are_summed_up(export):
    for number in range(25):
        (export.folder / f"{number}.pdf").write_bytes(b"%PDF")
    printed = ingest(export.folder, "--dry-run").stdout
    assert printed.count(".pdf (") == 20 and "skipped: 5 more files (" in printed


def test_a_hospitals_folder_without_settings_is_told_about_init(place, tmp_path):
    (folder := tmp_path / "extract").mkdir()
    (folder / "Delivery Log.csv").write_text("MOM_MRN,DELIVERY_DTTM\n7000001,2015-06-01 12:00\n")
    (folder / "smith.csv").write_text("timestamp,FHR,TOCO\n" + strip("", 120))
    assert "ctgdb init" in ingest(folder, exits=(2,)).stderr and not place.home.exists()
    assert "ctgdb init" in run("deidentify", folder, "--out", tmp_path / "out").stderr


@pytest.mark.parametrize("pattern", ["", '[tables.tracings]\nfile_name = "{mrn}_*"'], ids=["unnamed", "pattern"])
def test_a_name_that_is_not_utf8_costs_no_other_file(export, pattern):
    with (export.folder / "export.toml").open("a") as file:
        file.write(pattern)
    (export.folder / "tracings/Mu\udcf1oz_1.csv").write_text("timestamp,FHR,TOCO\n" + strip("", 120))
    (export.folder / "tracings/ward.csv").write_text(table((7000001, 110)))
    ingest(export.folder, *QUICKLY)
    assert statuses() == {"matched": 1, "unknown_mrn": 1}
