"""Bulk loading with COPY."""

from collections.abc import Iterable, Sequence

import pyarrow as pa
from psycopg import sql
from sqlalchemy import Connection

from ctgdb.storage.connection import driver

from ..records import Encoded

ROWS_A_WRITE = 50_000


def copy_table(connection: Connection, name: str, rows: pa.Table) -> None:
    """Append rows to the table `schema.table`, or a temporary `table`, by column name, in the caller's transaction."""
    if rows.num_rows:
        copy_csv(connection, name, rows.column_names, (Encoded.of(part).csv for part in rows.to_batches(ROWS_A_WRITE)))


def copy_csv(connection: Connection, name: str, columns: Sequence[str], parts: Iterable[bytes]) -> None:
    if not connection.in_transaction():
        connection.begin()
    statement = sql.SQL("copy {} ({}) from stdin (format csv)").format(
        sql.Identifier(*name.split(".")), sql.SQL(", ").join(map(sql.Identifier, columns))
    )
    with driver(connection).cursor() as cursor, cursor.copy(statement) as copy:
        for part in parts:
            copy.write(part)
