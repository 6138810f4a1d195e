"""Bringing the register of an older vault up to date."""

import json
import os
import sqlite3
from collections.abc import Callable

from ctgdb.schema.early.tables import DECLARATIONS

from .rows import BIRTH_TIMES, encode
from .schema import ABSENCE_SCHEMA
from .settle import settle
from .store import Touched

_TO_FORMAT_2 = f"""
alter table register_file add column timezone text;
alter table register_file add column content text;
alter table register_file add column fields text;
alter table register_row add column stillborn integer;
alter table register_row add column absent_from integer;
{ABSENCE_SCHEMA};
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
    updates = []
    births = "select rowid, birth_ms, cells from register_row where kind = 'births' and cells is not null"
    for rowid, birth_ms, text in db.execute(births):
        cells = json.loads(text)
        if times := {name: [birth_ms + round(cells[name] * 1000)] for name in BIRTH_TIMES if name in cells}:
            updates.append((encode(times), rowid))
    db.executemany("update register_row set times = ? where rowid = ?", updates)


UPGRADES: dict[int, Callable[[sqlite3.Connection], None]] = {2: _to_format_2}  # by the format that each leads to
