"""Running a user's SQL, and streaming its rows in PostgreSQL's own text form."""

import select
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import psycopg
from psycopg.pq import DiagnosticField, ExecStatus, TransactionStatus
from psycopg.pq.abc import PGresult

from ..errors import CtgdbError
from .connection import Connection
from .statements import split_statements

Row = list[str | None]

CHUNK_ROWS = 2000
_MORE_ROWS = (ExecStatus.SINGLE_TUPLE, ExecStatus.TUPLES_CHUNK)
_COPYING = (ExecStatus.COPY_IN, ExecStatus.COPY_OUT, ExecStatus.COPY_BOTH)
_READ_ONLY = b"25006"  # SQLSTATE


@dataclass(frozen=True)
class Rows:
    """The result of one statement. Read it to the end before asking for the next."""

    names: list[str]
    type_oids: list[int]
    rows: Iterator[Row]


def run_script(connection: Connection, script: str, *, write: bool) -> Iterator[Rows | str]:
    """Each statement's rows or, if it returns none, its tag such as "DELETE 3". The text is sent as it is."""
    statements = split_statements(script)
    if not statements:
        raise CtgdbError("There is no SQL to run. Give a query as the argument or on standard input.")
    if write:
        connection.pgconn.send_query(script.encode())  # the server makes it one transaction
        yield from _outcomes(connection, script)
        if connection.info.transaction_status != TransactionStatus.IDLE:
            raise CtgdbError("The script began a transaction and did not commit it, so it was rolled back.")
        return
    for statement in statements:
        # After its first query a transaction cannot become writable, and this protocol takes a single statement,
        # so no COMMIT or SET in the script lifts the guard.
        connection.execute("begin read only; select")
        connection.pgconn.send_query_params(statement.encode(), None)
        yield from _outcomes(connection, statement)
        connection.execute("commit")


def _outcomes(connection: Connection, sql: str) -> Iterator[Rows | str]:
    if psycopg.capabilities.has_stream_chunked():
        connection.pgconn.set_chunked_rows_mode(CHUNK_ROWS)
    else:
        connection.pgconn.set_single_row_mode()
    results = _results(connection, sql)
    for result in results:
        if result.status == ExecStatus.COMMAND_OK:
            yield (result.command_status or b"").decode()
        else:
            columns = range(result.nfields)
            names = [(result.fname(column) or b"").decode() for column in columns]
            yield Rows(names, [result.ftype(column) for column in columns], _rows(chain([result], results)))


def _rows(results: Iterator[PGresult]) -> Iterator[Row]:
    for result in results:
        columns = range(result.nfields)
        for row in range(result.ntuples):
            yield [None if (cell := result.get_value(row, column)) is None else cell.decode() for column in columns]
        if result.status not in _MORE_ROWS:
            return


def _results(connection: Connection, sql: str) -> Iterator[PGresult]:
    """Waits in Python and not in libpq, so that Ctrl-C is heard."""
    wire = connection.pgconn
    while wire.flush():
        select.select([], [wire.socket], [])
    while True:
        while wire.is_busy():
            select.select([wire.socket], [], [])
            wire.consume_input()
        result = wire.get_result()
        if result is None:
            return
        if result.status == ExecStatus.FATAL_ERROR:
            raise CtgdbError(_explain(result, sql))
        if result.status in _COPYING:
            raise CtgdbError("COPY to or from the client is not supported. Use --format csv, or psql.")
        yield result


def _explain(result: PGresult, sql: str) -> str:
    def field(name: DiagnosticField) -> str:
        return (result.error_field(name) or b"").decode(errors="replace")

    lines = [field(DiagnosticField.MESSAGE_PRIMARY) or result.error_message.decode(errors="replace").strip()]
    if position := field(DiagnosticField.STATEMENT_POSITION):
        number = sql.count("\n", 0, int(position) - 1)
        lines.append(f"line {number + 1}: " + sql.split("\n")[number].strip())
    lines += [field(DiagnosticField.MESSAGE_DETAIL), field(DiagnosticField.MESSAGE_HINT)]
    if result.error_field(DiagnosticField.SQLSTATE) == _READ_ONLY:
        lines.append("ctgdb sql is read-only unless you give --write.")
    return "\n".join(filter(None, lines))
