"""Accounting for every row that was read, and the report of the rows and cells that were rejected."""

import csv
import json
import os
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...settings import DateOrder
from .rows import LINES_A_FILE
from .schema import FAULTY
from .sites import SiteMove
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
    rejects_path: Path | None = None  # None if nothing stands rejected, or in a dry run
    failed: bool = False  # a table is unreadable or has a bad cell, or this run newly rejected a row
    date_order: DateOrder | None = None  # as set, or as the births table shows it
    touched: Touched = field(default_factory=Touched, repr=False, compare=False)  # whose links may have changed
    bad_cells: int = 0
    moved: SiteMove | None = None  # the batches that this export has given another site


def count_rows(db: sqlite3.Connection, file_id: int) -> TableCounts:
    (read,) = db.execute("select rows_read from register_file where id = ?", (file_id,)).fetchone()
    states = dict(db.execute("select state, count(*) from register_row where file_id = ? group by 1", (file_id,)))
    return TableCounts(read=read, superseded=read - sum(states.values()), **states)


def watch_faults(db: sqlite3.Connection) -> None:
    """From now on, note in `faults_changed` each file whose faults change, and whether any is new."""
    db.execute("create temp table if not exists faults_changed (file_id, is_new, primary key (file_id, is_new))")
    db.execute("delete from faults_changed")
    old, new = FAULTY.format("old."), FAULTY.format("new.")
    differs = "(old.state, old.link_faults, old.file_id) is not (new.state, new.link_faults, new.file_id)"
    is_worse = "new.link_faults not null and (old.state, old.link_faults) is not (new.state, new.link_faults)"
    for event, condition, noted in (
        ("insert", new, "new.file_id, new.state = 'rejected'"),
        ("delete", old, "old.file_id, 0"),
        ("update", f"({old} or {new}) and {differs}", f"new.file_id, {is_worse}"),
    ):
        db.execute(
            f"create temp trigger if not exists fault_{event} after {event} on register_row when {condition}"
            f" begin insert or ignore into faults_changed values ({noted}); end"
        )


def changed_faults(db: sqlite3.Connection) -> dict[int, bool]:
    """The files whose faults have changed since `watch_faults`, and whether each has a new one."""
    return dict(db.execute("select file_id, max(is_new) from faults_changed group by 1"))


def place_of(db: sqlite3.Connection, file_id: int, line: int) -> str:
    number, line = divmod(line, LINES_A_FILE)
    return f"{_paths(db, file_id)[number]}, line {line}"


def describe_rejects(db: sqlite3.Connection, file_id: int, folder: Path) -> list[str]:
    """The first few faults of a table, for the terminal. A file within the folder is named from there."""
    faults = list(faults_of(db, file_id))
    lines = [
        f"{name_within(folder, path)}, line {line}: {f'{column} {cause}'.lstrip()}"
        for path, line, column, cause, _ in faults[:SHOWN_FAULTS]
    ]
    if len(faults) > SHOWN_FAULTS:
        lines.append(f"{name_within(folder, faults[-1][0])}: and {len(faults) - SHOWN_FAULTS:,} more")
    return lines


def name_within(folder: Path, path: Path | str) -> str:
    return Path(path).relative_to(folder).as_posix() if Path(path).is_relative_to(folder) else str(path)


def write_rejects(db: sqlite3.Connection, folder: Path) -> Path | None:
    """List the rows and cells that stand rejected, from all batches. With none, there is no file."""
    target, draft = folder / REJECTS_NAME, folder / f".{REJECTS_NAME}.tmp"
    rows: list[tuple[object, ...]] = []
    files = """select id, path, failure, id = max(id) over (partition by export, kind) from register_file order by id"""
    for file_id, path, failure, is_latest in db.execute(files).fetchall():
        # A path is absolute and the other cells are our own words, so no cell can start a spreadsheet's formula.
        rows += faults_of(db, file_id)
        if failure and is_latest:
            rows.append((path, "", "", failure, "table"))
    if not rows:
        target.unlink(missing_ok=True)
        return None
    with open(draft, "w", encoding="utf-8-sig", newline="", opener=_private) as file:
        csv.writer(file).writerows([("file", "line", "column", "cause", "lost"), *rows])
    return draft.replace(target)


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def faults_of(db: sqlite3.Connection, file_id: int) -> Iterator[tuple[str, int, str, str, str]]:
    """The file, line, column and cause of each fault of a table, and whether it cost a `row` or a `cell`."""
    query = f"""
        select line, state, coalesce(own_faults, link_faults, '[]'), coalesce(bad_cells, '[]')
        from register_row indexed by register_row_faulty
        where file_id = ? and {FAULTY.format("")} and state in ('rejected', 'loaded') order by line
    """
    paths = _paths(db, file_id)
    for line, state, faults, bad_cells in db.execute(query, (file_id,)):
        found: list[tuple[Any, ...]] = [(*fault, "cell") for fault in json.loads(bad_cells)]
        found += [(line, *fault, "row" if state == "rejected" else "cell") for fault in json.loads(faults)]
        for own_line, column, cause, lost in found:
            yield paths[own_line // LINES_A_FILE], own_line % LINES_A_FILE, column, cause, lost


def _paths(db: sqlite3.Connection, file_id: int) -> list[str]:
    path, paths = db.execute("select path, paths from register_file where id = ?", (file_id,)).fetchone()
    return list(json.loads(paths)) if paths else [path]
