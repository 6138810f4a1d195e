"""The rows of a births, crosswalk or clinical table, checked as far as its files alone allow.

A row's `cells` are its values by field. A cell that could not be stored leaves a mark there in place of its value:
`{"ph": 6.92, "lactate_mmol_l!": "unreadable"}`.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from ctgdb.schema.early.additions import INFANT_EXTRA
from ctgdb.schema.early.births import BIRTH_TABLES
from ctgdb.schema.early.fields import Field
from ctgdb.schema.early.tables import DECLARATIONS

from ...clinical.sheet import Sheet, read_sheet
from ...clinical.values import BLANK, REPEATED_HOUR, BadCell, Values, read_values, shift_times
from ...settings import DateOrder, Long, Settings
from ...tables.unreadable import Unreadable
from ..mrn import is_identifier, normalise_mrn, qualify
from .files import BIRTHS, CROSSWALK

TRACE_ID = "Trace Identifier"
LAST_DAY = date(9998, 1, 1)  # leaves room to add a day
NOT_AN_IDENTIFIER = "is blank, or a number that a spreadsheet has rounded"
NO_MEASUREMENT = ("", "the row holds no measurement")
MARK = "!"
LINES_A_FILE = 10**10  # the lines of a table's second file count from here, and so on

BIRTH_FIELDS = {field.name: field for table in BIRTH_TABLES for field in table.fields}
COHORT_FIELDS = (  # these decide who enters EARLY, and stay in the vault
    Field("birth_time", "time", "Birth", required=True),
    Field("plurality", "integer", "Fetuses", 1, 10, synonyms={"singleton": "1", "twin": "2", "triplet": "3"}),
    Field("stillborn", "flag", "Stillborn"),
)
_BOUNDED = {field.name for table in DECLARATIONS.values() for field in table.fields if field.bounded}
_KEYS = {BIRTHS: ("infant_id", "mrn"), CROSSWALK: (TRACE_ID, "MRN")}

Fault = tuple[str, str]  # a column and a cause that cost a whole row
encode = json.JSONEncoder(separators=(",", ":")).encode


@dataclass(frozen=True)
class Layout:
    """The fields of one kind of table."""

    kind: str
    extras: tuple[Field, ...] = ()

    @cached_property
    def fields(self) -> dict[str, Field]:
        own = {BIRTHS: (*COHORT_FIELDS, *BIRTH_FIELDS.values(), *self.extras), INFANT_EXTRA.name: self.extras}
        fields = DECLARATIONS[self.kind].fields if self.kind in DECLARATIONS else own.get(self.kind, ())
        return {field.name: field for field in fields}

    @cached_property
    def has_many(self) -> bool:
        """Whether an infant may have several rows."""
        return self.kind in DECLARATIONS and DECLARATIONS[self.kind].grain == "many"

    @cached_property
    def timed(self) -> list[str]:
        return [name for name, field in self.fields.items() if field.is_time]

    @cached_property
    def naming(self) -> list[str]:
        """With the time, these fields tell an infant's rows apart."""
        return [name for name, field in self.fields.items() if field.required and not field.is_time]

    @cached_property
    def _telling(self) -> set[str]:
        return set(self.fields) - set(self.timed) - set(self.naming if DECLARATIONS[self.kind].needs_value else ())

    def is_empty(self, cells: dict[str, Any]) -> bool:
        """Whether a row would stand for an observation and yet say nothing."""
        return self.has_many and self._telling.isdisjoint(cells)


@dataclass(slots=True)
class Row:
    """One row of a table. `schema.SCHEMA` explains the fields."""

    line: int
    key: str
    identity: str = ""
    mrn: str | None = None
    birth_ms: int | None = None
    gestation_weeks: float | None = None
    plurality: int | None = None
    stillborn: bool | None = None
    own_exclusion: str | None = None
    cells: str | None = None
    times: str | None = None
    faults: tuple[Fault, ...] = ()
    bad: dict[str, BadCell] | None = None  # by field


