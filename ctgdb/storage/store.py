"""A store: a database, embedded or not, and the home that holds its signal files."""

import os
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Literal, Self

import psycopg

from ..errors import CtgdbError
from .connection import NO_TIME_LIMITS, Connection, cause, connect, describe, is_pooled, parse_url
from .embedded import data_folder
from .embedded.server import server_of
from .home import holds_signals, make_home, read_marker, resolve, write_marker
from .upgrade.revisions import WRITER_LOCK, State, read_state
from .upgrade.snapshot import create_from_snapshot

if TYPE_CHECKING:
    import sqlalchemy as sa

Access = Literal["read", "write", "create"]

# The writer's lock belongs to a transaction that stays open, since a pooler would lend a session's lock to others.
# It waits long enough for the server to notice that the last writer was killed. It is idle for hours, and must outlast
# that but not its holder's machine.
WRITER_TRANSACTION = f"""begin isolation level read committed; {NO_TIME_LIMITS};
    set local lock_timeout = '2s'; set local tcp_keepalives_idle = 60"""
# PostgreSQL's "$user" finds only the login's own scratch schema, and not that of a group which was granted as a whole.
GROUP_SCHEMAS = """
select set_config(
    'search_path', '"$user", ' || string_agg(quote_ident(nspname), ', ' order by nspname) || ', public', false)
from pg_namespace as n join pg_roles as r on rolname = nspname
where rolname <> current_user and pg_has_role(r.oid, 'usage') and has_schema_privilege(n.oid, 'create')
    and not pg_has_role(nspowner, 'usage') and current_setting('search_path') = '"$user", public'
having count(*) > 0
"""
TIMED_OUT = ("25P03", "25P04")  # SQLSTATEs: a transaction was idle, or open, for longer than the server allows

_writers: set[Connection] = set()


class Store:
    """Made by `open_store`. The embedded server runs at least until this is closed."""

    def __init__(self, home: Path, url: str | None, *, read_only: bool) -> None:
        self.home = home
        self.server = None if url else server_of(home)
        self._address = parse_url(url) if url else {}
        self.name = describe(self._address) if url else str(home)
        self._read_only = read_only
        self._writer: Connection | None = None
        self._idle: list[Connection] = []  # those of `transaction`
        self._cleanup = ExitStack()
        self._finalizer = weakref.finalize(self, _clean_up, self._cleanup, os.getpid())
        if self.server:
            self._cleanup.callback(self.server.leave, self.server.join())

    @cached_property
    def engine(self) -> "sa.Engine":
        import sqlalchemy as sa  # imported late: it would take a third of the time of `ctgdb sql`

        engine = sa.create_engine(
            "postgresql+psycopg://",
            creator=self._pooled_connection,
            pool_pre_ping=True,
            hide_parameters=True,
            use_native_hstore=False,
        )
        sa.event.listen(engine, "commit", lambda _: self._check_still_writer())
        self._cleanup.callback(engine.dispose)
        return engine

    def connect(self) -> Connection:
        """A psycopg connection in autocommit mode, outside the engine's pool. The caller closes it."""
        if not self._finalizer.alive:
            raise CtgdbError("The database has been closed.")
        self._check_still_writer()
        connection = self.server.connect() if self.server else connect(self._address)
        connection.read_only = self._read_only or None
        if not is_pooled(connection):  # a pooler would pass a session's settings on to its other clients
            if self._read_only:
                connection.execute("set default_transaction_read_only = on")
            if not self.server:
                connection.execute(GROUP_SCHEMAS)
        return connection

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """One transaction, on a connection that is kept for the next."""
        if not (self._idle and _answers(connection := self._idle.pop())):
            self._cleanup.callback((connection := self.connect()).close)
        try:
            with connection.transaction():
                yield connection
                self._check_still_writer()
        finally:
            self._idle.append(connection)

    def state(self) -> State:
        with self.connect() as connection:
            return read_state(connection)

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        """Be the only writer of this database and its signal files. The lock ends with its holder."""
        if self._writer:
            yield
            return
        with self.writer_lock():
            self.check_home()
            yield

    @contextmanager
    def writer_lock(self) -> Iterator[None]:
        """The lock of `exclusive`, for a caller that cannot yet expect the home to match the database."""
        connection = self.connect()
        try:
            connection.execute(WRITER_TRANSACTION)
            try:
                connection.execute("select pg_advisory_xact_lock(%s)", [WRITER_LOCK])
            except psycopg.errors.LockNotAvailable:
                raise CtgdbError(
                    f"Another ctgdb command is already running on {self.name}, and only one may write at a time. "
                    "Try again when it has finished."
                ) from None
            self._writer = connection
            _writers.add(connection)
            yield
        finally:
            self._writer = None
            _writers.discard(connection)
            with suppress(psycopg.Error):  # closing would free the lock too, but not at once
                connection.execute("rollback")
            connection.close()

    def check_home(self) -> None:
        """Refuse a home that is not this database's. A writer also claims one that is nobody's yet."""
        state, marked = self.state(), read_marker(self.home)
        if marked and marked == state.database_guid:
            return
        listed = None
        if state.database_guid:
            with self.connect() as connection:
                [(listed,)] = connection.execute("select (select path from ctg.signal_file limit 1)")
        if listed is None and holds_signals(self.home):
            raise _foreign_home(self.home)
        if listed is not None and (marked or not (self.home / listed).exists()):
            raise CtgdbError(
                f"The signal files of the database {self.name} are not in {self.home}. "
                "Give --home (or CTGDB_HOME) the home that it was loaded with."
            )
        if state.database_guid and not self._read_only:
            make_home(self.home, private=self.server is not None)
            write_marker(self.home, state.database_guid)

    def close(self) -> None:
        self._finalizer()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        self.close()
        # A lost server, a full disk, a time limit or a missing right is no bug, so it gets a message and no traceback.
        original = getattr(error, "orig", error)
        if isinstance(original, psycopg.Error) and (
            isinstance(original, psycopg.OperationalError | psycopg.errors.InsufficientPrivilege)
            or original.sqlstate in TIMED_OUT
        ):
            raise CtgdbError(f"The database {self.name} could not go on: {cause(original)}") from None

    def _pooled_connection(self) -> Connection:
        connection = self.connect()
        connection.autocommit = False
        return connection

    def _check_still_writer(self) -> None:
        """A restart of the server frees the lock, so a writer must not just reconnect and carry on."""
        if self._writer and not _answers(self._writer):
            raise CtgdbError(f"The connection to the database {self.name} was lost. Run the command again.")


