"""How a new file's rows take the place of earlier ones.

1. A new row replaces the same row of any earlier file, but for the columns that the new file lacks.
2. A file is a new version of its folder's last one, and of any other file whose rows it half repeats.
3. A row that the new version no longer lists is absent. In another folder, only a listed infant's clinical row is.
4. Absent rows are deleted if the table merely shrank: it gained no row, and still has half of them. Else they are kept.
5. `absent_rows` overrules 4, also afterwards.

For example, births 1 to 6 and then 4 to 9 give nine infants. Then 4 to 8 deletes infant 9 alone, and
absent_rows = "delete" also infants 1 to 3.
"""

import json
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import starmap
from operator import attrgetter

from ...settings import AbsentRows, DateOrder, Settings
from .files import BIRTHS, CROSSWALK
from .pairing import AnyRow, is_edit, pair_rows
from .rows import LINES_A_FILE, Layout, Row, encode, fill_in, values_of

OTHER_MOTHER = (
    "infant_id",
    "has another mother in an earlier table; to change her, correct that table and ingest it again. "
    "If this is another hospital's infant, set site in export.toml",
)
ROW_COLUMNS = [column.name for column in fields(Row) if column.name not in ("faults", "bad")]
_KEYS_A_QUERY = 500
_CONTENT = ("identity", "mrn", "gestation_weeks", "plurality", "stillborn", "cells", "times")
_content = attrgetter(*_CONTENT)
_place = attrgetter("file_id", "key", "identity", "line")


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
class BirthsBeside:
    """What a clinical table takes from the births table of its own export, if there is one."""

    file_id: int | None = None
    date_order: DateOrder | None = None
    contested: frozenset[str] = frozenset()  # infant ids that an earlier table gives to another mother's child


@dataclass(frozen=True)
class NewFile:
    id: int
    export: str
    layout: Layout
    rows: list[Row]
    fields: set[str]  # that it has a column for
    lacking: set[str]  # the fields whose earlier values stay
    previous_id: int | None  # the folder's last readable version of this table
    same_bytes: bool  # as that version, so only the settings changed
    same_settings: bool  # as that version, so a row that is the same needs no work

    @property
    def kind(self) -> str:
        return self.layout.kind


@dataclass
class Effects:
    """What a file did to the sound rows of earlier ones, in rows."""

    changed: int = 0
    added_to: int = 0  # of other batches, that stay beside new rows of the same infant
    kept: int = 0  # though absent
    deleted: int = 0
    restored: int = 0


@dataclass(slots=True, kw_only=True)
class _Stored(Row):
    rowid: int
    file_id: int
    state: str
    absent_from: int | None

    @property
    def is_sound(self) -> bool:
        return self.state in ("loaded", "excluded")


def births_beside(db: sqlite3.Connection, file_id: int) -> BirthsBeside:
    (date_order,) = db.execute("select date_order from register_file where id = ?", (file_id,)).fetchone()
    contested = db.execute(
        """select key from register_row as new where file_id = ? and state in ('rejected', 'withdrawn') and exists (
            select 1 from register_row where key = new.key and kind = 'births'
                and state in ('loaded', 'excluded') and mrn is not new.mrn)""",
        (file_id,),
    )
    return BirthsBeside(file_id, date_order, frozenset(key for (key,) in contested))


def overruled_mrns(db: sqlite3.Connection, file_id: int) -> int:
    """How many of a crosswalk's invalid MRNs are of tracings that have a valid one on another row."""
    query = """select count(*) from register_row as own where file_id = ? and mrn = '' and exists (
        select 1 from register_row where key = own.key and kind = 'crosswalk' and mrn <> '' and state = 'loaded')"""
    return int(db.execute(query, (file_id,)).fetchone()[0])


