"""The rows of a births, crosswalk or clinical table, checked as far as the file alone allows."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from ctgdb.schema.early.births import BIRTH_TABLES
from ctgdb.schema.early.fields import EarlyTable, Field
from ctgdb.schema.early.tables import DECLARATIONS

from ...clinical.values import REPEATED_HOUR, Fault, Values, headers, read_values, shift_times
from ...settings import DateOrder, Settings
from ...tables.table import Table, read_table
from ..mrn import is_identifier, normalise_mrn

BIRTHS, CROSSWALK = "births", "crosswalk"
TRACE_ID = "Trace Identifier"
LAST_DAY = date(9998, 1, 1)  # leaves room to add a day
NOT_AN_IDENTIFIER = "is blank, or a number that a spreadsheet has rounded"

BIRTH_FIELDS = {field.name: field for table in BIRTH_TABLES for field in table.fields}
COHORT_FIELDS = (  # these decide who enters EARLY, and stay in the vault
    Field("birth_time", "time", "Birth", required=True),
    Field("plurality", "integer", "Fetuses", 1, 10, synonyms={"singleton": "1", "twin": "2", "triplet": "3"}),
    Field("stillborn", "flag", "Stillborn"),
)
BIRTH_TIMES = [name for name, field in BIRTH_FIELDS.items() if field.is_time]
_TIMED = {name: [field.name for field in table.fields if field.is_time] for name, table in DECLARATIONS.items()}
_NAMING = {  # with the time, these fields tell an infant's rows apart
    name: [field.name for field in table.fields if field.required and not field.is_time]
    for name, table in DECLARATIONS.items()
}

encode = json.JSONEncoder(separators=(",", ":")).encode


@dataclass(slots=True)
class Row:
    """One row of a table. `store.SCHEMA` explains the fields."""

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
    faults: list[Fault] = field(default_factory=list)


@dataclass(frozen=True)
class Reading:
    """What one file holds. Exact repeats of a row that may occur only once are left out of `rows`."""

    rows: list[Row]
    rows_read: int = 0
    fields: tuple[str, ...] = ()  # those that the file has a column for
    unknown_columns: tuple[str, ...] = ()
    date_order: DateOrder | None = None


def read_rows(kind: str, path: Path, settings: Settings, usual_order: DateOrder | None) -> Reading:
    """Read the births, the crosswalk or an EARLY table. Raises Unreadable for a fault of the whole file."""
    values = Values({}, {}, None)
    if kind == CROSSWALK:
        table = read_table(path, settings, (TRACE_ID, "MRN"))
        rows = _crosswalk_rows(table, settings)
    elif kind == BIRTHS:
        table, values = _read(path, ("infant_id", "mrn"), fields_of(kind), settings, None)
        rows = _once_each(_birth_rows(table, values, settings))
    else:
        declared = DECLARATIONS[kind]
        table, values = _read(path, ("infant_id",), declared.fields, settings, usual_order)
        rows = list(_clinical_rows(table, values, declared))
        rows = rows if declared.grain == "many" else _once_each(rows)
    rows += [Row(bad.line, "", faults=[("", bad.cause)]) for bad in table.bad_rows]
    return Reading(rows, len(table) + len(table.bad_rows), tuple(values.columns), table.unknown, values.date_order)


def fields_of(kind: str) -> tuple[Field, ...]:
    if kind == BIRTHS:
        return (*COHORT_FIELDS, *BIRTH_FIELDS.values())
    return () if kind == CROSSWALK else DECLARATIONS[kind].fields


def fill_in(kind: str, row: Row, earlier: Row, lacking: set[str], settings: Settings) -> None:
    """Give a sound row the earlier row's values of the fields that its own file lacks."""
    known = values_of(earlier)
    if not (kept := {name: known[name] for name in known if name in lacking}):
        return
    if kind == BIRTHS:
        _fill_birth(row, values_of(row) | kept, settings, _study_period(settings))
    else:
        _fill_clinical(row, values_of(row) | kept, DECLARATIONS[kind])


def values_of(row: Row) -> dict[str, Any]:
    """A row's values by field, with its times absolute."""
    cohort = {"gestational_age_weeks": row.gestation_weeks, "plurality": row.plurality, "stillborn": row.stillborn}
    values = cohort | json.loads(row.cells or "{}") | json.loads(row.times or "{}")
    return {name: value for name, value in values.items() if value is not None}


def is_cord_gas(cells: dict[str, str]) -> bool:
    return cells["source"].startswith("cord")


def _read(
    path: Path, keys: tuple[str, ...], fields: tuple[Field, ...], settings: Settings, usual_order: DateOrder | None
) -> tuple[Table, Values]:
    required = [*keys, *(field.source for field in fields if field.required)]
    table = read_table(path, settings, required, [name for field in fields for name in headers(field)])
    return table, read_values(table, fields, settings, usual_order)


def _keyed(table: Table, column: str) -> Iterator[Row]:
    for line, key in zip(table.lines.tolist(), table.columns[column].to_pylist(), strict=True):
        yield Row(line, key) if is_identifier(key) else Row(line, "", faults=[(column, NOT_AN_IDENTIFIER)])


