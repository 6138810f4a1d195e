"""What follows from rows taken together: twins, GUIDs, times from birth, conflicts and withdrawals.

The outcome depends on the rows that the vault holds and not on the order in which they came.
"""

import json
import sqlite3
import uuid
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from ctgdb.early.fields import DAY_S

from ...clinical.extras import extra_fields
from ...clinical.values import NO_TIME_OF_DAY, BadCell, Cause, shift_times
from .extras import held_extras
from .files import KINDS
from .rows import NO_MEASUREMENT, TRACE_ID, Layout, encode, is_infant_gas, marks
from .schema import IN_FORCE_FIRST
from .store import Touched

TWINS_WITHIN_MS = 7 * DAY_S * 1000  # a mother's births this close are twins, whatever their plurality says

_BEFORE_BIRTH = BadCell("time", Cause("out_of_range", "is before birth, which only a cord gas may be"))
_NOT_AS_IN_BIRTHS = Cause("conflict", "differs from the value in the births table")
_THEIR_MOTHERS = "select mrn from infant where infant_id in touched"
_ERASED = """
    state = 'withdrawn', identity = '', own_faults = null, link_faults = null, birth_ms = null, gestation_weeks = null,
    plurality = null, own_exclusion = null, exclusion = null, cells = null, times = null, shifted = null,
    stillborn = null, absent_from = null, bad_cells = null
"""


class _BirthRow(NamedTuple):
    mrn: str
    rowid: int
    infant_id: str
    sound: bool
    birth_ms: int | None
    plurality: int | None
    own_exclusion: str | None


def settle(db: sqlite3.Connection, touched: Touched) -> None:
    """Bring the state of every row of the touched mothers, infants and tracings up to date."""
    db.execute("create temp table if not exists touched (key text primary key) without rowid")
    _fill_touched(db, touched.mothers)
    db.execute("update mother set changed = null where mrn in touched")
    _erase_withdrawn_births(db)
    infants = _settle_births(db)
    _fill_touched(db, touched.infants | infants)
    db.execute(f"update mother set changed = null where +changed not null and mrn in ({_THEIR_MOTHERS})")
    _erase_withdrawn_infants(db)
    db.executemany("update register_row set state = ?, shifted = ?, link_faults = ? where rowid = ?", _clinical(db))
    _fill_touched(db, touched.traces)
    _settle_crosswalk(db)
    _fill_touched(db, ())


def _fill_touched(db: sqlite3.Connection, keys: Iterable[str]) -> None:
    db.execute("delete from touched")
    db.executemany("insert into touched values (?)", ((key,) for key in sorted(keys) if key))


def _erase_withdrawn_births(db: sqlite3.Connection) -> None:
    """Erase the births of withdrawn mothers, and of withdrawn infants that a later table lists under another MRN."""
    db.execute(  # a birth that was set aside comes back, to be erased with its clinical rows
        """insert into register_row select * from set_aside_row as old where kind = 'births' and mrn in touched
        and exists (select 1 from mother where mother.mrn = old.mrn and withdrawn)
        and not exists (select 1 from register_row where key = old.key and kind = 'births')"""
    )
    db.execute(
        f"""update register_row set {_ERASED} where kind = 'births' and mrn in touched and (
            exists (select 1 from mother where mother.mrn = register_row.mrn and withdrawn)
            or exists (select 1 from infant where infant_id = register_row.key and withdrawn))"""
    )


def _settle_births(db: sqlite3.Connection) -> set[str]:
    """Decide which of the touched mothers' births are in the cohort, and give out GUIDs. Returns their infant ids."""
    rows = db.execute(
        """select mrn, rowid, key, own_faults is null, birth_ms, plurality, own_exclusion, state from register_row
        where kind = 'births' and mrn in touched order by mrn"""
    ).fetchall()
    updates, cohort, mothers = [], [], []
    for mrn, hers in groupby(
        (_BirthRow._make(row[:-1]) for row in rows if row[-1] != "withdrawn"), lambda row: row.mrn
    ):
        births = list(hers)
        mothers.append((mrn, str(uuid.uuid4())))
        for birth in births:
            exclusion = _exclusion(birth, births)
            state = "rejected" if not birth.sound else "excluded" if exclusion else "loaded"
            updates.append((state, exclusion, birth.rowid))
            if state == "loaded":
                cohort.append((birth.infant_id, str(uuid.uuid4()), mrn))
    db.executemany("update register_row set state = ?, exclusion = ? where rowid = ?", updates)
    db.executemany("insert into mother (mrn, guid) values (?, ?) on conflict (mrn) do nothing", mothers)
    db.executemany(
        "insert into infant (infant_id, guid, mrn) values (?, ?, ?)"
        " on conflict (infant_id) do update set mrn = excluded.mrn",
        cohort,
    )
    db.executemany("insert or ignore into released_mother values (?)", ((mrn,) for *_, mrn in cohort))
    return {row[2] for row in rows}


