"""The embedded server's life: it starts with its first client and, unless pinned, stops with its last.

Three file locks hold the state. The kernel releases a lock when its holder dies, and a copied home has none held:

- `control.lock`, held by whoever is starting or stopping the server;
- `running.lock`, held by the server's own processes;
- `clients.lock`, shared by every process that has the database open.
"""

import os
import signal
import socket
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from ...errors import CtgdbError
from . import data_folder
from .postgres import detach

if TYPE_CHECKING:
    from ..connection import Address, Connection

if sys.platform != "win32":
    import fcntl

POLL_S = 0.005
RECOVERY_POLL_S = 0.1  # slower, as the server logs each connection that it refuses
PATIENCE_S = 600  # recovery after a crash, or the last checkpoint, may have 2 GB of WAL to get through
UNREACHABLE_S = 30
RECOVERING = ("the database system is", "server closed the connection")  # libpq gives no code for these
LEASED = "ctgdb embedded"  # the application_name of sessions that clients.lock accounts for


@dataclass(frozen=True)
class Postmaster:
    """What the server says of itself in postmaster.pid."""

    pid: int
    port: int
    socket_folder: str
    on_tcp: bool
    ready: bool

    def address(self) -> "Address":
        place = {"host": self.socket_folder, "port": self.port}
        return place | {"user": data_folder.USER, "dbname": data_folder.DATABASE, "application_name": LEASED}

    def answers(self) -> bool:
        with socket.socket(socket.AF_UNIX) as probe:
            return probe.connect_ex(f"{self.socket_folder}/.s.PGSQL.{self.port}") == 0