@dataclass(frozen=True)
class Reading:
    """What a table's files hold. Exact repeats of a row that may occur only once are left out of `rows`."""

    rows: list[Row] = field(default_factory=list)
    rows_read: int = 0
    fields: tuple[str, ...] = ()  # those that a file has a column for
    unknown_columns: tuple[str, ...] = ()
    date_order: DateOrder | None = None


class UnreadableFile(Exception):
    """One of a table's files has a fault of the whole."""

    def __init__(self, path: Path, error: Unreadable | OSError) -> None:
        self.path, self.cause = path, str(error.strerror if isinstance(error, OSError) else error)


def read_rows(
    layout: Layout, paths: Sequence[Path], settings: Settings, long: Long | None, usual_order: DateOrder | None
) -> Reading:
    """Read a table's files as one. Raises UnreadableFile."""
    keys, fields = _KEYS.get(layout.kind, ("infant_id",)), list(layout.fields.values())
    sheets = []
    for path in paths:
        try:
            sheets.append(read_sheet(path, keys, fields, settings, long, not layout.has_many))
        except (Unreadable, OSError) as error:
            raise UnreadableFile(path, error) from None
    all_values = _values(paths, sheets, settings, usual_order)
    rows: list[Row] = []
    for number, (sheet, values) in enumerate(zip(sheets, all_values, strict=True)):
        first_line = number * LINES_A_FILE
        own = _keyed(sheet, keys[0], first_line, settings)
        if layout.kind == CROSSWALK:
            rows += _with_mrns(own, sheet, settings)
        elif layout.kind == BIRTHS:
            rows += _birth_rows(_with_values(own, values), sheet, layout, settings)
        else:
            rows += _clinical_rows(_with_values(own, values), layout)
        rows += [Row(first_line + bad.line, "", faults=(("", bad.cause),)) for bad in sheet.bad_rows]
    read = len(rows)
    if layout.kind == CROSSWALK:
        rows = list({(row.key, row.mrn) if row.key else row.line: row for row in reversed(rows)}.values())[::-1]
    else:
        rows = _merged_across_files(rows, layout, settings) if len(paths) > 1 else rows
        rows = rows if layout.has_many else _once_each(rows)
    given = dict.fromkeys(column.meaning.field.name for sheet in sheets for column in sheet.columns)
    unknown = dict.fromkeys(name for sheet in sheets for name in sheet.unknown)
    return Reading(rows, read, tuple(given), tuple(unknown), _shown_order(all_values))


def fill_in(layout: Layout, row: Row, earlier: Row, lacking: set[str], settings: Settings) -> None:
    """Give a sound row the earlier row's values of the fields that its own file lacks."""
    known = values_of(earlier)
    if kept := {name: known[name] for name in known if field_of(name) in lacking}:
        _fill(row, values_of(row) | kept, layout, settings)


def field_of(name: str) -> str:
    """The field that a key of `cells` belongs to: its value, its mark or its bound."""
    stem = name.removesuffix("_bound")
    return stem if stem in _BOUNDED else name.removesuffix(MARK)


def marks(bad: dict[str, BadCell]) -> dict[str, str]:
    return {name + MARK: cell.cause.word for name, cell in bad.items()}


def values_of(row: Row) -> dict[str, Any]:
    """A row's values by field, with its times absolute."""
    cohort = {"gestational_age_weeks": row.gestation_weeks, "plurality": row.plurality, "stillborn": row.stillborn}
    values = cohort | json.loads(row.cells or "{}") | json.loads(row.times or "{}")
    return {name: value for name, value in values.items() if value is not None}


def is_infant_gas(cells: dict[str, Any]) -> bool:
    return bool(cells.get("source", "").startswith("infant"))


