"""Accounting for every row that was read, and the report of those that were rejected."""

import csv
import json
import os
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from ...settings import DateOrder
from .store import Touched

REJECTS_NAME = "rejects.csv"
SHOWN_FAULTS = 5  # how many of a table's faults are printed


@dataclass(frozen=True)
class TableCounts:
    """What became of a file's rows. The other counts add up to `read`."""

    read: int = 0
    loaded: int = 0
    rejected: int = 0
    excluded: int = 0  # of births outside the cohort
    withdrawn: int = 0
    superseded: int = 0  # exact repeats within the file, and rows that a later file has replaced


@dataclass(frozen=True)
class RegisterReport:
    """An export's tables as they now stand in the vault. Nothing in it shows an MRN or a cell's text."""

    counts: dict[str, TableCounts] = field(default_factory=dict)  # by table: births, crosswalk, blood_gas...
    unknown_columns: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by table; never stored
    unknown_files: tuple[str, ...] = ()  # in clinical/, named after no table
    problems: list[str] = field(default_factory=list)
    rejects_path: Path | None = None  # None if no row stands rejected, or in a dry run
    failed: bool = False  # a table is unreadable, or this run newly rejected a row
    date_order: DateOrder | None = None  # as set, or as the births table shows it
    touched: Touched = field(default_factory=Touched, repr=False, compare=False)  # whose links may have changed


def count_rows(db: sqlite3.Connection, file_id: int) -> TableCounts:
    (read,) = db.execute("select rows_read from register_file where id = ?", (file_id,)).fetchone()
    states = dict(db.execute("select state, count(*) from register_row where file_id = ? group by 1", (file_id,)))
    return TableCounts(read=read, superseded=read - sum(states.values()), **states)


def rejected_rows(db: sqlite3.Connection) -> set[tuple[int, int]]:
    """The file and line of every row that stands rejected."""
    query = "select file_id, line from register_row where file_id in (select id from register_file) and state = ?"
    return set(db.execute(query, ("rejected",)))


def describe_rejects(db: sqlite3.Connection, file_id: int, name: str) -> list[str]:
    """The first few faults of a file, for the terminal."""
    faults = _faults(db, file_id)
    lines = [
        f"{name}, line {line}: {f'{column} {cause}'.lstrip()}" for line, column, cause in islice(faults, SHOWN_FAULTS)
    ]
    more = sum(1 for _ in faults)
    return [*lines, f"{name}: and {more:,} more"] if more else lines


def write_rejects(db: sqlite3.Connection, folder: Path) -> Path | None:
    """List the rows that stand rejected, from all batches. With none, there is no file."""
    target, draft = folder / REJECTS_NAME, folder / f".{REJECTS_NAME}.tmp"
    rows: list[tuple[object, ...]] = []
    files = """select id, path, failure, id = max(id) over (partition by export, kind) from register_file order by id"""
    for file_id, path, failure, is_latest in db.execute(files).fetchall():
        # A path is absolute and the other cells are our own words, so no cell can start a spreadsheet's formula.
        rows += [(path, *fault) for fault in _faults(db, file_id)]
        if failure and is_latest:
            rows.append((path, "", "", failure))
    if not rows:
        target.unlink(missing_ok=True)
        return None
    with open(draft, "w", encoding="utf-8-sig", newline="", opener=_private) as file:
        csv.writer(file).writerows([("file", "line", "column", "cause"), *rows])
    return draft.replace(target)


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _faults(db: sqlite3.Connection, file_id: int) -> Iterator[tuple[int, str, str]]:
    query = """
        select line, coalesce(own_faults, link_faults) from register_row
        where file_id = ? and state = 'rejected' order by line
    """
    for line, faults in db.execute(query, (file_id,)):
        for column, cause in json.loads(faults):
            yield line, column, cause
