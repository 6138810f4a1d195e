import hashlib
import json
import shutil
from zipfile import ZipFile

import pytest
from support.sample_store import contents, fill, query, run

from ctgdb.errors import CtgdbError
from ctgdb.storage.backup import restore
from ctgdb.storage.store import open_store, store_exists

KEYS = "select conname, pg_get_constraintdef(oid) from pg_constraint where contype = 'f' order by 1"


@pytest.fixture(scope="module")
def source(new_place):
    place = new_place(migrated=True)
    with open_store(place.home, place.url, access="create") as store:
        fill(store)
        (place.home / "vault").mkdir()
        (place.home / "vault/crosswalk").write_text("identified")
        run("db", "backup", place.home.parent / "b.zip", "--home", place.home, "--url", place.url)
        yield store


@pytest.fixture
def backup(source):
    return source.home.parent / "b.zip"


def altered(backup, path, change):
    """A copy whose members, a dict of name and bytes, went through `change`."""
    with ZipFile(backup) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(members)
    with ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def test_a_backup_is_private_and_holds_only_tables_and_listed_files(backup):
    assert backup.stat().st_mode & 0o777 == 0o600
    with ZipFile(backup) as archive:
        assert {name.split("/")[0] for name in archive.namelist()} == {
            "manifest.json",
            "definitions.json",
            "tables",
            "signals",
        }


def test_to_a_teams_server_and_back_to_an_embedded_one(source, backup, team_server, tmp_path):
    team = ["--home", tmp_path / "team", "--url", team_server.url(team_server.new_database())]
    run("db", "restore", backup, *team)
    assert run("verify", *team).exit_code == 0
    run("db", "backup", tmp_path, *team)
    run("db", "restore", tmp_path, "--home", tmp_path / "embedded")
    with open_store(tmp_path / "embedded", access="create") as restored:
        assert contents(restored) == contents(source)
        assert query(restored, KEYS) == query(source, KEYS)
        assert restored.state().database_guid != source.state().database_guid
    shutil.rmtree(tmp_path / "embedded")


def test_tables_without_rows_are_an_empty_target_and_a_used_one_is_refused(source, backup, store):
    run("db", "restore", backup)
    with pytest.raises(CtgdbError, match="not empty"):
        run("db", "restore", backup)
    assert contents(store) == contents(source)


def test_another_databases_home_is_refused(source, backup, place):
    with pytest.raises(CtgdbError, match=r"home .* is not empty"):
        run("db", "restore", backup, "--home", source.home)


def test_an_interrupted_restore_can_be_run_again(source, backup, place, monkeypatch):
    def interrupt(path):
        path.write_bytes(b"half")
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(restore, "sync", interrupt)
        assert run("db", "restore", backup).exit_code
    assert not store_exists()
    run("db", "restore", backup)
    with open_store() as restored:
        assert contents(restored) == contents(source)


def change_a_row(members):
    members["tables/early.infant.tsv"] = members["tables/early.infant.tsv"].replace(b"3400", b"3401")


def change_a_file(members):
    members[max(name for name in members if name.endswith(".parquet"))] += b"x"


def point_outside(members):
    name = next(name for name in members if name.endswith(".parquet"))
    members["signals/../../escaped"] = members.pop(name)
    listing = members["tables/ctg.signal_file.tsv"].replace(name.encode(), b"signals/../../escaped")
    manifest = json.loads(members["manifest.json"])
    for table in manifest["tables"]:
        if table["name"] == "ctg.signal_file":
            table["sha256"] = hashlib.sha256(listing).hexdigest()
    members.update({"tables/ctg.signal_file.tsv": listing, "manifest.json": json.dumps(manifest)})


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (change_a_row, "early.infant.tsv does not match its checksum"),
        (change_a_file, "parquet does not match its checksum"),
        (point_outside, "outside the signals folder"),
        (lambda members: members.pop("tables/ctg.tracing.tsv"), "lacks tables/ctg.tracing"),
        (lambda members: members.update({"definitions.json": "[]"}), "definitions.json does not match"),
        (lambda members: members.pop("manifest.json"), "not a ctgdb backup"),
        (lambda members: members.update({"manifest.json": '{"format": 3}'}), "newer ctgdb"),
    ],
)
def test_a_damaged_backup_restores_nothing(change, reason, backup, store, tmp_path):
    with pytest.raises(CtgdbError, match=reason):
        run("db", "restore", altered(backup, tmp_path / "bad.zip", change))
    assert query(store, "table ctg.tracing") == []
    assert not list(store.home.rglob("*.parquet"))
    assert not (store.home.parent / "escaped").exists()


def test_a_cut_or_missing_backup_creates_no_home(backup, tmp_path):
    (tmp_path / "cut.zip").write_bytes(backup.read_bytes()[:-100])
    for name, reason in (("cut.zip", "damaged"), ("absent.zip", "No such file")):
        with pytest.raises(CtgdbError, match=reason):
            run("db", "restore", tmp_path / name, "--home", tmp_path / "home")
    assert not (tmp_path / "home").exists()


def test_a_backup_replaces_no_file_and_copies_no_damage(store, backup, tmp_path):
    with pytest.raises(CtgdbError, match="exists already"):
        run("db", "backup", backup)
    with pytest.raises(CtgdbError, match="cannot lie in"):
        run("db", "backup", store.home / "signals/b.zip")
    fill(store)[0].write_bytes(b"rot")
    with pytest.raises(CtgdbError, match="ctgdb verify"):
        run("db", "backup", tmp_path / "b.zip")
    assert not list(tmp_path.iterdir())
