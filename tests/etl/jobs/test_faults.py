"""Real processes, killed for real. Whatever happens, the next run must leave what an unbroken run leaves."""

import os
import shutil
import signal
import socket
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace

import psutil
import pytest
from support.cli import COMMAND, ingest, run, start
from support.gate import gate_at
from support.hospital import assert_files_match_rows, rows, value
from support.servers import PATIENCE_S, free_port, wait_until

from ctgdb.storage.embedded.server import server_of
from ctgdb_etl.demo.export import write_export

BIRTHS = 24
# Without GUIDs, which are random. Birth weight and status tell the tracings apart.
CONTENTS = """
select concat_ws(' ', i.birth_weight_g, t.status, t.stage, t.error,
    (select string_agg(stage || samples, ' ' order by stage) from ctg.signal_file where trace_guid = t.trace_guid),
    (select md5(string_agg((to_jsonb(e) - 'trace_guid')::text, '' order by event_type, start_s))
        from patterns.event as e where trace_guid = t.trace_guid),
    (select md5(string_agg((to_jsonb(f) - 'trace_guid')::text, '' order by epoch_start_s))
        from ctg.epoch_features as f where trace_guid = t.trace_guid))
from ctg.tracing as t full join early.infant as i using (infant_guid) order by 1
"""
HALF_STORED = """
select trace_guid from ctg.tracing as t
where stage = 'features' and not exists (select from patterns.event where trace_guid = t.trace_guid)
"""


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    write_export(folder := tmp_path_factory.mktemp("export"), births=BIRTHS, hours=2)
    return folder


@pytest.fixture(scope="module")
def unbroken(new_place, export):
    place = new_place(migrated=True)
    ingest(export, "--home", place.home, "--url", place.url, "--vault", place.vault, exits=(1,))
    return rows(CONTENTS, place)


@pytest.fixture
def embedded(place, monkeypatch):
    """A home with a server of its own, which a test may kill."""
    yield replace(place, url="").use(monkeypatch)
    run("db", "stop", "--force")


@pytest.fixture
def midway(ready):
    with after_files(ready, 5) as gate:
        yield gate


def after_files(place, number):
    """A gate that holds each worker with a signal file written but not yet renamed."""
    return gate_at(place.home / "signals", "*/*/*.parquet", number)


@contextmanager
def ingesting(export, gate, *options):
    """An ingest on two workers that has come as far as the gate, and cannot end until that opens."""
    with start("ingest", export, *(options or ("--jobs", 2)), **gate.environment) as process:
        try:
            wait_until(lambda: gate.held() or process.poll() is not None)
            assert process.poll() is None, process.stdout.read()
            yield process
        finally:
            process.kill()


def ending(process):
    output = process.communicate(timeout=PATIENCE_S)[0]
    assert "Traceback" not in output, output
    return process.returncode, output


def assert_finishes(place, export, unbroken):
    ingest(export, exits=(1,))
    assert rows(CONTENTS, place) == unbroken
    assert_files_match_rows(place)
    assert run("verify").exit_code == 0


def test_killed_at_any_moment_from_the_first_start_on(embedded, export, unbroken):
    moments = [gate_at(embedded.home / "postgres", "data.partial"), gate_at(embedded.vault, "vault.sqlite")]
    for moment in (*moments, after_files(embedded, 5), after_files(embedded, 2 * BIRTHS)):
        with moment as gate, ingesting(export, gate) as process:
            process.kill()
            assert ending(process)[0] == -signal.SIGKILL  # which waits for the workers too: they hold its output
    assert 0 < value("select count(*) from ctg.tracing where stage = 'features'") < BIRTHS
    guids = set(rows("select infant_guid from early.infant union select trace_guid from ctg.tracing"))
    assert not rows(HALF_STORED)
    assert_finishes(embedded, export, unbroken)
    assert guids <= set(rows("select infant_guid from early.infant union select trace_guid from ctg.tracing"))


def test_ctrl_c_and_a_second_ingest_and_an_analyst(ready, export, unbroken, midway):
    with ingesting(export, midway) as process:
        assert "already running" in ingest(export, exits=(2,)).stderr
        assert rows("select count(*) from early.study_group") == [(BIRTHS + 1,)] and not rows(HALF_STORED)
        os.killpg(process.pid, signal.SIGINT)
        assert ending(process)[0] == 130
    assert_finishes(ready, export, unbroken)


def test_a_killed_worker_costs_nothing(ready, export, unbroken, midway):
    with ingesting(export, midway) as process:
        os.kill(midway.held()[0], signal.SIGKILL)
        midway.open()
        assert ending(process)[0] == 1
    assert rows(CONTENTS) == unbroken
    assert_files_match_rows(ready)


def test_a_killed_server(embedded, export, unbroken):
    with after_files(embedded, 5) as gate, ingesting(export, gate) as process:
        server = psutil.Process(server_of(embedded.home).postmaster().pid)
        for each in (server, *server.children()):
            with suppress(psutil.NoSuchProcess):  # it has noticed the first death
                each.kill()
        gate.open()
        code, output = ending(process)
        assert code == 2 and "database" in output
    assert_finishes(embedded, export, unbroken)


@pytest.mark.parametrize(("full", "size"), [("home", "600k"), ("vault", "64k")])
def test_a_full_disk(ready, export, unbroken, full, size):
    (folder := getattr(ready, full)).mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", f"size={size}", "tmpfs", folder]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("only root can make a small disk")
    try:
        code, output = ending(start("ingest", export, "--jobs", 2))
        assert code == 2 and ("No space left" in output or "disk is full" in output)
        subprocess.run(["mount", "-o", "remount,size=100m", folder], check=True)
        assert_finishes(ready, export, unbroken)
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_a_cluster_gives_the_same_though_a_worker_dies(ready, export, unbroken, midway, tmp_path):
    address, dask = f"tcp://127.0.0.1:{(port := free_port())}", COMMAND.with_name("dask")
    quiet = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--host", "127.0.0.1"]
    worker = ["worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path]
    with ExitStack() as stack:
        for arguments in (["scheduler", "--port", str(port)], worker, worker):
            command, environment = [dask, *arguments, *quiet], os.environ | midway.environment
            member = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL, env=environment))
            stack.callback(member.kill)
        wait_until(lambda: listens(port))
        with ingesting(export, midway, "--scheduler", address) as process:
            os.kill(midway.held()[0], signal.SIGKILL)
            midway.open()
            assert ending(process)[0] == 1
        assert rows(CONTENTS) == unbroken
        assert run("reprocess", "--stage", "repaired", "--scheduler", address).exit_code == 0
        assert rows(CONTENTS) == unbroken
        assert_files_match_rows(ready)