def store_rows(
    db: sqlite3.Connection, file: NewFile, births: BirthsBeside, settings: Settings, touched: Touched
) -> Effects:
    """Add a file's rows, delete those that they replace, and keep or delete the absent ones."""
    for row in file.rows:
        if row.key in births.contested:
            row.key, row.faults, row.cells, row.times = "", (OTHER_MOTHER,), None, None
    effects, rows = Effects(), file.rows
    if db.execute("select 1 from register_file where kind = ? and id < ?", (file.kind, file.id)).fetchone():
        comparison = _Comparison(db, file, births, settings, touched)
        effects, rows = comparison.apply(), [row for row in rows if row.key not in comparison.unchanged]
    for row in rows:
        touched.add(file.kind, row.key, row.mrn)
    values = attrgetter(*ROW_COLUMNS)
    db.executemany(
        f"insert into register_row (file_id, kind, state, own_faults, bad_cells, {', '.join(ROW_COLUMNS)})"
        f" values (?, ?, ?, ?, ?{', ?' * len(ROW_COLUMNS)})",
        (
            (file.id, file.kind, *(_faults(row) if row.faults or row.bad else ("loaded", None, None)), *values(row))
            for row in sorted(rows, key=attrgetter("key"))  # an index fills fastest in its own order
        ),
    )
    return effects


def _faults(row: Row) -> tuple[str, str | None, str | None]:
    """A row's state, own_faults and bad_cells."""
    first_line = row.line // LINES_A_FILE * LINES_A_FILE
    bad = [
        (first_line + line if line else row.line, column, cause.text)
        for column, cause, line in (row.bad or {}).values()
    ]
    return (
        "rejected" if row.faults else "loaded",
        encode(row.faults) if row.faults else None,
        encode(bad) if bad else None,
    )


def apply_absent_rows(
    db: sqlite3.Connection, export: str, kind: str, choice: AbsentRows | None, touched: Touched, effects: Effects
) -> None:
    """Delete the absent rows that a table has kept so far, or restore those that its latest version deleted."""
    absent = "absent_from in (select id from register_file where export = :export and kind = :kind)"
    table = {"export": export, "kind": kind}
    if choice == "delete":
        rows = db.execute(f"select rowid, key, mrn from register_row where {absent}", table).fetchall()
        _set_aside(db, [rowid for rowid, *_ in rows])
        effects.deleted += len(rows)
    elif choice == "keep":
        rows = db.execute(f"select rowid, key, mrn from set_aside_row where {absent}", table).fetchall()
        effects.restored = db.execute(  # a row that another batch has given since then stands
            f"""insert into register_row select * from set_aside_row as old where {absent} and not exists (
                select 1 from register_row where key = old.key and kind = old.kind and own_faults is null
                and (kind in ('births', 'crosswalk') or (identity = old.identity and file_id > old.absent_from)))""",
            table,
        ).rowcount
        db.execute(f"delete from set_aside_row where {absent}", table)
    else:
        return
    for _, key, mrn in rows:
        touched.add(kind, key, mrn)


def _set_aside(db: sqlite3.Connection, rowids: list[int]) -> None:
    db.executemany("insert into set_aside_row select * from register_row where rowid = ?", zip(rowids))
    db.executemany("delete from register_row where rowid = ?", zip(rowids))


