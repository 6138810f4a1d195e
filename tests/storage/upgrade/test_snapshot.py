import runpy
from pathlib import Path

from support.sample_store import query

from ctgdb.storage.store import open_database, open_store
from ctgdb.storage.upgrade import migrate
from ctgdb.storage.upgrade.snapshot import SNAPSHOT, create_from_snapshot

SCRIPT = runpy.run_path(str(Path(__file__).parents[3] / "tools/write_snapshot.py"))


def test_the_snapshot_is_not_stale(store):
    is_current = SNAPSHOT.read_text(encoding="utf-8") == SCRIPT["render"](store)
    assert is_current, "sql/snapshot.sql is stale: run python tools/write_snapshot.py"


def test_a_new_embedded_database_equals_a_migrated_one(store, tmp_path, monkeypatch):
    monkeypatch.delenv("CTGDB_URL")
    monkeypatch.delattr(migrate, "upgrade")
    with open_store(tmp_path / "home", access="create") as new:
        assert new.state().is_current
        assert SCRIPT["dump"](new).splitlines() == SCRIPT["dump"](store).splitlines()


def test_a_database_with_a_schema_of_ours_is_left_to_the_migrations(place):
    with open_database(access="create") as store:
        query(store, "create schema ctg")
        with store.transaction() as connection:
            assert create_from_snapshot(connection).revision is None
        assert query(store, "select from pg_tables where schemaname in ('early', 'ctg', 'public')") == []
