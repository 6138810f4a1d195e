import gzip
import zipfile

import pytest

from ctgdb_etl.settings import Settings
from ctgdb_etl.tables.files import members, on_disk, read_bytes
from ctgdb_etl.tables.table import read_table
from ctgdb_etl.tables.unreadable import Unreadable


def pack(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


def test_each_member_of_a_zip_is_a_table_under_a_path_within_it(tmp_path):
    files = {"a.csv": "mrn,x\n1,\n", "deep\\b.csv.gz": gzip.compress(b"mrn,x\n2,\n"), "/../../c.csv": "mrn,x\n3,\n"}
    path = pack(tmp_path / "march.ZIP", files | {"__MACOSX/._a.csv": "junk", "empty/": ""})
    assert members(path) == [path / "a.csv", path / "c.csv", path / "deep/b.csv.gz"]
    assert [read_table(member, Settings(), ["mrn"]).columns["mrn"][0].as_py() for member in members(path)] == [*"132"]
    assert {on_disk(member) for member in members(path)} == {path}


def test_a_replaced_zip_is_listed_anew(tmp_path):
    first, second = members(pack(tmp_path / "a.zip", {"1.csv": "old", "2.csv": "old"}))
    pack(tmp_path / "a.zip", {"1.csv": "newer", "3.csv": "newer"})
    assert read_bytes(first) == b"newer"
    with pytest.raises(Unreadable, match="no longer holds"):
        read_bytes(second)


def test_a_zip_of_one_file_or_that_cannot_be_listed_stands_for_itself(tmp_path):
    single = pack(tmp_path / "single.zip", {"1.csv": "x"})
    doubled = pack(tmp_path / "doubled.zip", {"1.csv": "x", "./1.csv": "y"})
    (damaged := tmp_path / "damaged.zip").write_bytes(single.read_bytes()[:30])
    assert [members(path) for path in (single, doubled, damaged)] == [[single], [doubled], [damaged]]
    for path, cause in ((doubled, "two files of one name"), (damaged, "damaged")):
        with pytest.raises(Unreadable, match=cause):
            read_table(path, Settings(), ["mrn"])


def test_a_member_that_is_a_bomb_costs_only_itself(tmp_path):
    bomb, sound = members(pack(tmp_path / "a.zip", {"1.csv": b"\n" * (65 << 20), "2.csv": "x"}))
    with pytest.raises(Unreadable, match="200 times"):
        read_bytes(bomb)
    assert read_bytes(sound) == b"x"
