"""One connection to a store, which outlives a failed query, a restart of the server and a fork."""

import os
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import psycopg
from psycopg.pq import TransactionStatus
from psycopg.sql import SQL
from psycopg.types.numeric import FloatLoader
from psycopg.types.string import TextLoader

from ..errors import CtgdbError
from ..storage.connection import Connection, cause
from ..storage.statements import split_statements
from ..storage.store import Store
from .frames import as_frame
from .parameters import bind

if TYPE_CHECKING:
    import pandas as pd

Row = tuple[Any, ...]
Result = TypeVar("Result")

LOCK_WAIT_S = 0.3  # under the server's deadlock_timeout of 1 s
PATIENCE_S = 120  # for rows that another transaction holds


class Session:
    def __init__(self, store: Store, *, write: bool = False) -> None:
        self.store = store
        self._write = write
        self._connection: Connection | None = None
        self._lock = threading.RLock()
        self._owner = os.getpid()

    def rows(self, sql: str, /, **parameters: Any) -> list[Row]:
        return self._run(sql, parameters, _as_rows)

    def packed_rows(self, sql: str, /, **parameters: Any) -> list[Row]:
        """In the server's binary form, in which a long bytea is half the size."""
        return self._run(sql, parameters, _as_rows, binary=True)

    def frame(self, sql: str, /, **parameters: Any) -> "pd.DataFrame":
        return self._run(sql, parameters, as_frame)

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """A transaction or, inside another one, a savepoint."""
        if self._owner != os.getpid():  # a data loader's worker must not speak on its parent's socket
            self._connection, self._lock, self._owner = None, threading.RLock(), os.getpid()
        with self._lock:
            connection = self._live_connection()
            with connection.transaction():
                yield connection

    @contextmanager
    def snapshot(self, exported: str | None = None) -> Iterator[Connection]:
        """A transaction in which every query sees the database as the first one did, or as another session exported."""
        with self.transaction() as connection:
            connection.execute("set transaction isolation level repeatable read")
            if exported:
                connection.execute(SQL("set transaction snapshot {}").format(exported))
            yield connection

    def save(self, change: Callable[[Connection], Result]) -> Result:
        """Run `change` in a transaction, and again if it meets a locked row: it is never an ingest that gives way."""
        self.check_writable()
        deadline = time.monotonic() + PATIENCE_S
        while True:
            try:
                with self.transaction() as connection:
                    connection.execute(f"set local lock_timeout = '{LOCK_WAIT_S}s'")
                    return change(connection)
            except (psycopg.errors.LockNotAvailable, psycopg.errors.DeadlockDetected):
                if time.monotonic() > deadline:
                    raise CtgdbError("Nothing was saved, as another transaction holds the same rows.") from None
                time.sleep(LOCK_WAIT_S)
            except psycopg.Error as error:
                raise CtgdbError(f"Nothing was saved: {cause(error)}") from None

    def check_writable(self) -> None:
        if not self._write:
            raise CtgdbError("This connection is read-only. To save your work, use ctgdb.connect(write=True).")

    def disconnect(self) -> None:
        """Close the connection, and leave the store open."""
        if self._connection and self._owner == os.getpid():
            self._connection.close()
        self._connection = None

    def close(self) -> None:
        self.disconnect()
        self.store.close()

    def _live_connection(self) -> Connection:
        if self._connection:
            if self._connection.info.transaction_status == TransactionStatus.INTRANS:
                return self._connection  # a new one would not see the same snapshot
            try:
                self._connection.execute("")
                return self._connection
            except psycopg.OperationalError:  # the server was restarted while a notebook lay idle
                self._connection.close()
        self._connection = connection = self.store.connect()
        connection.prepare_threshold = None  # the best plan for one tracing is not the best for all
        connection.adapters.register_loader("uuid", TextLoader)
        connection.adapters.register_loader("numeric", FloatLoader)
        return connection

    def _run(
        self,
        sql: str,
        parameters: Mapping[str, Any],
        read: Callable[[psycopg.Cursor[Row]], Result],
        *,
        binary: bool = False,
    ) -> Result:
        if not isinstance(sql, str) or "\0" in sql or not (statements := split_statements(sql)):
            raise CtgdbError("A query must be SQL text, such as 'select count(*) from ctg.tracing'.")
        if len(statements) > 1 and not self._write:  # or a COMMIT among them would end the read-only transaction
            raise CtgdbError("Give one statement at a time, or connect with write=True.")
        text, values = bind(sql, parameters)
        try:
            with self.transaction() as connection, psycopg.RawCursor(connection) as cursor:
                cursor.execute(text, values or None, binary=binary)
                while cursor.nextset():
                    pass
                return read(cursor)
        except psycopg.Error as error:
            raise CtgdbError(self._explain(error)) from None

    def _explain(self, error: psycopg.Error) -> str:
        if isinstance(error, psycopg.errors.ReadOnlySqlTransaction) and not self._write:
            return f"{cause(error)}. To change the database, use ctgdb.connect(write=True)."
        return str(error).strip()


def _as_rows(cursor: psycopg.Cursor[Row]) -> list[Row]:
    return cursor.fetchall() if cursor.description is not None else []
