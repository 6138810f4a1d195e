"""The embedded server, with real processes and real signals."""

import os
import shutil
import signal
import subprocess
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
from support.gate import gate_at
from support.sample_store import query, run
from support.servers import PATIENCE_S, python, wait_until

from ctgdb.errors import CtgdbError
from ctgdb.storage.embedded import postgres
from ctgdb.storage.embedded.server import server_of
from ctgdb.storage.store import open_database, open_store, store_exists

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root")
HOLD = "store = open_store(sys.argv[1]); print('open'); sys.stdin.read()"


@pytest.fixture(scope="module")
def stopped_home(tmp_path_factory):
    home = tmp_path_factory.mktemp("embedded") / "home"
    with open_store(home, access="create") as store:
        query(store, "create table note as select 'kept' as word")
    yield home
    shutil.rmtree(home)


@pytest.fixture
def home(stopped_home, tmp_path):
    """A copy of a home, as `cp -r` leaves it."""
    yield Path(shutil.copytree(stopped_home, tmp_path / "home"))
    for folder in tmp_path.glob("*/postgres"):
        server_of(folder.parent).stop(force=True)
        shutil.rmtree(folder)


def note(home):
    with open_store(home) as store:
        return query(store, "table note")


def test_it_runs_until_its_last_client_closes(home):
    first, second = open_store(home), open_store(home)
    socket_folder = Path(first.server.postmaster().socket_folder)
    first.close()
    assert query(second, "table note") == [("kept",)]
    second.close()
    second.close()
    assert not server_of(home).is_running()
    assert not socket_folder.exists()
    with pytest.raises(CtgdbError, match="closed"):
        second.connect()


def test_start_pins_it_and_stop_waits_for_clients(home):
    run("db", "start", "--home", home)
    note(home)
    assert server_of(home).is_running()
    with open_store(home) as store:
        assert "still in use" in run("db", "stop", "--home", home).stdout
        assert query(store, "select 1") == [(1,)]
    assert not server_of(home).is_running()
    assert "No embedded server" in run("db", "stop", "--home", home).stdout


def test_the_url_lets_psql_in_and_its_session_delays_the_stop(home):
    url = run("db", "url", "--home", home).stdout.strip()
    psql = [postgres.bundled_programs() / "psql", "-XAt", url, "-c", "table note"]
    assert subprocess.run(psql, capture_output=True, text=True).stdout == "kept\n"
    with psycopg.connect(url) as outsider:
        assert "still in use" in run("db", "stop", "--home", home).stdout
        assert outsider.execute("show listen_addresses").fetchone() == ("",)
    wait_until(lambda: not server_of(home).is_running())
    assert run("db", "url", "--home", home).stdout.strip() == url


def test_the_jdbc_port_demands_a_password_that_is_shown_only_when_asked(home):
    plain = run("db", "url", "--jdbc", "--home", home)
    full = run("db", "url", "--jdbc", "--show-password", "--home", home).stdout.strip()
    assert full.rpartition("password=")[2] not in plain.output
    psycopg.connect(full.removeprefix("jdbc:")).close()
    with pytest.raises(psycopg.OperationalError, match="password"):
        psycopg.connect(plain.stdout.strip().removeprefix("jdbc:"), password="wrong")
    run("db", "stop", "--force", "--home", home)
    with open_store(home) as store:
        assert query(store, "show listen_addresses") == [("",)]
        with pytest.raises(CtgdbError, match="other clients"):
            run("db", "url", "--jdbc", "--home", home)
    assert run("db", "url", "--jdbc", "--show-password", "--home", home).stdout.strip() == full


def test_it_stops_after_a_killed_client_whose_pipes_it_does_not_hold(home):
    with python(HOLD, home) as client:
        assert client.stdout.readline() == "open\n"
        with open_store(home) as store:
            pid = store.server.postmaster().pid
            os.killpg(client.pid, signal.SIGKILL)
            client.communicate(timeout=PATIENCE_S)
            assert query(store, "select 1") == [(1,)]
            assert store.server.postmaster().pid == pid
    with python(HOLD, home) as client:
        assert client.stdout.readline() == "open\n"
    wait_until(lambda: not server_of(home).is_running())


def test_a_killed_server_loses_no_commit_and_its_writer_cannot_carry_on(home):
    with open_store(home, access="write") as writer, open_store(home) as reader:
        with writer.exclusive():
            query(writer, "update note set word = 'committed'")
            os.kill(writer.server.postmaster().pid, signal.SIGKILL)
            wait_until(lambda: not writer.server.is_running())
            with pytest.raises(CtgdbError, match="was lost"):
                writer.engine.connect()
        assert query(reader, "table note") == [("committed",)]


def test_a_client_waits_out_the_recovery_from_a_killed_backend(home):
    with open_store(home) as store, closing(store.connect()) as bystander, closing(store.connect()) as victim:
        os.kill(victim.info.backend_pid, signal.SIGKILL)
        with pytest.raises(psycopg.OperationalError):
            bystander.execute("select pg_sleep(120)")
        assert query(store, "table note") == [("kept",)]


