"""Bulk loading with COPY."""

import pyarrow as pa
import pyarrow.csv
from psycopg import sql
from sqlalchemy import Connection

from ctgdb.storage.connection import driver

ROWS_A_WRITE = 50_000


def copy_table(connection: Connection, name: str, rows: pa.Table) -> None:
    """Append rows to the table `schema.table`, or a temporary `table`, by column name, in the caller's transaction."""
    if not rows.num_rows:
        return
    if not connection.in_transaction():
        connection.begin()
    statement = sql.SQL("copy {} ({}) from stdin (format csv)").format(
        sql.Identifier(*name.split(".")), sql.SQL(", ").join(map(sql.Identifier, rows.column_names))
    )
    with driver(connection).cursor() as cursor, cursor.copy(statement) as copy:
        for batch in rows.to_batches(ROWS_A_WRITE):
            text = pa.BufferOutputStream()
            pyarrow.csv.write_csv(batch, text, pyarrow.csv.WriteOptions(include_header=False))
            copy.write(memoryview(text.getvalue()))
