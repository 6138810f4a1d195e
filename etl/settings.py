"""A site's settings, as export.toml gives them."""

import unicodedata
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, Literal
from zoneinfo import ZoneInfo

DateOrder = Literal["mdy", "dmy"]
AbsentRows = Literal["keep", "delete"]
UNPLUGGED = "none"  # what a site maps a sensor's name to, to have its rows counted and ignored


@dataclass(frozen=True)
class MrnRule:
    """A full MRN is `prefix` and `digits` digits. A short one has `min_digits` to `digits` digits and no prefix."""

    prefix: str
    digits: int
    min_digits: int


@dataclass(frozen=True)
class Long:
    """The site's names of the columns that hold a long table's component, its value and its unit."""

    name: str
    value: str
    unit: str | None = None


@dataclass(frozen=True)
class TableSettings:
    """A [tables.NAME] section. What it gives wins over the setting of the same name, for that table alone."""

    files: tuple[str, ...] = ()  # globs, from the export's folder
    file_name: str | None = None  # of tracings: a glob with one or both of {mrn} and {trace_id}
    long: Long | None = None
    timezone: str | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    absent_rows: AbsentRows | None = None
    missing: tuple[str, ...] = ()
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    values: dict[str, dict[str, str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Extra:
    """An [extra.NAME] section: a site's own column. A time's `min` and `max` are days from birth."""

    type: Literal["number", "boolean", "word", "time"]
    description: str = ""
    min: float | None = None
    max: float | None = None
    unit: str = ""
    values: tuple[str, ...] = ()


@dataclass(frozen=True)
class Settings:
    """How to read a source. Each mapping leads from the `name_key` of a site's word to ctgdb's word."""

    timezone: str | None = None
    study_start: date | None = None
    study_end: date | None = None
    min_gestational_weeks: float = 35
    window_hours: float = 72
    date_order: DateOrder | None = None
    encoding: str | None = None  # of text that is not Unicode; None is Windows-1252
    mrn: MrnRule | None = None
    columns: dict[str, str] = field(default_factory=dict)
    sensors: dict[str, str] = field(default_factory=dict)
    measurements: dict[str, str] = field(default_factory=dict)
    monitors: dict[str, str] = field(default_factory=dict)
    values: dict[str, dict[str, str]] = field(default_factory=dict)  # a mapping for each of ctgdb's column names
    rate_hz: float | None = None  # rows a second in a plain table
    scale: float | None = None  # what a plain table's values were multiplied by
    absent_rows: AbsentRows | None = None  # what becomes of the rows that a table no longer lists
    site: str | None = None
    missing: tuple[str, ...] = ()  # the site's words for no value, as written
    units: dict[str, str] = field(default_factory=dict)  # by the keys of `columns`
    tables: dict[str, TableSettings] = field(default_factory=dict)
    extra: dict[str, Extra] = field(default_factory=dict)
    site_timezone: str | None = None  # the export's `timezone`, in the settings of a table that may have its own

    @classmethod
    def from_dict(cls, plain: dict[str, Any]) -> "Settings":
        """The settings that `asdict` and a trip through JSON turned into `plain`."""
        made = _with_tuples(plain)
        made["mrn"] = plain["mrn"] and MrnRule(**plain["mrn"])
        made |= {name: plain[name] and date.fromisoformat(plain[name]) for name in ("study_start", "study_end")}
        made["extra"] = {name: Extra(**_with_tuples(extra)) for name, extra in plain.get("extra", {}).items()}
        made["tables"] = {}
        for kind, table in plain.get("tables", {}).items():
            own = TableSettings(**_with_tuples(table))
            made["tables"][kind] = replace(own, long=table["long"] and Long(**table["long"]))
        return cls(**made)

    def table(self, kind: str) -> TableSettings:
        """What [tables.KIND] itself gives."""
        return self.tables.get(kind) or TableSettings()

    def for_table(self, kind: str) -> "Settings":
        """The settings that read one table, with no `tables` or `extra`."""
        own = self.table(kind)
        return replace(
            self,
            timezone=own.timezone or self.timezone,
            site_timezone=self.site_timezone or self.timezone,
            date_order=own.date_order or self.date_order,
            encoding=own.encoding or self.encoding,
            absent_rows=own.absent_rows or self.absent_rows,
            missing=self.missing + own.missing,
            columns=self.columns | own.columns,
            units={name: unit for name, unit in self.units.items() if name not in own.columns} | own.units,
            values=self.values | {name: self.values.get(name, {}) | words for name, words in own.values.items()},
            tables={},
            extra={},
        )

    def midnight_ms(self, day: date, days_later: int = 0) -> float:
        """The start of a local day, in UTC ms."""
        zone = ZoneInfo(self.site_timezone or self.timezone or "UTC")
        return datetime.combine(day + timedelta(days_later), time(), zone).timestamp() * 1000

    def value_names(self, *names: str) -> dict[str, str]:
        """The site's words for the values of the column that has these names."""
        keys = set(map(name_key, names))
        tables = (words for name, words in self.values.items() if name_key(name) in keys)
        return {theirs: ours for words in tables for theirs, ours in words.items()}

    def with_columns(self, columns: dict[str, str]) -> "Settings":
        """These settings with a format's column names added. The site's names win, and may map to the format's."""
        own = {theirs: columns.get(name_key(ours), ours) for theirs, ours in self.columns.items()}
        return replace(self, columns=columns | own)


def _with_tuples(plain: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in plain.items()}


@lru_cache(maxsize=4096)  # every GE file has the same 246 names
def name_key(name: str) -> str:
    """A name without its letter case, spaces and punctuation: `Trace DT`, `TRACE_DT` and `TraceDT` are one name.

    A sign tells values apart (`O+`, `O-`, `-1`, `<5`), and so does a decimal point; those stay.
    """
    text = unicodedata.normalize("NFKC", name).casefold().strip()
    return "".join(
        letter
        for at, letter in enumerate(text)
        if letter.isalnum()
        or letter in "+<>?"
        or (letter == "-" and at in (0, len(text) - 1))
        or (letter == "." and text[at - 1 : at].isdigit() and text[at + 1 : at + 2].isdigit())
    )