@dataclass(frozen=True)
class Server:
    """The server of one home, running or not."""

    folder: Path

    def join(self) -> BinaryIO:
        """Become a client: the server is not stopped until `leave` is given this lease, or this process ends."""
        if sys.platform == "win32":
            raise CtgdbError("The embedded server needs Linux, macOS or WSL. On Windows, give --url.")
        with _reporting(self.folder):
            self.folder.mkdir(0o700, exist_ok=True)
            if self.folder.stat().st_uid != os.geteuid():
                raise CtgdbError(
                    f"The embedded server in {self.folder} belongs to another account. Run ctgdb as that account, "
                    "or take the home over with `chown -R`."
                )
            self.folder.chmod(0o700)
            lease = self._open("clients.lock")
            fcntl.flock(lease, fcntl.LOCK_SH)
            return lease

    def leave(self, lease: BinaryIO) -> None:
        fcntl.flock(lease, fcntl.LOCK_UN)  # closing is not enough if a forked child has the descriptor too
        lease.close()
        self.stop_if_unused()

    def start(self) -> Postmaster:
        """The running server, started if need be."""
        with _reporting(self.folder), self._control():
            return self._start(None)

    def connect(self) -> "Connection":
        """A session, waiting out the recovery that follows the death of one of the server's processes."""
        from ..connection import connect, without_environment

        began = time.monotonic()
        while True:
            address = without_environment(self.start().address())
            try:
                return connect(address)
            except CtgdbError as error:
                if not any(words in str(error) for words in RECOVERING) or time.monotonic() - began > PATIENCE_S:
                    raise
            time.sleep(RECOVERY_POLL_S)

    def listen_on(self, choose_port: Callable[[], int]) -> Postmaster:
        """Restart, pinned, with a loopback port."""
        with _reporting(self.folder), self._control():
            if self.in_use():
                raise CtgdbError("Opening a port restarts the embedded server. Close its other clients first.")
            self._stop()
            postmaster = self._start(choose_port())
            self.pin()
            return postmaster

    def pin(self) -> None:
        """Keep the server running without clients, until `stop` or the machine's next restart."""
        (self.folder / "pinned").touch()

    def stop(self, *, force: bool = False) -> bool:
        """Unpin the server and stop it. False if it is in use: it then stops when its clients have gone."""
        with _reporting(self.folder), self._control():
            (self.folder / "pinned").unlink(missing_ok=True)
            if force or not self.in_use():
                self._stop()
            return not self.is_running()

    def stop_if_unused(self) -> None:
        with suppress(FileNotFoundError), self._control():  # the home may have been moved or deleted under us
            if not (self.folder / "pinned").exists() and not self.in_use():
                self._stop()

    def is_running(self) -> bool:
        with _reporting(self.folder):
            return self._is_held("running.lock")

    def in_use(self) -> bool:
        """Whether a ctgdb process, or a session of any other program, has the server open."""
        if self._is_held("clients.lock"):
            return True
        postmaster = self.postmaster()
        if not (self.is_running() and postmaster and postmaster.ready):
            return False
        # The keeper seldom gets this far, and stays small without psycopg.
        from ..connection import connect, without_environment

        others = "select from pg_stat_activity where backend_type = 'client backend' and application_name <> %s"
        with suppress(CtgdbError), connect(without_environment(postmaster.address())) as connection:
            return bool(connection.execute(others, [LEASED]).fetchall())
        return postmaster.answers()  # it may have refused us because it is full

    def postmaster(self) -> Postmaster | None:
        """None until the server has written all of its pid file. Stale unless `is_running`."""
        try:
            lines = (self.folder / "data" / "postmaster.pid").read_text(errors="replace").split("\n")
            # Counted from the end, as the second line is a path, which may itself have several.
            port, socket_folder, host, _, state, _ = lines[-6:]
            return Postmaster(int(lines[0]), int(port), socket_folder, bool(host.strip()), state.strip() == "ready")
        except (FileNotFoundError, ValueError):
            return None

    def _start(self, tcp_port: int | None) -> Postmaster:
        launched = False
        began = last_sign = time.monotonic()
        while time.monotonic() - began < PATIENCE_S:
            if not self.is_running():
                if launched:
                    raise CtgdbError(f"The embedded server did not start:\n{data_folder.last_words(self.folder)}")
                self._launch(tcp_port)
                launched = True
            postmaster = self.postmaster()
            if not (postmaster and postmaster.ready):
                last_sign = time.monotonic()
            elif postmaster.answers():
                return postmaster
            elif time.monotonic() - last_sign > UNREACHABLE_S:
                raise self._elsewhere()
            time.sleep(POLL_S)
        raise CtgdbError(f"The embedded server is still not ready. See {self.folder / data_folder.LOG}.")

    def _launch(self, tcp_port: int | None) -> None:
        (self.folder / "pinned").unlink(missing_ok=True)
        with self._open("running.lock") as running:
            fcntl.flock(running, fcntl.LOCK_EX)
            data_folder.launch(self.folder, running.fileno(), tcp_port)
        keeper = [sys.executable, "-P", "-m", f"{__package__}.keeper"]
        detach(keeper, self.folder, self.folder / data_folder.LOG, dict(os.environ), None)

    def _stop(self) -> None:
        began = time.monotonic()
        signalled = None
        while self.is_running():
            postmaster = self.postmaster()
            waited = time.monotonic() - began
            # Signal only a server that answers: the pid of one in another container may be anyone's here.
            if not signalled and postmaster and postmaster.answers():
                with suppress(ProcessLookupError):
                    os.kill(postmaster.pid, signal.SIGINT)
                signalled = postmaster
            elif not signalled and waited > UNREACHABLE_S:
                raise self._elsewhere()
            elif waited > PATIENCE_S:
                raise CtgdbError(f"The embedded server has not stopped. See {self.folder / data_folder.LOG}.")
            time.sleep(POLL_S)
        if signalled:
            with suppress(OSError):
                Path(signalled.socket_folder).rmdir()

    def _elsewhere(self) -> CtgdbError:
        return CtgdbError(
            f"The embedded server of {self.folder.parent} is running but does not answer here. It may be in use on "
            "another machine or in another container. To share a database, use a team's server and --url. "
            f"Its process number is the first line of {self.folder / 'data' / 'postmaster.pid'}."
        )

    def _open(self, name: str) -> BinaryIO:
        return (self.folder / name).open("a+b")

    def _is_held(self, name: str) -> bool:
        """running.lock is held exclusively and clients.lock shared, so each is tried the other way."""
        try:
            with (self.folder / name).open("r+b") as lock:
                fcntl.flock(lock, (fcntl.LOCK_SH if name == "running.lock" else fcntl.LOCK_EX) | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
        except (FileNotFoundError, NotADirectoryError):
            pass
        return False

    @contextmanager
    def _control(self) -> Iterator[None]:
        with self._open("control.lock") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield


def server_of(home: Path) -> Server:
    return Server(home / data_folder.FOLDER)


@contextmanager
def _reporting(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CtgdbError(f"Cannot use the embedded server in {folder}: {error}") from None
