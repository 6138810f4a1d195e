"""Bringing the register of an older vault up to date."""

import hashlib
import json
import os
import sqlite3
from collections.abc import Callable
from pathlib import Path

from ctgdb.early.tables import DECLARATIONS

from ...settings import Settings
from .rows import BIRTH_FIELDS, Row, encode
from .schema import SINCE_FORMAT_2
from .settle import settle
from .store import BirthsBeside, Touched

_TO_FORMAT_2 = f"""
alter table register_file add column timezone text;
alter table register_file add column content text;
alter table register_file add column fields text;
alter table register_file add column paths text;
alter table register_file add column first_id integer;
alter table mother add column changed integer;
drop table register_revision;
alter table register_row add column stillborn integer;
alter table register_row add column absent_from integer;
alter table register_row add column bad_cells text;
{SINCE_FORMAT_2};
update register_row set stillborn = 1 where own_exclusion = 'stillborn'
"""
_MARK_ABSENT = """
update register_row set absent_from = :latest
where file_id in (select id from register_file where export = :export and kind = :kind and id < :latest)
    and state in ('loaded', 'excluded') and not exists (
        select 1 from register_row as new where key = register_row.key and kind = :kind and +file_id = :latest)
"""


def _to_format_2(db: sqlite3.Connection) -> None:
    """Must run before the ledger's upgrade: format 1 has the time zones only in the ledger's `batch` table."""
    for statement in _TO_FORMAT_2.split(";"):
        db.execute(statement)
    for folder, settings in db.execute("select folder, settings from batch order by id").fetchall():
        export = os.fsdecode(folder).encode(errors="backslashreplace").decode()
        db.execute(
            "update register_file set timezone = ? where export = ?",
            (json.loads(settings)["settings"]["timezone"], export),
        )
    tables = db.execute("select export, kind, max(id) from register_file where failure is null group by 1, 2")
    for export, kind, latest in tables.fetchall():
        db.execute(_MARK_ABSENT, {"export": export, "kind": kind, "latest": latest})
    _recover_absolute_times(db)
    # Format 1 rounded the time from birth to a date, where it should have counted calendar days.
    dated = {name for name, table in DECLARATIONS.items() if any(field.kind == "day" for field in table.fields)}
    if infants := {key for kind, key in db.execute("select kind, key from register_row") if kind in dated}:
        settle(db, Touched(infants=infants))


def _recover_absolute_times(db: sqlite3.Connection) -> None:
    """Format 1 has a births row's times only as seconds from birth."""
    updates, timed = [], [name for name, field in BIRTH_FIELDS.items() if field.is_time]
    births = "select rowid, birth_ms, cells from register_row where kind = 'births' and cells is not null"
    for rowid, birth_ms, text in db.execute(births):
        cells = json.loads(text)
        if times := {name: [birth_ms + round(cells[name] * 1000)] for name in timed if name in cells}:
            updates.append((encode(times), rowid))
    db.executemany("update register_row set times = ? where rowid = ?", updates)


def format_1_digest(path: Path, settings: Settings, births: BirthsBeside) -> str:
    """What format 1 kept of a table's bytes and settings."""
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256")
    reading = (settings.timezone, settings.date_order, settings.encoding, settings.columns, settings.values)
    cohort = (settings.study_start, settings.study_end, settings.min_gestational_weeks, settings.mrn)
    digest.update(repr((reading, cohort, births.date_order, sorted(births.contested))).encode())
    return digest.hexdigest()


def note_replaced(db: sqlite3.Connection, file_id: int, rows: list[Row]) -> None:
    """Format 1 kept no trace of the rows that a later batch took out. The unchanged table shows them."""
    lines = {line for (line,) in db.execute("select line from register_row where file_id = ?", (file_id,))}
    gone = ((file_id, row.key, row.identity, row.line) for row in rows if row.line not in lines)
    db.executemany("insert into replaced_row values (?, ?, ?, ?)", gone)


UPGRADES: dict[int, Callable[[sqlite3.Connection], None]] = {2: _to_format_2}  # by the format that each leads to