class _Comparison:
    """A new file against the earlier rows of its infants or tracings, and the files that it is a version of."""

    def __init__(
        self, db: sqlite3.Connection, file: NewFile, births: BirthsBeside, settings: Settings, touched: Touched
    ) -> None:
        self.db, self.file, self.births, self.settings, self.touched = db, file, births, settings, touched
        self.is_clinical = file.kind not in (BIRTHS, CROSSWALK)
        self.new = _by_key(file.rows)
        same_table = "select id from register_file where export = ? and kind = ? and id < ?"
        self.own = {file_id for (file_id,) in db.execute(same_table, (file.export, file.kind, file.id))}
        self.unchanged = self._unchanged() if file.same_settings else {}
        self.changed = [row for row in file.rows if row.key not in self.unchanged]
        identities = {(row.key, row.identity) for row in self.changed if row.key}
        self.earlier = list(self._rows_of_keys(self.new.keys() - self.unchanged.keys()))
        repeated = Counter(row.file_id for row in self.earlier if (row.key, row.identity) in identities)
        if self.unchanged and file.previous_id:
            repeated[file.previous_id] += len(file.rows) - len(self.changed)
        beyond = "select 1 from register_row where file_id = ? limit 1 offset ?"
        self.half_repeated = {
            file_id for file_id, rows in repeated.items() if not db.execute(beyond, (file_id, 2 * rows)).fetchone()
        }
        self.gone: dict[int, _Stored] = {}  # by rowid
        self.absent: set[int] = set()  # rowids
        self.edits: set[tuple[str, str]] = set()  # the identities of rows before and after an edit
        self.effects = Effects()

    def apply(self) -> Effects:
        db, file = self.db, self.file
        db.executemany("delete from set_aside_row where absent_from = ?", zip(self.own))
        replace = {BIRTHS: self._replace_birth, CROSSWALK: self._replace_link}.get(file.kind, self._replace_clinical)
        for key, earlier in _by_key(self.earlier).items():
            self.gone |= {row.rowid: row for row in earlier if row.state == "withdrawn"}
            replace(self.new[key], [row for row in earlier if row.state != "withdrawn"])
        for version in sorted((self.half_repeated - self.own) | ({file.previous_id} if file.previous_id else set())):
            self._handle_absent(version)
        if self.is_clinical:
            others = (row for row in self.earlier if row.is_sound and row.rowid not in self.gone)
            self.effects.added_to = sum(row.absent_from is None and row.rowid not in self.absent for row in others)
        for row in self.gone.values():
            self.touched.add(file.kind, row.key, row.mrn)
        gone = (row for row in self.gone.values() if row.file_id not in self.own)
        db.executemany("insert into replaced_row values (?, ?, ?, ?)", map(_place, gone))
        db.executemany("delete from replaced_row where file_id = ?", zip(self.own))
        db.executemany("delete from register_row where rowid = ?", zip(self.gone))
        db.executemany(
            "update register_row set file_id = ?, line = ?, absent_from = null where rowid = ?",
            (
                (file.id, row.line, rowid)
                for key, rowids in self.unchanged.items()
                for row, rowid in zip(self.new[key], rowids, strict=True)
            ),
        )
        return self.effects

    def _unchanged(self) -> dict[str, list[int]]:
        """The rowids of each key whose rows are all sound, in the previous version, and the same in the new one."""
        held: dict[str, list[int]] = defaultdict(list)
        differing = set()
        query = f"""select key, rowid, state in ('loaded', 'excluded') and bad_cells is null and not exists (
                select 1 from register_row where key = own.key and kind = own.kind and +file_id <> own.file_id),
            {", ".join(_CONTENT)} from register_row as own where file_id = ? order by line"""
        for row in self.db.execute(query, (self.file.previous_id,)):
            rowids, rows = held[row[0]], self.new.get(row[0], ())
            new = rows[len(rowids)] if len(rowids) < len(rows) else None
            if not (new and row[2] and not new.faults and not new.bad and _content(new) == row[3:]):
                differing.add(row[0])
            rowids.append(row[1])
        return {key: ids for key, ids in held.items() if key not in differing and len(ids) == len(self.new[key])}

    def _replace(self, earlier: _Stored, new: Row) -> None:
        """A rejected correction leaves a sound row in force."""
        if not new.faults and _content(new) != _content(earlier):
            fill_in(self.file.layout, new, earlier, self.file.lacking, self.settings)
        if new.faults and (earlier.is_sound or earlier.cells):
            return
        self.gone[earlier.rowid] = earlier
        self.effects.changed += earlier.is_sound and _differ(earlier, new)

    def _replace_birth(self, new_rows: list[Row], earlier_rows: list[_Stored]) -> None:
        new = new_rows[0]  # an infant's rows are all rejected if there are several
        for earlier in sorted(earlier_rows, key=attrgetter("is_sound"), reverse=True):
            corrected_in_place = earlier.file_id in self.own and earlier.identity == new.identity
            if not earlier.is_sound and (new.mrn != earlier.mrn or any(row.is_sound for row in earlier_rows)):
                self.gone[earlier.rowid] = earlier
            elif new.faults or new.mrn == earlier.mrn or corrected_in_place or earlier.file_id in self.half_repeated:
                self._replace(earlier, new)
            else:
                new.faults, new.cells, new.times = (OTHER_MOTHER,), None, None

    def _replace_link(self, new_rows: list[Row], earlier_rows: list[_Stored]) -> None:
        """Another batch's MRN stays, and conflicts with the new one, unless this file is a corrected copy of it."""
        mrns = {row.mrn for row in new_rows}
        for earlier in earlier_rows:
            in_copy = earlier.file_id in self.half_repeated and any(mrns)  # an invalid MRN there corrects nothing
            if earlier.mrn in mrns or earlier.file_id in self.own or in_copy:
                self.gone[earlier.rowid] = earlier
                self.effects.changed += earlier.is_sound and earlier.mrn not in mrns

    def _replace_clinical(self, new_rows: list[Row], earlier_rows: list[_Stored]) -> None:
        usable = [row for row in earlier_rows if row.cells]
        pairs = pair_rows(new_rows, usable, self.file.lacking)
        paired = {id(row) for pair in pairs for row in pair}
        # A corrected time or code changes a row's identity, so such a row is known by its place among the infant's.
        previous = [row for row in earlier_rows if row.file_id == self.file.previous_id]
        if len(previous) == len(new_rows):
            for new, earlier in zip(new_rows, previous, strict=True):
                may_be_edit = self.settings.absent_rows != "keep" and is_edit(new, earlier)
                if paired.isdisjoint((id(new), id(earlier))) and (self.file.same_bytes or may_be_edit):
                    pairs.append((new, earlier))
        for new, earlier in pairs:
            self._replace(earlier, new)
            self.edits |= {(new.key, new.identity), (earlier.key, earlier.identity)}

    def _handle_absent(self, version: int) -> None:
        """Keep or delete the rows that an earlier version of the table lists and the new file does not."""
        choice = self.settings.absent_rows
        rows = [row for row in self.earlier if row.file_id == version]
        keys = self.db.execute("select key from register_row where file_id = ?", (version,))
        for key in {key for (key,) in keys if not (key and key in self.new)}:
            rows += self._rows("key = ? and +file_id = ?", key, version)
        for row in rows:
            may_come_right = row.cells or (self.file.kind == CROSSWALK and row.key)
            if row.state == "rejected" and not (choice == "keep" and may_come_right):
                self.gone[row.rowid] = row
        if choice == "delete" and "" in self.new:  # an unreadable identifier may be an absent row's
            return
        if not (absent := self._absent(rows, None if version in self.own else self._listed_births | set(self.new))):
            return
        listed = self._listed_births
        gained, half_left = self._extent(version, rows)
        deleted = [
            row
            for row in absent
            if choice is None and not gained and (half_left or row.key in listed) and not self._birth_is_kept(row.key)
        ]
        mark = "update register_row set absent_from = ? where rowid = ?"
        self.db.executemany(mark, ((self.file.id, row.rowid) for row in absent))
        self.absent |= {row.rowid for row in absent}
        _set_aside(self.db, [row.rowid for row in deleted])
        for row in deleted:
            self.touched.add(self.file.kind, row.key, row.mrn)
        self.effects.deleted += len(deleted)
        self.effects.kept += 0 if choice else len(absent) - len(deleted)

    def _absent(self, rows: list[_Stored], only_infants: set[str] | None) -> list[_Stored]:
        """The sound rows of a version that the new file does not list, not even as a rejected row."""
        if only_infants is not None:
            rows = [row for row in rows if self.is_clinical and row.key in only_infants]
        corrections = {self._name(row) for row in rows if row.state == "rejected"}
        in_force = self._rows_of_keys({key for key, _ in corrections})
        older = [row for row in in_force if row.file_id in self.own and self._name(row) in corrections]
        rejected = {self._name(row) for row in self.changed if row.faults}
        sound = {row.rowid: row for row in (*rows, *older) if row.is_sound and row.absent_from is None}
        return [row for row in sound.values() if row.rowid not in self.gone and self._name(row) not in rejected]

    def _extent(self, version: int, rows: list[_Stored]) -> tuple[bool, bool]:
        """Whether the table gained since a version, and whether it still has half of that version's rows.

        A row with an unreadable identifier is a gain. So are columns in place of others, which mark another extract.
        """
        replaced = self.db.execute("select 0, key, identity from replaced_row where file_id = ?", (version,))
        before = {self._name(row) for row in (*rows, *starmap(Row, replaced)) if row.key}
        if version == self.file.previous_id:
            before |= {self._name(row) for key in self.unchanged for row in self.new[key]}
        withdrawn = {row.key for row in self.earlier if row.state == "withdrawn"}
        (text,) = self.db.execute("select fields from register_file where id = ?", (version,)).fetchone()
        had, has = set(json.loads(text or "[]")), self.file.fields
        names = set(map(self._name, self.file.rows))
        gained = any(key not in withdrawn for key, _ in names - before - self.edits)
        return gained or bool(had - has and has - had), 2 * len(before & (names | self.edits)) >= len(before)

    def _name(self, row: Row) -> tuple[str, str]:
        """What a table lists: a birth or a tracing by its key alone, and a clinical row by its identity too."""
        return row.key, row.identity if self.is_clinical else ""

    @cached_property
    def _listed_births(self) -> set[str]:
        rows = self.db.execute("select key from register_row where file_id = ?", (self.births.file_id,))
        return {key for (key,) in rows} - self.births.contested

    def _birth_is_kept(self, key: str) -> bool:
        """An infant who has rolled out of the births table, and was kept, keeps its clinical rows too."""
        query = "select 1 from register_row where key = ? and kind = 'births' and +absent_from is not null"
        return self.is_clinical and bool(self.db.execute(query, (key,)).fetchone())

    def _rows_of_keys(self, keys: Iterable[str]) -> Iterator[_Stored]:
        ordered = sorted(filter(None, keys))
        for start in range(0, len(ordered), _KEYS_A_QUERY):
            chunk = ordered[start : start + _KEYS_A_QUERY]
            yield from self._rows(f"kind = ? and key in ({', '.join('?' * len(chunk))})", self.file.kind, *chunk)

    def _rows(self, where: str, *values: object) -> Iterator[_Stored]:
        query = f"select rowid, file_id, state, absent_from, {', '.join(ROW_COLUMNS)} from register_row where {where}"
        for rowid, file_id, state, absent_from, *columns in self.db.execute(query, values).fetchall():
            yield _Stored(*columns, rowid=rowid, file_id=file_id, state=state, absent_from=absent_from)


def _by_key(rows: Iterable[AnyRow]) -> dict[str, list[AnyRow]]:
    groups: dict[str, list[AnyRow]] = defaultdict(list)
    for row in sorted(rows, key=attrgetter("line")):
        groups[row.key].append(row)
    return dict(groups)


def _differ(earlier: Row, new: Row) -> bool:
    """Equal values may stand in another order in the JSON."""
    if _content(earlier) == _content(new):
        return False
    first, second = ((row.identity, row.mrn, values_of(row)) for row in (earlier, new))
    return first != second
