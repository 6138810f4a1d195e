"""The servers that hospitals run: behind a pooler, with time limits, and with rights as an administrator left them."""

import psycopg
import pytest
from alembic import command
from alembic.config import Config
from support.cli import ingest, run
from support.doc_examples import ROOT
from support.hospital import Export
from support.servers import PASSWORD, PGBOUNCER, run_pgbouncer

import ctgdb
from ctgdb.errors import CtgdbError
from ctgdb.storage.store import open_store


@pytest.fixture
def export(tmp_path):
    export = Export(tmp_path / "export").birth("A", "1")
    export.tracing("GE1", "1")
    return export.folder


@pytest.fixture
def use(tmp_path, monkeypatch):
    def use(url):
        monkeypatch.setenv("CTGDB_HOME", str(tmp_path / "home"))
        monkeypatch.setenv("CTGDB_URL", url)
        return url

    return use


@pytest.mark.skipif(not PGBOUNCER, reason="needs PgBouncer")
@pytest.mark.parametrize("mode", ["transaction", "session"])
def test_behind_pgbouncer(team_server, export, tmp_path, use, mode):
    with run_pgbouncer(tmp_path, team_server, mode) as pooler:
        url = use(pooler.url(team_server.new_database()))
        ingest(export, "--through", "combined")
        with open_store(access="write") as writer, writer.exclusive():
            assert "already running" in ingest(export, exits=(2,)).stderr
        assert "read-only" in run("sql", "delete from ctg.tracing").stderr
        with ctgdb.connect() as db:
            assert [len(db.tracings()) for _ in range(8)] == [1] * 8  # psycopg would prepare the sixth
        assert run("export", "--out", tmp_path / "out", "--stage", "combined").exit_code == 0
        done = run("db", "backup", tmp_path / "backup.zip")
        assert ("the server itself" in done.stderr, done.exit_code) == (
            (True, 2) if mode == "transaction" else (False, 0)
        )
        with psycopg.connect(url) as one, psycopg.connect(url) as other:  # the pooler's other clients
            settings = "select current_setting('transaction_read_only'), current_setting('extra_float_digits')"
            assert {client.execute(settings).fetchone() for client in (one, other)} == {("off", "1")}


def test_where_another_role_owns_public(team_server, export, tmp_path, use):
    for database in (first := team_server.new_database(), second := team_server.new_database()):
        with team_server.admin(database) as admin:
            admin.execute("alter schema public owner to admin")
    use(team_server.url(first))
    ingest(export, "--through", "raw")
    assert run("db", "backup", tmp_path / "backup.zip").exit_code == 0
    restored = ("--url", team_server.url(second), "--home", tmp_path / "restored")
    done = run("db", "restore", tmp_path / "backup.zip", *restored)
    assert done.exit_code == 0 and "alembic" not in done.output, done.output
    assert run("sql", "--format", "csv", "select status from ctg.tracing", *restored).stdout.split() == [
        "status",
        "matched",
    ]


def test_a_groups_member_works_in_the_groups_scratch_schema(team_server, use):
    database = team_server.new_database()
    with team_server.admin(database) as admin:
        admin.execute(f"create role team; create role member login password '{PASSWORD}' in role team")
    use(team_server.url(database))
    open_store(access="create").close()
    assert run("db", "grant", "team").exit_code == 0
    query = "create table mine (); select schemaname from pg_tables where tablename = 'mine'"
    assert "team" in run("sql", "--write", query, "--url", team_server.url(database, "member")).stdout


def test_alembic_finds_no_drift_as_a_role_named_ctg(team_server, use):
    with team_server.admin() as admin:
        admin.execute(f"create role ctg login password '{PASSWORD}'")
        admin.execute("create database of_ctg owner ctg")
    use(team_server.url("of_ctg", "ctg"))
    open_store(access="create").close()
    command.check(Config(ROOT / "alembic.ini"))


def test_the_servers_time_limits_do_not_end_a_writers_lock(store):
    with store.connect() as connection:
        for limit in ("transaction_timeout", "idle_in_transaction_session_timeout"):
            connection.execute(f"alter database {connection.info.dbname} set {limit} = '1h'")
    with store.exclusive():
        limits = "select current_setting('transaction_timeout'), current_setting('idle_in_transaction_session_timeout')"
        assert store._writer.execute(limits).fetchone() == ("0", "0")


def test_a_time_limit_is_told_without_a_traceback(store):
    with pytest.raises(CtgdbError, match="transaction timeout"), open_store() as reader, reader.connect() as connection:
        connection.execute("set transaction_timeout = '1ms'")
        connection.execute("select pg_sleep(600)")


def test_sql_shows_the_servers_warnings(store):
    assert "WARNING: mind" in run("sql", "do $$ begin raise warning 'mind'; end $$").stderr


def test_variables_meant_for_another_server_do_not_lock_the_embedded_one(tmp_path, monkeypatch):
    demands = {"PGCHANNELBINDING": "require", "PGREQUIREAUTH": "scram-sha-256", "PGGSSENCMODE": "require"}
    for name, value in (demands | {"PGTARGETSESSIONATTRS": "standby", "PGREQUIREPEER": "nobody else"}).items():
        monkeypatch.setenv(name, value)
    open_store(tmp_path / "home", access="create").close()
    assert run("db", "backup", tmp_path / "backup.zip", "--home", tmp_path / "home").stderr == ""
    assert run("db", "stop", "--home", tmp_path / "home").exit_code == 0
