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

encode = json.JSONEncoder(separators=(",", ":")).encode


@dataclass(slots=True)
class Row:
    """One row as the vault keeps it; the columns of `register_row` are explained there."""

    line: int
    key: str
    identity: str = ""
    mrn: str | None = None
    birth_ms: int | None = None
    gestation_weeks: float | None = None
    plurality: int | None = None
    own_exclusion: str | None = None
    cells: str | None = None
    times: str | None = None
    faults: list[Fault] = field(default_factory=list)


@dataclass(frozen=True)
class Rows:
    """A file's rows, less exact repeats of a row that may occur only once."""

    rows: list[Row]
    read: int
    unknown_columns: tuple[str, ...]
    date_order: DateOrder | None


def read_rows(kind: str, path: Path, settings: Settings, usual_order: DateOrder | None) -> Rows:
    """Read the births, the crosswalk or an EARLY table. Raises Unreadable for a fault of the whole file."""
    order = None
    if kind == CROSSWALK:
        table = read_table(path, settings, (TRACE_ID, "MRN"))
        rows = _crosswalk_rows(table, settings)
    elif kind == BIRTHS:
        table, values = _read(path, ("infant_id", "mrn"), (*COHORT_FIELDS, *BIRTH_FIELDS.values()), settings, None)
        rows, order = _once_each(_birth_rows(table, values, settings)), values.date_order
    else:
        declared = DECLARATIONS[kind]
        table, values = _read(path, ("infant_id",), declared.fields, settings, usual_order)
        rows = list(_clinical_rows(table, values, declared))
        rows = rows if declared.grain == "many" else _once_each(rows)
    rows += [Row(bad.line, "", faults=[("", bad.cause)]) for bad in table.bad_rows]
    return Rows(rows, len(table) + len(table.bad_rows), table.unknown, order)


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


def _birth_rows(table: Table, values: Values, settings: Settings) -> Iterator[Row]:
    first_ms = settings.midnight_ms(min(settings.study_start or date(2, 1, 1), LAST_DAY))
    end_ms = settings.midnight_ms(min(settings.study_end or LAST_DAY, LAST_DAY), days_later=1)
    timed = [name for name in values.columns if name in BIRTH_FIELDS and BIRTH_FIELDS[name].is_time]
    for (row, cells), mrn in zip(_with_values(table, values), table.columns["mrn"].to_pylist(), strict=True):
        row.mrn = normalise_mrn(mrn, settings.mrn)
        if row.mrn is None:
            row.faults.append(("mrn", "breaks the [mrn] rule of export.toml" if settings.mrn else NOT_AN_IDENTIFIER))
        row.birth_ms, *second_pass = cells.pop("birth_time", (None,))
        if second_pass:
            row.faults.append(("birth_time", REPEATED_HOUR))
        row.identity = str(row.birth_ms)
        row.gestation_weeks, row.plurality = cells.get("gestational_age_weeks"), cells.pop("plurality", None)
        stillborn = cells.pop("stillborn", False)
        preterm = row.gestation_weeks is not None and row.gestation_weeks < settings.min_gestational_weeks
        if preterm or row.birth_ms is None or not first_ms <= row.birth_ms < end_ms:
            row.own_exclusion = "pregnancy_not_in_cohort"
        elif stillborn:
            row.own_exclusion = "stillborn"
        elif (row.plurality or 1) > 1:
            row.own_exclusion = "multiples"
        elif not second_pass:
            times = {name: cells[name] for name in timed if name in cells}
            shifted, faults = shift_times(BIRTH_FIELDS, times, row.birth_ms)
            row.faults += faults
            row.cells = None if row.faults else encode(cells | shifted)
        yield row


def _clinical_rows(table: Table, values: Values, declared: EarlyTable) -> Iterator[Row]:
    timed = [field.name for field in declared.fields if field.is_time]
    naming = [field.name for field in declared.fields if field.required and not field.is_time]
    for row, cells in _with_values(table, values):
        times = {name: cells.pop(name) for name in timed if name in cells}
        if not row.faults and declared.needs_value and len(cells) == len(naming):
            row.faults.append(("", "the row holds no measurement"))
        if not row.faults and not times and declared.name == "blood_gas" and not is_cord_gas(cells):
            row.faults.append(("time", "is blank, which only a cord gas may be"))
        if declared.grain == "many":
            row.identity = " ".join([*(str(passes[0]) for passes in times.values()), *map(str, map(cells.get, naming))])
        if not row.faults:
            row.cells, row.times = encode(cells), encode(times)
        yield row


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