def _values(paths: Sequence[Path], sheets: list[Sheet], settings: Settings, usual: DateOrder | None) -> list[Values]:
    """A file whose dates do not show the order of day and month follows the table's other files, and then `usual`."""
    read: dict[int, Values] = {}
    for is_last_try in (False, True)[len(sheets) == 1 :]:
        order = (_shown_order(read.values()) or usual) if is_last_try else None
        for at in sorted(set(range(len(sheets))) - set(read)):
            try:
                read[at] = read_values(sheets[at].columns, settings, order)
            except Unreadable as error:
                if is_last_try:
                    raise UnreadableFile(paths[at], error) from None
    return [read[at] for at in range(len(sheets))]


def _shown_order(all_values: Iterable[Values]) -> DateOrder | None:
    orders = {values.date_order for values in all_values} - {None}
    return orders.pop() if len(orders) == 1 else None


def _keyed(sheet: Sheet, column: str, first_line: int, settings: Settings) -> Iterator[Row]:
    for line, key in zip((sheet.lines + first_line).tolist(), sheet.keys[column].to_pylist(), strict=True):
        if is_identifier(key):
            yield Row(line, qualify(settings.site, key))
        else:
            yield Row(line, "", faults=((column, NOT_AN_IDENTIFIER),))


def _with_values(rows: Iterable[Row], values: Values) -> Iterator[tuple[Row, dict[str, Any]]]:
    """Each row, with the values that it gives and the marks of those that it fails to."""
    names = list(values.columns)
    for at, (row, *cells) in enumerate(zip(rows, *values.columns.values(), strict=True)):
        given = {name: cell for name, cell in zip(names, cells, strict=True) if cell is not None}
        row.bad = values.bad.get(at)
        yield row, given | marks(row.bad) if row.bad else given


def _with_mrns(rows: Iterable[Row], sheet: Sheet, settings: Settings) -> Iterator[Row]:
    """An invalid MRN is no fault of a crosswalk's row: it gives the tracing its status."""
    for row, mrn in zip(rows, sheet.keys["MRN"].to_pylist(), strict=True):
        row.mrn = row.identity = qualify(settings.site, normalise_mrn(mrn, settings.mrn) or "")
        yield row


def _study_period(settings: Settings) -> tuple[float, float]:
    """The study's start and end, in UTC ms."""
    first, last = min(settings.study_start or date(2, 1, 1), LAST_DAY), min(settings.study_end or LAST_DAY, LAST_DAY)
    return settings.midnight_ms(first), settings.midnight_ms(last, days_later=1)


def _birth_rows(
    rows: Iterable[tuple[Row, dict[str, Any]]], sheet: Sheet, layout: Layout, settings: Settings
) -> Iterator[Row]:
    period = _study_period(settings)
    for (row, cells), mrn in zip(rows, sheet.keys["mrn"].to_pylist(), strict=True):
        row.mrn = qualify(settings.site, normalise_mrn(mrn, settings.mrn) or "") or None
        if row.mrn is None:
            row.faults += (("mrn", "breaks the [mrn] rule of export.toml" if settings.mrn else NOT_AN_IDENTIFIER),)
        row.birth_ms, *second_pass = cells.pop("birth_time", (None,))
        if second_pass:
            row.faults += (("birth_time", REPEATED_HOUR.text),)
        elif row.bad and "birth_time" in row.bad:
            row.faults += (("birth_time", row.bad.pop("birth_time").cause.text),)
        row.identity = str(row.birth_ms)
        _fill_birth(row, cells, layout, settings, period)
        yield row


def _fill(row: Row, cells: dict[str, Any], layout: Layout, settings: Settings) -> None:
    if layout.kind == BIRTHS:
        _fill_birth(row, cells, layout, settings, _study_period(settings))
    else:
        _fill_clinical(row, cells, layout)


