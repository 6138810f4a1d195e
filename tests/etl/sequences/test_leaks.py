"""No identifier, and no digest that would confirm a guess at one, reaches a researcher from any kind of input."""

import pytest
from support.cli import ingest, run
from support.hospital import Export, statuses
from support.leaks import find_leaks
from support.sequences.model import File, Folder, mrn

NAME, MRN = "Muñoz", "7301945866"


def write_export(folder):
    export = Export(folder).birth("BABY-0001", MRN, mother_name=NAME)
    export.tracing("STRIP-0001", MRN, name=MRN, minutes=20)
    export.write("clinical/uds.csv", [["infant_id", "time", "substance"], ["BABY-0001", "2015-06-01 10:00", NAME]])
    cut = export.tracing("STRIP-0002", "7301945877", name="7301945877")
    cut.write_bytes(cut.read_bytes()[:-500] + NAME.encode())
    return {"matched": 1, "unreadable": 1}, [MRN, "7301945877"]


def write_lake(folder):
    Folder("lake", folder).write_tables(folder, {1: (0, 3400), 2: (0, 3500)}, {}, weights=True)
    File("lake", mrn(1), {(1, -1): 140, (2, -1): 150}).write(folder)
    (folder / f"{mrn(2)}.parquet").write_bytes(b"PAR1 cut")
    return {"matched": 2}, [mrn(1), mrn(2)]


def assert_nothing_identifies(place, sources, *, deliveries=(), also=()):
    """Nor does a backup or an export of the database."""
    (shared := place.home.with_name("shared")).mkdir()
    for command in (("db", "backup", shared / "backup.zip"), ("export", "--out", shared / "export")):
        done = run(*command)
        assert done.exit_code == 0, done.output
    files = [path for path in sources.rglob("*") if path.is_file()]
    secrets = [NAME, "2015-06-01", str(sources), *map(str, files), *also]
    assert find_leaks(secrets, url=place.url, folders=[place.home, shared, *deliveries]) == []


@pytest.mark.parametrize("delivered", [False, True])
@pytest.mark.parametrize("write", [write_export, write_lake])
def test_an_identified_source_leaks_nothing(ready, tmp_path, write, delivered):
    source, deliveries, printed = tmp_path / "source", [tmp_path / "delivery"] * delivered, ""
    expected, mrns = write(source)
    if delivered:
        printed = run("deidentify", source, "--out", *deliveries, "--jobs", 1).output
    printed += ingest(*deliveries or [source], exits=(0, 1)).output
    assert statuses() == expected
    ids = ["BABY-0001", "BABY001", "STRIP-0001", "STRIP-0002"]
    assert_nothing_identifies(ready, source, deliveries=deliveries, also=[*mrns, *ids])
    assert find_leaks([NAME, *mrns, *ids], printed=printed) == []


def test_public_files_named_after_patients_leak_nothing(ready, tmp_path):
    source = tmp_path / "source"
    files = [File("plain", f"Inés {NAME}", {(1, -1): 140}), File("wfdb", f"ctg_{MRN}", {(2, -1): 150})]
    for file in files:
        file.write(source)
    (damaged := source / f"{NAME}, Ana.csv").write_text(f"FHR,UC\n140,10\n{NAME},10\n")
    ingest(source, exits=(1,))
    assert statuses() == {"matched": 2, "unreadable": 1}
    paths = [damaged, *(path for file in files for path in file.paths(source))]
    assert_nothing_identifies(ready, source, also=[MRN, *paths])