def open_store(home: Path | str | None = None, url: str | None = None, *, access: Access = "read") -> Store:
    """Open the database of `url`, or else the embedded one of `home`. None means CTGDB_URL and CTGDB_HOME.

    "read" makes every transaction read-only. "write" upgrades an older database. "create" also makes whatever is
    missing: the home, the embedded server and the schema.
    """
    with ExitStack() as on_failure:
        store = on_failure.enter_context(open_database(home, url, access=access))
        state = store.state()
        if state.revision is None and access != "create":
            raise no_database(store.name)
        if access == "read" and not state.tables_are_current:
            raise CtgdbError(f"The database {store.name} is from an older ctgdb. Run `ctgdb db upgrade`.")
        if access == "create" and state.revision is None and holds_signals(store.home):
            raise _foreign_home(store.home)
        if state.revision is None and store.server:
            with store.transaction() as connection:
                state = create_from_snapshot(connection)
        if access != "read" and not state.is_current:
            from .upgrade.migrate import upgrade

            upgrade(store.engine)
        if access == "create":
            store.check_home()
        on_failure.pop_all()
    return store


def open_database(home: Path | str | None = None, url: str | None = None, *, access: Access = "read") -> Store:
    """Like `open_store`, but takes the database as it is, with any schema or none."""
    folder, url = resolve(home, url)
    if not url:
        read_marker(folder)  # refuses a newer home before anything in it is touched
        if not data_folder.exists(server_of(folder).folder):
            if holds_signals(folder):
                raise CtgdbError(f"{folder} has signal files but no embedded server. Give their database's --url.")
            if access != "create":
                raise no_database(str(folder))
            make_home(folder, private=True)
    elif access != "read":
        read_marker(folder)
    return Store(folder, url, read_only=access == "read")


def store_exists(home: Path | str | None = None, url: str | None = None) -> bool:
    """Whether there is a database to open. Creates nothing and starts nothing."""
    folder, url = resolve(home, url)
    if not url:
        return data_folder.exists(server_of(folder).folder) and (
            read_marker(folder) is not None or holds_signals(folder)
        )
    with connect(parse_url(url)) as connection:
        return read_state(connection).revision is not None


def no_database(name: str) -> CtgdbError:
    return CtgdbError(
        f"There is no ctgdb database in {name}. Load one with `ctgdb ingest PATH`, try `ctgdb demo`, "
        "or name another with --home or --url."
    )


def _foreign_home(home: Path) -> CtgdbError:
    return CtgdbError(f"The home {home} holds the signal files of another database. Check --home and --url.")


def _answers(connection: Connection) -> bool:
    try:
        connection.execute("select")
    except psycopg.Error:
        return False
    return True


def _clean_up(cleanup: ExitStack, owner: int) -> None:
    if os.getpid() == owner:  # a forked child must not end its parent's sessions
        cleanup.close()


def _disown_writers() -> None:
    """In a forked child, let go of the lock's socket, or an orphaned worker would keep the next writer out."""
    with Path(os.devnull).open("rb") as nothing:
        for connection in _writers:
            with suppress(psycopg.Error):
                os.dup2(nothing.fileno(), connection.fileno(), inheritable=False)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_writers)
