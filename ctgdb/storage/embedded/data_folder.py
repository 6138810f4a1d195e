"""The embedded server's data folder: making it, configuring it, and launching the server on it."""

import hashlib
import os
import shutil
import stat
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from ...errors import CtgdbError
from ..durable import sync
from .postgres import MAJOR, Launcher, bundled_programs, find_launcher

FOLDER = "postgres"  # in the home
USER = "ctgdb"
DATABASE = "postgres"
SOCKET_PORT = 5432  # only part of the socket's name
LOG = "server.log"
LOG_LIMIT_BYTES = 1 << 20
SOCKET_PARENT = Path("/tmp")  # not TMPDIR: a socket's path has about 100 bytes at most
SYNC_THREADS = 16
# Only while the files are made: initdb starts a server several times, and a small one starts sooner.
INITDB_SETTINGS = ("shared_buffers=8MB", "max_connections=10", "wal_level=minimal", "max_wal_senders=0")

SETTINGS = """\
# Written by ctgdb at every start. To change a setting, use ALTER SYSTEM.
shared_buffers = 256MB
work_mem = 64MB
maintenance_work_mem = 256MB
random_page_cost = 1.1
jit = off
io_method = sync
timezone = UTC
log_timezone = UTC

# Few checkpoints and little WAL for bulk loads. fsync and synchronous_commit stay on.
wal_level = minimal
max_wal_senders = 0
max_logical_replication_workers = 0
max_wal_size = 2GB
checkpoint_timeout = 15min

# In the data folder, where no other account can open it and a container's small /dev/shm does not limit it.
dynamic_shared_memory_type = mmap

# Statements and their errors can quote data, so only the server's own life is logged.
log_min_messages = log
log_min_error_statement = panic
log_error_verbosity = terse
log_checkpoints = off

# A killed client's query, and its locks, end soon after it.
client_connection_check_interval = 1s
"""
ACCESS_RULES = """\
# Written by ctgdb at every start. Only the owner can enter the socket's folder.
local all all trust
host all all 127.0.0.1/32 scram-sha-256
"""


def exists(folder: Path) -> bool:
    try:
        (folder / "data").stat()
    except (FileNotFoundError, NotADirectoryError):
        return False
    except PermissionError:
        raise CtgdbError(f"The embedded server in {folder} belongs to another account.") from None
    return True


def launch(folder: Path, running_lock: int, tcp_port: int | None) -> None:
    """Start the server, making its files first if need be. Its processes hold `running_lock` as long as they live."""
    launcher = find_launcher(folder, bundled_programs())
    data = folder / "data"
    if not exists(folder):
        _initialize(launcher, data, running_lock)
    _check_version(data)
    launcher.hand_over(data)
    # We hold the running lock, so a pid file is left from a crash or a copy, and may name any process by now.
    (data / "postmaster.pid").unlink(missing_ok=True)
    (data / "postgresql.conf").write_text(SETTINGS)
    (data / "pg_hba.conf").write_text(ACCESS_RULES)
    log = folder / LOG
    if log.exists() and log.stat().st_size > LOG_LIMIT_BYTES:
        log.replace(folder / f"{LOG}.old")
    launcher.start(
        *("-D", str(data)),
        *("-k", str(_socket_folder(running_lock))),
        *("-p", str(tcp_port or SOCKET_PORT)),
        f"--listen_addresses={'127.0.0.1' if tcp_port else ''}",
        "--unix_socket_permissions=0700",
        log=log,
        holding=running_lock,
    )


def last_words(folder: Path) -> str:
    """The end of the server's log."""
    return "\n".join((folder / LOG).read_text(errors="replace").splitlines()[-5:])


def _initialize(launcher: Launcher, data: Path, running_lock: int) -> None:
    partial = data.with_name("data.partial")
    if partial.exists():
        shutil.rmtree(partial)
    partial.mkdir(0o700)
    launcher.hand_over(partial)
    launcher.run(
        "initdb",
        f"--pgdata={partial.name}",
        f"--username={USER}",
        "--auth=reject",
        "--encoding=UTF8",
        "--locale=C",
        "--locale-provider=builtin",
        "--builtin-locale=C.UTF-8",
        *(f"--set={setting}" for setting in INITDB_SETTINGS),
        "--no-sync",  # it would wait for each of a thousand files in turn
        holding=running_lock,
    )
    with ThreadPoolExecutor(SYNC_THREADS) as threads:
        list(threads.map(sync, [*partial.rglob("*"), partial]))
    partial.rename(data)
    sync(data.parent)


def _check_version(data: Path) -> None:
    try:
        version = (data / "PG_VERSION").read_text(errors="replace").strip()
    except FileNotFoundError:
        raise CtgdbError(f"{data} is damaged: it has no PG_VERSION. Restore a backup into a new home.") from None
    if version != str(MAJOR):
        raise CtgdbError(
            f"{data} was made by PostgreSQL {version}, and this ctgdb embeds PostgreSQL {MAJOR}. Nothing was changed. "
            "Run `ctgdb db backup` with the ctgdb that made it, then `ctgdb db restore` into a new home with this one."
        )


def _socket_folder(running_lock: int) -> Path:
    """An empty private folder. Its name follows the lock's inode, so it outlasts a restart and differs in a copy."""
    lock = os.fstat(running_lock)
    name = hashlib.sha256(f"{os.geteuid()} {lock.st_dev} {lock.st_ino}".encode()).hexdigest()[:12]
    folder = SOCKET_PARENT / f"ctgdb-{name}"
    with suppress(FileExistsError):
        folder.mkdir(0o700)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.geteuid() or found.st_mode & 0o077:
        return Path(tempfile.mkdtemp(prefix="ctgdb-", dir=SOCKET_PARENT))  # someone else took the name
    for stale in folder.iterdir():
        stale.unlink()
    return folder
