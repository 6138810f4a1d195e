import json
import os
import signal
import traceback

import pytest
import sqlalchemy as sa
from support.sample_store import fill, query, run
from support.servers import PASSWORD, free_port, python, wait_until

from ctgdb.errors import CtgdbError
from ctgdb.storage.connection import parse_url
from ctgdb.storage.store import open_store, store_exists
from ctgdb.storage.urls import libpq_url

LOCK = "from pg_locks, pg_database d where locktype = 'advisory' and d.oid = database and datname = current_catalog"


@pytest.mark.parametrize("access", ["read", "write"])
def test_a_missing_embedded_database_is_not_created(access, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(CtgdbError, match=r"no ctgdb database in .*ctgdb-data.*ctgdb ingest"):
        open_store(access=access)
    assert not store_exists()
    assert not list(tmp_path.iterdir())


def test_only_create_makes_the_schema_and_the_home(place):
    with pytest.raises(CtgdbError, match="no ctgdb database"):
        open_store(access="write")
    assert not store_exists()
    assert not place.home.exists()
    with open_store(access="create") as store:
        assert store.home == place.home
        assert json.loads((place.home / "ctgdb.json").read_text())["database_guid"] == store.state().database_guid
    assert store_exists()


def test_a_file_in_place_of_the_home_is_explained(tmp_path):
    (tmp_path / "home").touch()
    with pytest.raises(CtgdbError, match="not a folder"):
        open_store(tmp_path / "home", access="create")


def test_read_access_changes_nothing(store):
    with open_store() as reader, reader.engine.connect() as connection:
        for statement in ("delete from ctg.tracing", "commit; delete from ctg.tracing"):
            with pytest.raises(sa.exc.DBAPIError, match="read-only"):
                connection.exec_driver_sql(statement)
            connection.rollback()


def test_opening_a_current_database_imports_no_alembic(store):
    with python("open_store(access='create').close(); print('alembic' in sys.modules)") as process:
        assert process.communicate() == ("False\n", "")


def test_a_second_writer_is_refused_until_the_first_dies_even_if_its_worker_lives(store):
    code = """
import os
with open_store(access='write') as store, store.exclusive():
    if os.fork() == 0:
        print('forked')
    sys.stdin.read()
"""
    with python(code) as writer:
        assert writer.stdout.readline() == "forked\n"
        with pytest.raises(CtgdbError, match="already running"), store.exclusive():
            pass
        assert run("sql", "select 1").exit_code == 0
        writer.kill()
        wait_until(lambda: not query(store, f"select {LOCK}"))
        with store.exclusive():
            os.killpg(writer.pid, signal.SIGKILL)


def test_a_transaction_gets_a_new_connection_when_the_kept_one_has_been_ended(store):
    with store.transaction() as connection:
        first = connection.info.backend_pid
    with store.transaction() as connection:
        assert connection.info.backend_pid == first
    query(store, f"select pg_terminate_backend({first}, 600000)")
    with store.transaction() as connection:
        assert connection.execute("select 1").fetchall() == [(1,)]


def test_a_writer_that_lost_its_lock_cannot_commit(store):
    end_lock = f"select pg_terminate_backend(pid, 600000) {LOCK}"
    with store.exclusive(), pytest.raises(CtgdbError, match="was lost"), store.engine.begin() as connection:
        connection.exec_driver_sql("create table late ()")
        connection.exec_driver_sql(end_lock)
    with store.exclusive(), pytest.raises(CtgdbError, match="was lost"), store.transaction() as connection:
        connection.execute(f"create table late (); {end_lock}")
    assert query(store, "select to_regclass('late')") == [(None,)]


def test_a_home_is_not_written_for_another_database(store, new_place):
    fill(store)
    empty = new_place()
    with pytest.raises(CtgdbError, match="another database"):
        open_store(store.home, empty.url, access="create")
    assert not store_exists(empty.home, empty.url)
    open_store(empty.home, empty.url, access="create").close()
    with open_store(store.home, empty.url, access="write") as crossed:  # noqa: SIM117
        with pytest.raises(CtgdbError, match="another database"), crossed.exclusive():
            pass


def test_forgetting_the_url_makes_no_embedded_server(store, monkeypatch):
    fill(store)
    monkeypatch.delenv("CTGDB_URL")
    with pytest.raises(CtgdbError, match="--url"):
        open_store(access="create")
    assert not (store.home / "postgres").exists()


def test_a_database_is_queried_but_not_loaded_without_its_home(store, tmp_path):
    fill(store)
    with open_store(tmp_path / "elsewhere") as reader:
        assert query(reader, "select count(*) from ctg.tracing") == [(1,)]
    with pytest.raises(CtgdbError, match="are not in"):
        open_store(tmp_path / "elsewhere", access="create")
    assert not (tmp_path / "elsewhere").exists()


def test_a_lost_marker_is_written_again_and_a_newer_one_refused(store):
    fill(store)
    marker = store.home / "ctgdb.json"
    before = marker.read_text()
    marker.write_text('{"format": 2}')
    with pytest.raises(CtgdbError, match="newer ctgdb"):
        open_store(access="create")
    marker.write_text("[")
    with pytest.raises(CtgdbError, match="damaged"):
        open_store(access="create")
    marker.unlink()
    open_store(access="create").close()
    assert marker.read_text() == before


@pytest.mark.parametrize("scheme", ["postgres", "postgresql+psycopg", "postgresql+psycopg2"])
def test_other_spellings_of_the_scheme(scheme, store):
    open_store(url=os.environ["CTGDB_URL"].replace("postgresql", scheme, 1)).close()


def test_no_failure_shows_the_password(team_server, tmp_path):
    place = f"127.0.0.1:{team_server.port}"
    causes = {
        f"postgresql://owner:hunter2@{place}/postgres": "password authentication failed",
        f"postgresql://owner:hunter2@127.0.0.1:{free_port()}/postgres": "refused",
        team_server.url("absent"): '"absent" does not exist',
        f"postgresql://owner:x@hunter2@{place}/postgres": "must look like",
        f"postgresql://owner:hunter2/x@{place}/postgres": "must look like",
        f"postgresql://owner:hunter2%zz@{place}/postgres": "must look like",
        f"mysql://owner:hunter2@{place}/postgres": "must look like",
    }
    for url, cause in causes.items():
        with pytest.raises(CtgdbError, match=cause) as caught:
            open_store(tmp_path, url)
        shown = "".join(traceback.format_exception(caught.value))
        assert "hunter2" not in shown
        assert PASSWORD[:6] not in shown


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://ann%40x:p%2F%20w@db.example:6432/my%20db?sslmode=require",
        "postgresql://ann@[::1]:5432/ctg",
        "postgresql://ann@/ctg?host=/run/a%20b&port=5433",
        "postgresql:///ctg",
    ],
)
def test_a_url_is_printed_as_it_was_read(url):
    assert parse_url(libpq_url(parse_url(url))) == parse_url(url)


@pytest.mark.parametrize(
    "url", ["postgres://ann:hunter2@localhost/ctg", "postgres://ann@localhost/ctg?password=hunter2"]
)
def test_db_url_prints_a_password_only_when_asked(url):
    assert run("db", "url", "--url", url).stdout == "postgresql://ann@localhost/ctg\n"
    assert run("db", "url", "--url", url, "--jdbc").stdout == "jdbc:postgresql://localhost/ctg?user=ann\n"
    assert run("db", "url", "--url", url, "--show-password").stdout == "postgresql://ann:hunter2@localhost/ctg\n"