def test_a_copy_of_a_running_home_has_its_own_server(home):
    with open_store(home, access="write") as original:
        copy = shutil.copytree(home, home.with_name("copy"))
        assert (copy / "postgres/data/postmaster.pid").exists()
        query(original, "update note set word = 'changed'")
        run("db", "stop", "--force", "--home", copy)
        assert note(copy) == [("kept",)]
        assert original.server.is_running()


def test_a_running_home_can_be_moved(home):
    run("db", "start", "--home", home)
    moved = home.rename(home.with_name("moved"))
    assert note(moved) == [("kept",)]
    run("db", "stop", "--home", moved)
    assert not server_of(moved).is_running()
    assert not home.exists()


def test_another_major_version_is_refused_with_the_way_out(home):
    (home / "postgres/data/PG_VERSION").write_text("17\n")
    with pytest.raises(CtgdbError, match=r"PostgreSQL 17.*db backup.*db restore"):
        open_store(home, access="create")


def test_a_server_that_cannot_start_says_why(home):
    (home / "postgres/data/global/pg_control").unlink()
    with pytest.raises(CtgdbError, match=r"(?s)did not start.*pg_control"):
        open_store(home)


def test_the_log_holds_no_statement_or_value_and_commits_are_durable(home):
    with pytest.raises(CtgdbError, match="Confidential"):
        run("sql", "select 'Confidential'::int", "--home", home)
    assert "Confidential" not in (home / "postgres/server.log").read_text()
    durability = "select current_setting('fsync'), current_setting('synchronous_commit')"
    assert run("sql", durability, "--home", home, "--format", "csv").stdout.endswith("on,on\n")


def test_two_first_starts_at_once_after_a_killed_one_in_an_awkward_place(tmp_path):
    parent = tmp_path / "private"
    parent.mkdir(0o700)
    home = parent / ('Muñoz\'s "data", $HOME 100% ' + "x" * 150)
    hostile = os.environ | {"LANG": "xx_XX.UTF-8", "LC_ALL": "xx_XX.UTF-8", "PGPORT": "1", "PGOPTIONS": "--nonsense"}
    create = "with open_store(sys.argv[1], access='create') as store: print(store.state().database_guid)"
    first_start = gate_at(home / "postgres", "data.partial")  # the kill comes during initdb, or at the latest after it
    with first_start as gate, python(create, home, env=os.environ | gate.environment) as killed:
        wait_until((home / "postgres/data.partial/PG_VERSION").exists)
        os.killpg(killed.pid, signal.SIGKILL)
    assert not store_exists(home)
    with python(create, home, env=hostile) as one, python(create, home, env=hostile) as other:
        results = [process.communicate() for process in (one, other)]
    assert results[0] == results[1]
    assert (len(results[0][0].strip()), results[0][1]) == (36, "")
    assert store_exists(home)
    assert not server_of(home).is_running()
    assert [folder.stat().st_mode & 0o777 for folder in (parent, home)] == [0o700, 0o700]
    shutil.rmtree(home)


def require(prefix):
    if not shutil.which(prefix[0]) or subprocess.run([*prefix, "true"], capture_output=True).returncode:
        pytest.skip(f"{prefix[0]} does not work here")


@as_root
def test_where_namespaces_are_barred_root_runs_it_as_nobody_who_still_cannot_get_in(home, monkeypatch):
    require(postgres.CAPABILITY)
    with monkeypatch.context() as patch:
        patch.setattr(postgres, "NAMESPACE", ("false",))
        open_database(home.with_name("new"), access="create").close()
        with open_store(home) as store:
            assert (home / "postgres/data").stat().st_uid == postgres.NOBODY
            postmaster = store.server.postmaster()
            for path in (f"{postmaster.socket_folder}/.s.PGSQL.{postmaster.port}", home / "postgres/data"):
                assert Path(path).exists()
                assert subprocess.run(["test", "-e", path], user=postgres.NOBODY, cwd="/").returncode == 1
    assert note(home) == [("kept",)]


@as_root
def test_an_ordinary_user_needs_no_wrapper(tmp_path):
    require(postgres.NAMESPACE)
    code = "import os; print(os.geteuid(), open_database(sys.argv[1], access='create').state().revision)"
    with python(code, tmp_path / "home", prefix=postgres.NAMESPACE) as user:
        assert user.communicate() == (f"{postgres.NOBODY} None\n", "")
    assert not server_of(tmp_path / "home").is_running()
    shutil.rmtree(tmp_path / "home")


def test_a_socket_folder_that_others_could_enter_is_not_used(home):
    with open_store(home) as store:
        usual = Path(store.server.postmaster().socket_folder)
    usual.mkdir()
    usual.chmod(0o755)
    with open_store(home) as store:
        used = Path(store.server.postmaster().socket_folder)
        assert used != usual
        assert used.stat().st_mode & 0o777 == (home / "postgres").stat().st_mode & 0o777 == 0o700
    usual.rmdir()