def _fill_birth(
    row: Row, cells: dict[str, Any], layout: Layout, settings: Settings, period: tuple[float, float]
) -> None:
    """A birth outside the cohort keeps its values too, since a later table may bring it in without repeating them."""
    row.gestation_weeks = cells.get("gestational_age_weeks")
    row.plurality, row.stillborn = cells.pop("plurality", None), cells.pop("stillborn", None)
    times = {name: cells.pop(name) for name in layout.timed if name in cells}
    preterm = row.gestation_weeks is not None and row.gestation_weeks < settings.min_gestational_weeks
    if preterm or row.birth_ms is None or not period[0] <= row.birth_ms < period[1]:
        row.own_exclusion = "pregnancy_not_in_cohort"
    elif row.stillborn:
        row.own_exclusion = "stillborn"
    elif (row.plurality or 1) > 1:
        row.own_exclusion = "multiples"
    elif times and not row.faults:
        shifted, bad = shift_times(layout.fields, times, row.birth_ms, settings.timezone)
        for name in shifted:
            cells.pop(name + MARK, None)  # a corrected birth time may have brought it into range
        cells |= shifted | marks(bad)
        row.bad = (row.bad or {}) | bad
    row.cells, row.times = (None, None) if row.faults else (encode(cells), encode(times) if times else None)


def _clinical_rows(rows: Iterable[tuple[Row, dict[str, Any]]], layout: Layout) -> Iterator[Row]:
    for row, cells in rows:
        is_marked = bool(row.bad) and any(cell.cause != BLANK for cell in (row.bad or {}).values())
        if not row.faults and not is_marked and layout.is_empty(cells):
            row.faults, row.bad = (NO_MEASUREMENT,), None
        elif layout.kind == "blood_gas" and is_infant_gas(cells) and cells.keys().isdisjoint(("time_s", "time_s!")):
            blank = {"time_s": BadCell("time", BLANK._replace(text="is blank, which only a cord gas may be"))}
            row.bad, cells = (row.bad or {}) | blank, cells | marks(blank)
        _fill_clinical(row, cells, layout)
        yield row


def _fill_clinical(row: Row, cells: dict[str, Any], layout: Layout) -> None:
    times = {name: cells.pop(name) for name in layout.timed if name in cells}
    if layout.has_many:
        named = map(str, map(cells.get, layout.naming))
        row.identity = " ".join([*(str(passes[0]) for passes in times.values()), *named])
    if not row.faults:
        row.cells, row.times = encode(cells), encode(times)


def _merged_across_files(rows: list[Row], layout: Layout, settings: Settings) -> list[Row]:
    """Rows of different files are one row if they have one identity and no cell differs.

    So extracts may overlap, and the components of a sample may come in a file each.
    """
    kept: list[Row] = []
    alike: dict[object, list[tuple[Row, set[int]]]] = defaultdict(list)  # each with the files that it is made of
    for row in rows:
        file, candidates = row.line // LINES_A_FILE, alike[row.key, row.identity, row.mrn]
        for other, files in candidates if row.cells else ():
            if other.cells and file not in files:
                old, new = values_of(other), values_of(row)
                if all(old.get(name, value) == value for name, value in new.items()):
                    files.add(file)
                    ahead = (file - other.line // LINES_A_FILE) * LINES_A_FILE
                    for name, cell in (row.bad or {}).items():
                        placed = cell._replace(line=ahead + (cell.line or row.line % LINES_A_FILE))
                        other.bad = {name: placed} | (other.bad or {})
                    _fill(other, old | new, layout, settings)
                    break
        else:
            kept.append(row)
            candidates.append((row, {file}))
    return kept


def _once_each(rows: Iterable[Row]) -> list[Row]:
    """Keep one of an infant's identical rows. If they differ, reject them all: which is right cannot be told."""
    by_infant: dict[object, list[Row]] = defaultdict(list)
    for row in rows:
        by_infant[row.key or row.line].append(row)
    kept = []
    for first, *others in by_infant.values():
        if not first.faults and all(replace(other, line=first.line, bad=first.bad) == first for other in others):
            kept.append(first)
            continue
        for row in (first, *others):
            if not row.faults:
                file, line = divmod((others[0] if row is first else first).line, LINES_A_FILE)
                where = f"line {line}" + " of another file" * (file != row.line // LINES_A_FILE)
                row.faults = (("infant_id", f"is also on {where}, and the infant's rows differ"),)
                row.cells = row.times = None
            kept.append(row)
    return kept
