"""The vault's clinical tables, and how a new file's rows take the place of earlier ones."""

import sqlite3
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from ...settings import DateOrder
from .rows import BIRTHS, CROSSWALK, Row, encode

SCHEMA = """
create table if not exists register_file (  -- each version of each table that was read
    id integer primary key autoincrement,
    export text not null,
    kind text not null,        -- births, crosswalk or an EARLY table
    path text not null,
    digest text not null,      -- of the bytes and the settings
    failure text,              -- why the whole file could not be read
    rows_read integer not null,
    unknown_columns text not null,
    date_order text,
    mrn_rule text
);
create table if not exists register_row (
    file_id integer not null,
    line integer not null,
    kind text not null,
    key text not null,         -- the infant id or trace identifier; '' if there is none
    identity text not null,    -- with the key, what makes it the same row in another file
    state text not null,       -- loaded, rejected, excluded or withdrawn
    own_faults text,           -- JSON: what is wrong with the row itself
    link_faults text,          -- JSON: what is wrong in the light of other rows, and may yet come right
    mrn text,
    birth_ms integer,
    gestation_weeks real,
    plurality integer,
    own_exclusion text,        -- by the birth's own row
    exclusion text,            -- by the mother's other births too
    cells text,                -- JSON: the de-identified values
    times text,                -- JSON: a clinical row's absolute times, kept for when the birth time is corrected
    shifted text               -- JSON: the same in seconds from birth
);
create index if not exists register_row_key on register_row (key, kind);
create index if not exists register_row_file on register_row (file_id, state);
create index if not exists register_row_mother on register_row (mrn) where kind = 'births';
create table if not exists mother (
    mrn text primary key,
    guid text not null unique,
    withdrawn integer not null default 0
) without rowid;
create table if not exists infant (  -- everyone who has ever been in the cohort
    infant_id text primary key,
    guid text not null unique,
    mrn text not null,
    withdrawn integer not null default 0
) without rowid;
create table if not exists released_mother (mrn text primary key) without rowid;  -- has had an infant in the cohort
create table if not exists register_revision (revision text not null);
insert into register_revision select '' where not exists (select 1 from register_revision)
"""

# An infant has at most one sound births row, and may have others beside it.
IN_FORCE_FIRST = "state = 'rejected', state = 'withdrawn'"

OTHER_MOTHER = (
    "infant_id",
    "has another mother in an earlier table; to change her, correct that table and ingest it again",
)


@dataclass
class Touched:
    """Whose rows have to be settled again."""

    mothers: set[str] = field(default_factory=set)
    infants: set[str] = field(default_factory=set)
    traces: set[str] = field(default_factory=set)

    def add(self, kind: str, key: str, mrn: str | None) -> None:
        (self.traces if kind == CROSSWALK else self.infants).add(key)
        if kind == BIRTHS and mrn:
            self.mothers.add(mrn)


@dataclass(frozen=True)
class Beside:
    """What a clinical table takes from the births table of its own export, if there is one."""

    file_id: int | None = None
    date_order: DateOrder | None = None
    contested: frozenset[str] = frozenset()  # infant ids that an earlier table gives to another mother's child


@dataclass
class Effects:
    """What a new file did to the sound rows of earlier ones, in rows."""

    deleted: int = 0
    changed: int = 0
    kept: int = 0  # beside new rows of the same infant


class _Earlier(NamedTuple):
    rowid: int
    key: str
    identity: str
    mrn: str | None
    state: str
    cells: str | None
    times: str | None


def births_beside(db: sqlite3.Connection, file_id: int) -> Beside:
    (date_order,) = db.execute("select date_order from register_file where id = ?", (file_id,)).fetchone()
    contested = db.execute(
        """select key from register_row as new where file_id = ? and state in ('rejected', 'withdrawn') and exists (
            select 1 from register_row where key = new.key and kind = 'births'
                and state in ('loaded', 'excluded') and mrn is not new.mrn)""",
        (file_id,),
    )
    return Beside(file_id, date_order, frozenset(key for (key,) in contested))


def overruled_mrns(db: sqlite3.Connection, file_id: int) -> int:
    """How many of a crosswalk's invalid MRNs are of tracings that have a valid one on another row."""
    query = """select count(*) from register_row as own where file_id = ? and mrn = '' and exists (
        select 1 from register_row where key = own.key and kind = 'crosswalk' and mrn <> '' and state = 'loaded')"""
    return int(db.execute(query, (file_id,)).fetchone()[0])


