"""One connection to a store, which outlives a failed query, a restart of the server and a fork."""

import os
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import psycopg
from psycopg.postgres import types
from psycopg.pq import TransactionStatus
from psycopg.types.numeric import FloatLoader
from psycopg.types.string import TextLoader

from ..errors import CtgdbError
from ..storage.connection import Connection, cause
from ..storage.statements import split_statements
from ..storage.store import Store
from .parameters import bind

if TYPE_CHECKING:
    import pandas as pd

Row = tuple[Any, ...]

# By type: the dtype of a column without NULL, and with.
_DTYPES = {
    types[name].oid: dtypes
    for names, dtypes in {
        ("int2", "int4", "int8"): ("int64", "float64"),
        ("float4", "float8", "numeric"): ("float64", "float64"),
        ("bool",): ("bool", "boolean"),
    }.items()
    for name in names
}
_TEXTS = {types[name].oid for name in ("text", "varchar", "bpchar", "name", "uuid")}


class Session:
    def __init__(self, store: Store, *, write: bool = False) -> None:
        self.store = store
        self._write = write
        self._connection: Connection | None = None
        self._lock = threading.RLock()
        self._owner = os.getpid()

    def rows(self, sql: str, /, **parameters: Any) -> list[Row]:
        return self._run(sql, parameters)[1]

    def frame(self, sql: str, /, **parameters: Any) -> "pd.DataFrame":
        return _as_frame(*self._run(sql, parameters))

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
    def snapshot(self) -> Iterator[Connection]:
        """A transaction in which every query sees the database as the first one did."""
        with self.transaction() as connection:
            connection.execute("set transaction isolation level repeatable read")
            yield connection

    def close(self) -> None:
        if self._connection and self._owner == os.getpid():
            self._connection.close()
        self._connection = None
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

    def _run(self, sql: str, parameters: Mapping[str, Any]) -> tuple[Sequence[psycopg.Column], list[Row]]:
        if not isinstance(sql, str) or "\0" in sql or not (statements := split_statements(sql)):
            raise CtgdbError("A query must be SQL text, such as 'select count(*) from ctg.tracing'.")
        if len(statements) > 1 and not self._write:  # or a COMMIT among them would end the read-only transaction
            raise CtgdbError("Give one statement at a time, or connect with write=True.")
        text, values = bind(sql, parameters)
        try:
            with self.transaction() as connection, psycopg.RawCursor(connection) as cursor:
                cursor.execute(text, values or None)
                while cursor.nextset():
                    pass
                return cursor.description or [], cursor.fetchall() if cursor.description is not None else []
        except psycopg.Error as error:
            raise CtgdbError(self._explain(error)) from None

    def _explain(self, error: psycopg.Error) -> str:
        if isinstance(error, psycopg.errors.ReadOnlySqlTransaction) and not self._write:
            return f"{cause(error)}. To change the database, use ctgdb.connect(write=True)."
        return str(error).strip()


def _as_frame(columns: Sequence[psycopg.Column], rows: list[Row]) -> "pd.DataFrame":
    """The rows as a frame whose dtypes follow the SQL types, so an empty or all-NULL number column is numeric."""
    import pandas as pd

    text = pd.Series([""]).dtype  # str from pandas 3 on, object before
    series = {}
    for place, column in enumerate(columns):
        cells = [row[place] for row in rows]
        dtype: Any = text if column.type_code in _TEXTS else None
        if column.type_code in _DTYPES:
            dtype = _DTYPES[column.type_code][None in cells]
        series[place] = pd.Series(cells, dtype=dtype)
    return pd.DataFrame(series, copy=False).set_axis([column.name for column in columns], axis="columns")