def _with_values(table: Table, values: Values) -> Iterator[tuple[Row, dict[str, Any]]]:
    """Each row, with the values that it gives."""
    names = list(values.columns)
    for at, (row, *cells) in enumerate(zip(_keyed(table, "infant_id"), *values.columns.values(), strict=True)):
        row.faults += values.faults.get(at, ())
        yield row, {name: cell for name, cell in zip(names, cells, strict=True) if cell is not None}


def _crosswalk_rows(table: Table, settings: Settings) -> list[Row]:
    """An invalid MRN is no fault of the row: it gives the tracing its status."""
    rows: dict[object, Row] = {}
    for row, mrn in zip(_keyed(table, TRACE_ID), table.columns["MRN"].to_pylist(), strict=True):
        row.mrn = row.identity = normalise_mrn(mrn, settings.mrn) or ""
        rows.setdefault((row.key, row.mrn) if row.key else row.line, row)
    return list(rows.values())


def _study_period(settings: Settings) -> tuple[float, float]:
    """The study's start and end, in UTC ms."""
    first, last = min(settings.study_start or date(2, 1, 1), LAST_DAY), min(settings.study_end or LAST_DAY, LAST_DAY)
    return settings.midnight_ms(first), settings.midnight_ms(last, days_later=1)


def _birth_rows(table: Table, values: Values, settings: Settings) -> Iterator[Row]:
    period = _study_period(settings)
    for (row, cells), mrn in zip(_with_values(table, values), table.columns["mrn"].to_pylist(), strict=True):
        row.mrn = normalise_mrn(mrn, settings.mrn)
        if row.mrn is None:
            row.faults.append(("mrn", "breaks the [mrn] rule of export.toml" if settings.mrn else NOT_AN_IDENTIFIER))
        row.birth_ms, *second_pass = cells.pop("birth_time", (None,))
        if second_pass:
            row.faults.append(("birth_time", REPEATED_HOUR))
        row.identity = str(row.birth_ms)
        _fill_birth(row, cells, settings, period)
        yield row


def _fill_birth(row: Row, cells: dict[str, Any], settings: Settings, period: tuple[float, float]) -> None:
    """A birth outside the cohort keeps its values too, since a later table may bring it in without repeating them."""
    row.gestation_weeks = cells.get("gestational_age_weeks")
    row.plurality, row.stillborn = cells.pop("plurality", None), cells.pop("stillborn", None)
    times = {name: cells.pop(name) for name in BIRTH_TIMES if name in cells}
    preterm = row.gestation_weeks is not None and row.gestation_weeks < settings.min_gestational_weeks
    if preterm or row.birth_ms is None or not period[0] <= row.birth_ms < period[1]:
        row.own_exclusion = "pregnancy_not_in_cohort"
    elif row.stillborn:
        row.own_exclusion = "stillborn"
    elif (row.plurality or 1) > 1:
        row.own_exclusion = "multiples"
    elif times and ("birth_time", REPEATED_HOUR) not in row.faults:
        shifted, faults = shift_times(BIRTH_FIELDS, times, row.birth_ms, settings.timezone)
        cells |= shifted
        row.faults += faults
    row.cells, row.times = (None, None) if row.faults else (encode(cells), encode(times) if times else None)


def _clinical_rows(table: Table, values: Values, declared: EarlyTable) -> Iterator[Row]:
    measured = {field.name for field in declared.fields if not (field.required or field.is_time)}
    for row, cells in _with_values(table, values):
        if not row.faults and declared.needs_value and measured.isdisjoint(cells):
            row.faults.append(("", "the row holds no measurement"))
        if not row.faults and declared.name == "blood_gas" and "time_s" not in cells and not is_cord_gas(cells):
            row.faults.append(("time", "is blank, which only a cord gas may be"))
        _fill_clinical(row, cells, declared)
        yield row


def _fill_clinical(row: Row, cells: dict[str, Any], declared: EarlyTable) -> None:
    timed, naming = _TIMED[declared.name], _NAMING[declared.name]
    times = {name: cells.pop(name) for name in timed if name in cells}
    if declared.grain == "many":
        row.identity = " ".join([*(str(passes[0]) for passes in times.values()), *map(str, map(cells.get, naming))])
    if not row.faults:
        row.cells, row.times = encode(cells), encode(times)


def _once_each(rows: Iterable[Row]) -> list[Row]:
    """Keep one of an infant's identical rows. If they differ, reject them all: which is right cannot be told."""
    by_infant: dict[object, list[Row]] = defaultdict(list)
    for row in rows:
        by_infant[row.key or row.line].append(row)
    kept = []
    for first, *others in by_infant.values():
        if not first.faults and all(replace(other, line=first.line) == first for other in others):
            kept.append(first)
            continue
        for row in (first, *others):
            if not row.faults:
                rival = others[0] if row is first else first
                row.faults = [("infant_id", f"is also on line {rival.line}, and the infant's rows differ")]
                row.cells = row.times = None
            kept.append(row)
    return kept