def store_rows(db: sqlite3.Connection, file_id: int, new_rows: list[Row], births: Beside, touched: Touched) -> Effects:
    """Add a file's rows and delete those that they replace.

    An earlier row gives way to the same row, and to a new version of its table that is the whole truth about its
    infant. A version stands in the earlier file's place or repeats half of its rows. Either alone also fits a batch
    that merely adds rows, so it takes both, or else the infant must be in the file or in the births beside it.
    """
    export, kind = db.execute("select export, kind from register_file where id = ?", (file_id,)).fetchone()
    listed = {key for (key,) in db.execute("select key from register_row where file_id = ?", (births.file_id,))}
    listed -= births.contested
    named: dict[str, list[Row]] = defaultdict(list)
    for new in new_rows:
        if new.key in births.contested:
            new.key, new.faults, new.cells, new.times = "", [OTHER_MOTHER], None, None
        named[new.key].append(new)
        touched.add(kind, new.key, new.mrn)
    # A row whose infant cannot be read may be anyone's, so then no absence means a deletion.
    complete = named.pop("", None) is None
    identities = {(new.key, new.identity) for new in new_rows if new.key}
    contents = set(map(_content, new_rows))
    effects = Effects()
    files = "select id, export = ? from register_file where kind = ? and id < ?"
    for earlier_id, same_export in db.execute(files, (export, kind, file_id)).fetchall():
        rows = _earlier_rows(db, earlier_id)
        repeats = 2 * sum((row.key, row.identity) in identities for row in rows) >= len(rows)
        is_version, gone = same_export or repeats, []
        for row in rows:
            successors = named.get(row.key, [])
            is_repeated = (row.key, row.identity) in identities
            is_whole_truth = (same_export and repeats) or (is_version and (row.key in listed or bool(successors)))
            if row.state == "rejected" and is_version:
                replaced = True
            elif not successors:
                replaced = complete and is_whole_truth
            elif kind == BIRTHS:
                replaced = _corrects_birth(row, successors, may_change_mother=repeats or (same_export and is_repeated))
            elif kind == CROSSWALK and row.mrn and not any(new.mrn for new in successors):
                replaced = same_export  # in another batch an invalid MRN is damage, and no correction
            else:
                replaced = is_repeated or is_whole_truth
            if replaced:
                gone.append((row.rowid,))
                touched.add(kind, row.key, row.mrn)
            if row.state in ("rejected", "withdrawn") or _content(row) in contents:
                continue
            if not replaced:
                effects.kept += bool(successors) and kind not in (BIRTHS, CROSSWALK)
            elif is_repeated or (successors and kind in (BIRTHS, CROSSWALK)):
                effects.changed += 1
            else:
                effects.deleted += 1
        db.executemany("delete from register_row where rowid = ?", gone)
    _insert(db, file_id, kind, new_rows)
    return effects


def _content(row: Row | _Earlier) -> tuple[str | None, ...]:
    return row.key, row.identity, row.mrn, row.cells, row.times


def _earlier_rows(db: sqlite3.Connection, file_id: int) -> list[_Earlier]:
    query = "select rowid, key, identity, mrn, state, cells, times from register_row where file_id = ?"
    return list(map(_Earlier._make, db.execute(query, (file_id,))))


def _corrects_birth(earlier: _Earlier, successors: list[Row], *, may_change_mother: bool) -> bool:
    """A birth gives way only to a sound row. One that gives the infant to another mother without cause is rejected."""
    if earlier.state in ("rejected", "withdrawn"):
        return True
    new = successors[0]
    if not new.faults and new.mrn != earlier.mrn and not may_change_mother:
        new.faults, new.cells = [OTHER_MOTHER], None
    return not new.faults


def _insert(db: sqlite3.Connection, file_id: int, kind: str, rows: list[Row]) -> None:
    db.executemany(
        "insert into register_row (file_id, kind, line, key, identity, state, own_faults, mrn, birth_ms,"
        " gestation_weeks, plurality, own_exclusion, cells, times) values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            (
                *(file_id, kind, row.line, row.key, row.identity),
                *(("rejected", encode(row.faults)) if row.faults else ("loaded", None)),
                *(row.mrn, row.birth_ms, row.gestation_weeks, row.plurality, row.own_exclusion, row.cells, row.times),
            )
            for row in sorted(rows, key=lambda row: row.key)  # an index fills fastest in its own order
        ),
    )
