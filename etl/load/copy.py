"""Bulk loading with COPY."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import pyarrow as pa
from psycopg import sql

from ctgdb.storage.connection import Connection

from ..records import Encoded

ROWS_A_WRITE = 50_000


def copy_table(connection: Connection, name: str, rows: pa.Table) -> None:
    """Append rows to the table `schema.table`, or a temporary `table`, by column name, in the caller's transaction."""
    if rows.num_rows:
        copy_csv(connection, name, rows.column_names, (Encoded.of(part).csv for part in rows.to_batches(ROWS_A_WRITE)))


def copy_csv(connection: Connection, name: str, columns: Sequence[str], parts: Iterable[bytes]) -> None:
    with connection.cursor() as cursor, cursor.copy(_statement(name, tuple(columns))) as copy:
        for part in parts:
            copy.write(part)


@lru_cache(maxsize=64)
def _statement(name: str, columns: tuple[str, ...]) -> bytes:
    table, names = sql.Identifier(*name.split(".")), sql.SQL(", ").join(map(sql.Identifier, columns))
    return sql.SQL("copy {} ({}) from stdin (format csv)").format(table, names).as_bytes(None)
