"""A team's server for tests, and ways to run and wait for other processes."""

import itertools
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

import psycopg

from ctgdb.storage.embedded.postgres import bundled_programs, find_launcher
from ctgdb.storage.rights import grant_analyst

DEBIAN_15 = Path("/usr/lib/postgresql/15/bin")
PGBOUNCER = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
PATIENCE_S = 600  # only a failing test waits this long
PASSWORD = "s3cret @/%ü"


@dataclass(frozen=True)
class TeamServer:
    """Reached over TCP with passwords. `owner` is no superuser, and may not create roles."""

    port: int
    numbers: itertools.count = field(default_factory=itertools.count)

    def url(self, database, user="owner", password=PASSWORD):
        return f"postgresql://{quote(user, safe='')}:{quote(password, safe='')}@127.0.0.1:{self.port}/{database}"

    def admin(self, database="postgres"):
        return psycopg.connect(self.url(database, "admin"), autocommit=True)

    def new_database(self):
        name = f"team{next(self.numbers)}"
        with self.admin() as admin:
            admin.execute(f"create database {name} owner owner strategy file_copy")
        return name

    def new_analyst(self, database, role):
        """The URL of a new role that has only what `ctgdb db grant` gives."""
        with self.admin() as admin:
            admin.execute(f"create role {role} login password 'secret'")
        with psycopg.connect(self.url(database), autocommit=True) as owner:
            grant_analyst(owner, role)
        return self.url(database, role, "secret")

    def answers(self):
        try:
            self.admin().close()
        except psycopg.OperationalError:
            return False
        return True


@contextmanager
def run_team_server(folder):
    """PostgreSQL 15 where Debian's package is installed, else the wheel's version."""
    launcher = find_launcher(folder, DEBIAN_15 if DEBIAN_15.is_dir() else bundled_programs())
    data = folder / "data"
    data.mkdir()
    launcher.hand_over(data)
    (folder / "password").write_text(PASSWORD, "utf-8")
    launcher.run("initdb", "-Ddata", "-Uadmin", "--pwfile=password", "-Ascram-sha-256", "-EUTF8", "--no-sync")
    server = TeamServer(free_port())
    options = [f"--port={server.port}", "--listen_addresses=127.0.0.1", "--unix_socket_directories=", "--fsync=off"]
    launcher.start("-Ddata", *options, log=folder / "log")
    wait_until(server.answers)
    try:
        with server.admin() as admin:
            admin.execute(f"create role owner login password '{PASSWORD}'")
        yield server
    finally:
        os.kill(int((data / "postmaster.pid").read_text().split()[0]), signal.SIGINT)
        wait_until(lambda: not (data / "postmaster.pid").exists())


@contextmanager
def run_pgbouncer(folder, server, mode):
    """Yields a TeamServer that leads to `server` through PgBouncer."""
    pooled = TeamServer(free_port())
    (folder / "users").write_text(f'"admin" "{PASSWORD}"\n"owner" "{PASSWORD}"\n', "utf-8")
    (folder / "pgbouncer.ini").write_text(
        f"[databases]\n* = host=127.0.0.1 port={server.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n"
        f"listen_port = {pooled.port}\nunix_socket_dir =\nauth_type = scram-sha-256\nauth_file = users\n"
        f"pool_mode = {mode}\n"
    )
    prefix = find_launcher(folder, bundled_programs()).prefix  # PgBouncer does not run as root either
    with subprocess.Popen([*prefix, PGBOUNCER, "-q", "pgbouncer.ini"], cwd=folder) as process:
        try:
            wait_until(lambda: pooled.answers() or process.poll() is not None)
            yield pooled
        finally:
            process.kill()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


@contextmanager
def python(code, *arguments, prefix=(), **options):
    """Another process, in a group of its own, which has `open_store`, `open_database` and `sys`."""
    preamble = "import sys\nfrom ctgdb.storage.store import open_database, open_store\n"
    command = [*prefix, sys.executable, "-u", "-c", preamble + code, *map(str, arguments)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, start_new_session=True, **pipes, **options) as process:
        try:
            yield process
        finally:
            process.kill()