def _exclusion(birth: _BirthRow, hers: list[_BirthRow]) -> str | None:
    """Why a birth is outside the cohort. A rejected row still counts as a sibling, so its twin is no singleton."""
    if birth.own_exclusion or birth.birth_ms is None:
        return birth.own_exclusion
    siblings = [other for other in hers if other.infant_id != birth.infant_id]
    if any(other.birth_ms and abs(other.birth_ms - birth.birth_ms) < TWINS_WITHIN_MS for other in siblings):
        return "multiples"
    may_be_twin = birth.plurality is None and any(not other.birth_ms and other.plurality != 1 for other in siblings)
    return "pregnancy_not_in_cohort" if may_be_twin or not birth.sound else None


def _erase_withdrawn_infants(db: sqlite3.Connection) -> None:
    withdrawn = f"""select key from touched
        where exists (select 1 from infant where infant_id = touched.key and withdrawn)
            or (select state from register_row where key = touched.key and kind = 'births'
                order by {IN_FORCE_FIRST} limit 1) = 'withdrawn'"""
    keys = db.execute(withdrawn).fetchall()
    db.executemany(f"update register_row set {_ERASED} where kind <> 'crosswalk' and key = ?", keys)
    db.executemany("delete from set_aside_row where kind <> 'crosswalk' and key = ?", keys)
    db.executemany("update replaced_row set identity = '' where key = ?", keys)


def _clinical(db: sqlite3.Connection) -> Iterator[tuple[str, str | None, str | None, int]]:
    """The state, shifted times, faults and rowid of each clinical row of the touched infants."""
    rows = db.execute(
        f"""select clinical.rowid, clinical.kind, clinical.cells, clinical.times,
            birth.state, birth.birth_ms, birth.cells, (select timezone from register_file where id = clinical.file_id)
        from touched
        cross join register_row as clinical on clinical.key = touched.key
        left join register_row as birth on birth.rowid = (
            select rowid from register_row where key = touched.key and kind = 'births'
            order by {IN_FORCE_FIRST} limit 1)
        where clinical.kind not in ('births', 'crosswalk') and clinical.cells is not null"""
    )
    extras = extra_fields(held_extras(db))
    layouts = {kind: Layout(kind, extras) for kind in KINDS}
    for rowid, kind, cells, times, birth_state, birth_ms, birth_cells, timezone in rows:
        if birth_state == "excluded":
            yield "excluded", None, None, rowid
        elif birth_state != "loaded":
            cause = "is on a births row that was rejected" if birth_state else "is in no births table"
            yield "rejected", None, encode([("infant_id", cause)]), rowid
        else:
            layout, values = layouts[kind], json.loads(cells)
            shifted, bad = shift_times(layout.fields, json.loads(times), birth_ms, timezone)
            if kind == "blood_gas" and shifted.get("time_s", 0) < 0 and is_infant_gas(values):
                bad["time_s"] = _BEFORE_BIRTH
            if not layout.has_many:
                bad |= _disagreements(layout, values | shifted, json.loads(birth_cells))
            faults = [(cell.column, cell.cause.text) for cell in bad.values() if cell.cause != NO_TIME_OF_DAY]
            faults += [NO_MEASUREMENT] * (is_empty := layout.is_empty(values))
            patch = shifted | dict.fromkeys(bad) | marks(bad) if bad else shifted  # in a patch, null removes a value
            yield "rejected" if is_empty else "loaded", encode(patch), encode(faults) if faults else None, rowid


def _disagreements(layout: Layout, values: dict[str, object], in_births: dict[str, object]) -> dict[str, BadCell]:
    differing = [
        name for name, value in values.items() if name in layout.fields and in_births.get(name, value) != value
    ]
    return {name: BadCell(layout.fields[name].source, _NOT_AS_IN_BIRTHS) for name in differing}


def _settle_crosswalk(db: sqlite3.Connection) -> None:
    """Reject the rows that give one tracing two valid MRNs. An invalid MRN, stored as '', contradicts nothing."""
    conflicted = """mrn <> '' and exists (select 1 from register_row as other
        where other.key = register_row.key and other.kind = 'crosswalk' and other.mrn not in ('', register_row.mrn))"""
    chosen = "kind = 'crosswalk' and key in touched"
    faults = encode([(TRACE_ID, "has another MRN on another row, so its tracing is linked to neither")])
    mended = f"state = 'rejected' and not ({conflicted})"
    db.execute(f"update register_row set state = 'loaded', link_faults = null where {chosen} and {mended}")
    db.execute(
        f"update register_row set state = 'rejected', link_faults = ? where {chosen} and {conflicted}", (faults,)
    )
