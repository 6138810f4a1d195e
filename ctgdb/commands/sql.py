"""`ctgdb sql`."""

import io
import os
import sys
from collections.abc import Iterable
from contextlib import closing, suppress
from enum import StrEnum
from itertools import islice
from typing import Annotated

import typer

from ..errors import CtgdbError
from .options import HomeOption, UrlOption

BATCH_LINES = 500  # under PYTHONUNBUFFERED, common in containers, each write is a system call


class OutputFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def sql(
    query: Annotated[str | None, typer.Argument(help="The SQL. Read from standard input if left out or -.")] = None,
    output: Annotated[OutputFormat, typer.Option("--format", help="How to print the rows.")] = OutputFormat.TABLE,
    write: Annotated[bool, typer.Option("--write", help="Allow changes. A script is one transaction.")] = False,
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Run SQL and print the result. Read-only unless --write is given."""
    import psycopg

    from ..storage.scripts import run_script
    from ..storage.store import open_store
    from .result_formats import csv_lines, json_lines, table_lines

    script = _script(query)
    lines = {OutputFormat.TABLE: table_lines, OutputFormat.CSV: csv_lines, OutputFormat.JSON: json_lines}[output]
    if output != OutputFormat.TABLE and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # the console's encoding may lack some of the data's letters
    with open_store(home, url, access="write" if write else "read") as store, closing(store.connect()) as connection:
        connection.add_notice_handler(lambda said: print(f"{said.severity}: {said.message_primary}", file=sys.stderr))
        try:
            for outcome in run_script(connection, script, write=write):
                if isinstance(outcome, str):
                    print(outcome, file=sys.stderr)
                else:
                    print_lines(lines(outcome), lost_status=2 if write else 0)
        finally:
            if connection.info.transaction_status == psycopg.pq.TransactionStatus.ACTIVE:
                with suppress(psycopg.Error):
                    connection.cancel_safe()


def print_lines(lines: Iterable[str], lost_status: int) -> None:
    """Write to standard output, and exit quietly with `lost_status` if its reader has gone, as `head` does."""
    remaining = iter(lines)
    try:
        while batch := "".join(islice(remaining, BATCH_LINES)):
            sys.stdout.write(batch)
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python's last flush would complain
        if isinstance(error, BrokenPipeError):
            raise typer.Exit(lost_status) from None
        raise CtgdbError(f"Cannot write the result: {error.strerror}.") from None


def _script(query: str | None) -> str:
    if query is None and sys.stdin.isatty():
        raise CtgdbError('Give a query, as in ctgdb sql "select count(*) from ctg.tracing", or pipe one in.')
    raw = sys.stdin.buffer.read() if query is None or query == "-" else os.fsencode(query)
    with suppress(UnicodeDecodeError):
        if b"\0" not in raw:  # libpq would stop at a NUL byte, and run only the SQL before it
            return raw.decode("utf-8-sig")
    raise CtgdbError("The SQL must be UTF-8 text.")
