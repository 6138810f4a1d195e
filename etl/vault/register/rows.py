"""A row of a births, crosswalk or clinical table, as the vault keeps it.

A row's `cells` are its values by field. A cell that could not be stored leaves a mark there in place of its value:
`{"ph": 6.92, "lactate_mmol_l!": "unreadable"}`.
"""

import json
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from ctgdb.early.additions import INFANT_EXTRA
from ctgdb.early.births import BIRTH_TABLES
from ctgdb.early.fields import Field
from ctgdb.early.tables import DECLARATIONS

from ...clinical.values import BadCell, shift_times
from ...settings import Settings
from .files import BIRTHS

TRACE_ID = "Trace Identifier"
LAST_DAY = date(9998, 1, 1)  # leaves room to add a day
NO_MEASUREMENT = ("", "the row holds no measurement")
MARK = "!"
LINES_A_FILE = 10**10  # the lines of a table's second file count from here, and so on

BIRTH_FIELDS = {field.name: field for table in BIRTH_TABLES for field in table.fields}
_PLURALITIES = {"single": "1", "singleton": "1", "twin": "2", "twins": "2", "triplet": "3", "triplets": "3"}
COHORT_FIELDS = (  # these decide who enters EARLY, and stay in the vault
    Field("birth_time", "time", "Birth", required=True),
    Field("plurality", "integer", "Fetuses", 1, 10, synonyms=_PLURALITIES),
    Field("stillborn", "flag", "Stillborn"),
)
_BOUNDED = {field.name for table in DECLARATIONS.values() for field in table.fields if field.bounded}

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


def fill_in(layout: Layout, row: Row, earlier: Row, lacking: set[str], settings: Settings) -> None:
    """Give a sound row the earlier row's values of the fields that its own file lacks."""
    known = values_of(earlier)
    if kept := {name: known[name] for name in known if field_of(name) in lacking}:
        fill_row(row, values_of(row) | kept, layout, settings)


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


def study_period(settings: Settings) -> tuple[float, float]:
    """The study's start and end, in UTC ms."""
    first, last = min(settings.study_start or date(2, 1, 1), LAST_DAY), min(settings.study_end or LAST_DAY, LAST_DAY)
    return settings.midnight_ms(first), settings.midnight_ms(last, days_later=1)


def fill_row(row: Row, cells: dict[str, Any], layout: Layout, settings: Settings) -> None:
    if layout.kind == BIRTHS:
        fill_birth(row, cells, layout, settings, study_period(settings))
    else:
        fill_clinical(row, cells, layout)


def fill_birth(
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


def fill_clinical(row: Row, cells: dict[str, Any], layout: Layout) -> None:
    times = {name: cells.pop(name) for name in layout.timed if name in cells}
    if layout.has_many:
        named = map(str, map(cells.get, layout.naming))
        row.identity = " ".join([*(str(passes[0]) for passes in times.values()), *named])
    if not row.faults:
        row.cells, row.times = encode(cells), encode(times)
