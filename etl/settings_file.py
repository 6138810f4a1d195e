"""Reading an export.toml, and checking each of its keys."""

import codecs
import re
import tomllib
from collections.abc import Callable
from datetime import date
from functools import cache
from importlib.resources import files
from pathlib import Path, PureWindowsPath
from typing import Any

from ctgdb.errors import CtgdbError, suggestion
from ctgdb.vocabulary import RAW_MEASURES, SENSORS

from .settings import UNPLUGGED, Extra, Long, MrnRule, Settings, TableSettings, name_key

MAX_WINDOW_HOURS = 24 * 30
FILE_NAME_FIELDS = ("{mrn}", "{trace_id}")
# Keys that a site's column or word may share.
_ALSO_NAMES = ("mrn", "scale", "values", "measurements", "sensors", "monitors", "site", "missing", "tables", "extra")
_WINTER_TIMES = {"EST": ("America/New_York", "Etc/GMT+5"), "MST": ("America/Denver", "America/Phoenix")}


def load_settings(path: Path) -> Settings:
    """Read an export.toml. Raises CtgdbError, naming the key, for anything unknown or of the wrong kind."""
    try:
        settings = Settings(**_with_units(_checked(tomllib.loads(_decode(path.read_bytes())), _CHECKS)))
        if settings.study_start and settings.study_end and settings.study_start > settings.study_end:
            raise ValueError("study_start is after study_end")
    except OSError as error:
        raise CtgdbError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise CtgdbError(f"{path}: {error}") from None
    return settings


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252")


Check = Callable[[str, Any], Any]  # takes a key and its value; returns the value to keep or raises ValueError


def _checked(table: dict[str, Any], checks: dict[str, Check], within: str = "") -> dict[str, Any]:
    for key in table:
        if key not in checks:
            hint = " It belongs above the first [table]." if key in _CHECKS else suggestion(key, checks)
            raise ValueError(f"unknown key {within}{key}.{hint}")
    return {key: checks[key](within + key, value) for key, value in table.items()}


def _text(key: str, value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{key} must be text in quotes")
    return value.strip()


def _table(key: str, value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{key} must be a table, headed [{key}]")
    return value


def _number(low: float, high: float, whole: bool = False) -> Check:
    def check(key: str, value: Any) -> Any:
        if type(value) not in ((int,) if whole else (int, float)) or not low <= value <= high:
            raise ValueError(f"{key} must be a {'whole ' * whole}number from {low:g} to {high:g}, without quotes")
        return value

    return check


def _one_of(*words: str) -> Check:
    def check(key: str, value: object) -> str:
        for word in words:
            if name_key(word) == name_key(_text(key, value)):
                return word
        raise ValueError(f"{key} must be one of {', '.join(words)}")

    return check


def _date(key: str, value: object) -> date:
    try:
        return date.fromisoformat(str(value))
    except ValueError:
        raise ValueError(f"{key} must be a date such as 2011-01-31") from None


@cache
def _zones() -> frozenset[str]:
    """From tzdata's own list, since zoneinfo would open every file of the system's to make one."""
    return frozenset(files("tzdata").joinpath("zones").read_text().split())


def zone_name(key: str, value: object) -> str:
    if (name := _text(key, value)) not in (zones := _zones()):
        raise ValueError(f"{key} {name!r} is not a time zone such as 'Europe/Prague'.{suggestion(name, zones)}")
    if name in _WINTER_TIMES:
        changing, fixed = _WINTER_TIMES[name]
        raise ValueError(
            f"{key} {name!r} has no summer time, so it would be an hour off for half the year. "
            f"Write {changing!r}, or {fixed!r} if the clock really never changes"
        )
    return name


def _encoding(key: str, value: object) -> str:
    name = _text(key, value)
    try:
        "text".encode(name)
    except LookupError:
        raise ValueError(f"{key} {name!r} is not an encoding such as 'cp1250'") from None
    return name


def _mrn_rule(key: str, value: object) -> MrnRule:
    length = _number(1, 64, whole=True)
    rule = _section(key, value, {"prefix": _text, "digits": length, "min_digits": length}, "digits")
    mrn = MrnRule(rule.get("prefix", ""), rule["digits"], rule.get("min_digits", rule["digits"]))
    if mrn.prefix.strip("0123456789"):
        raise ValueError("mrn.prefix must hold only digits")
    if mrn.min_digits > mrn.digits:
        raise ValueError("mrn.min_digits is more than mrn.digits")
    return mrn


def _mapping(target: Check) -> Check:
    def check(key: str, value: object) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for theirs, written in _table(key, value).items():
            if theirs in _CHECKS and theirs not in _ALSO_NAMES:
                raise ValueError(f"unknown key {key}.{theirs}. It belongs above the first [table].")
            ours = target(f'{key}."{theirs}"', written)
            if mapping.setdefault(name_key(theirs), ours) != ours:
                raise ValueError(f'{key}."{theirs}" is mapped twice: letter case and punctuation do not count')
        return mapping

    return check


def _name(key: str, value: object) -> str:
    if not (name := _text(key, value)) or not name.isprintable():
        raise ValueError(f"{key} must be a name on one line")
    return name


def _cell(key: str, value: object) -> str:
    return str(value).lower() if isinstance(value, int | float) else _text(key, value)


def _values(key: str, value: object) -> dict[str, dict[str, str]]:
    return {column: _mapping(_cell)(f"{key}.{column}", words) for column, words in _table(key, value).items()}


def _list_of(item: Check) -> Check:
    def check(key: str, value: object) -> tuple[Any, ...]:
        return tuple(item(key, each) for each in (value if isinstance(value, list) else [value]))

    return check


def _section(key: str, value: object, checks: dict[str, Check], *required: str) -> dict[str, Any]:
    section = _checked(_table(key, value), checks, f"{key}.")
    for name in required:
        if name not in section:
            raise ValueError(f"{key}.{name} is missing")
    return section


def _column(key: str, value: object) -> tuple[str, str | None]:
    """ctgdb's name for a column, and the unit that the site gives it in."""
    if not isinstance(value, dict):
        return _name(key, value), None
    column = _section(key, value, {"column": _name, "unit": _name}, "column")
    return column["column"], column.get("unit")


def _with_units(section: dict[str, Any]) -> dict[str, Any]:
    """A checked section, with what `_column` made of its columns split into `columns` and `units`."""
    columns = section.get("columns", {}).items()
    names, units = {key: name for key, (name, _) in columns}, {key: unit for key, (_, unit) in columns if unit}
    return section | {"columns": names, "units": units}


def site_name(key: str, value: object) -> str:
    if not re.fullmatch(r"[^\W_][\w .'-]{0,39}", name := _text(key, value)):
        raise ValueError(f'{key} must be a name of up to 40 letters, digits, spaces and hyphens, such as "north"')
    return name


def _glob(key: str, value: object) -> str:
    path = PureWindowsPath(_name(key, value))  # takes either kind of slash
    if path.anchor or ".." in path.parts or not path.parts:
        raise ValueError(f'{key} must name files within the export\'s folder, such as "labs/*.csv"')
    return path.as_posix()


def _file_name(key: str, value: object) -> str:
    fields = re.findall(r"\{[^{}]*\}", pattern := _name(key, value))
    if not fields or len(set(fields)) < len(fields) or not set(fields) <= set(FILE_NAME_FIELDS):
        raise ValueError(f'{key} must hold {" or ".join(FILE_NAME_FIELDS)}, once, as in "{{mrn}}_*"')
    return pattern


def _long(key: str, value: object) -> Long:
    return Long(**_section(key, value, dict.fromkeys(("name", "value", "unit"), _name), "name", "value"))


def _tables(key: str, value: object) -> dict[str, TableSettings]:
    tables = {}
    for kind, section in _table(key, value).items():
        own: dict[str, Check] = {"file_name": _file_name} if kind == "tracings" else {"long": _long}
        checks = _TABLE_CHECKS | own | {"files": _list_of(_glob)}
        tables[kind] = TableSettings(**_with_units(_section(f"{key}.{kind}", section, checks)))
    return tables


def _extra(key: str, value: object) -> Extra:
    """Whether its range or its words could carry an identifier is tested where it becomes a column."""
    kind = _one_of(*_EXTRA_CHECKS)(f"{key}.type", _table(key, value).get("type", ""))
    required = {"number": ("min", "max"), "word": ("values",)}.get(kind, ())
    section = _section(key, value, {"type": _text, "description": _name} | _EXTRA_CHECKS[kind], *required)
    return Extra(**section | {"type": kind})


def _extras(key: str, value: object) -> dict[str, Extra]:
    return {name: _extra(f"{key}.{name}", section) for name, section in _table(key, value).items()}


_RANGE = dict.fromkeys(("min", "max"), _number(-1e18, 1e18))
_EXTRA_CHECKS: dict[str, dict[str, Check]] = {
    "number": _RANGE | {"unit": _name},
    "boolean": {},
    "word": {"values": _list_of(_cell)},
    "time": _RANGE,
}
_TABLE_CHECKS: dict[str, Check] = {
    "timezone": zone_name,
    "date_order": _one_of("mdy", "dmy"),
    "encoding": _encoding,
    "absent_rows": _one_of("keep", "delete"),
    "missing": _list_of(_cell),
    "columns": _mapping(_column),
    "values": _values,
}
_CHECKS: dict[str, Check] = _TABLE_CHECKS | {
    "site": site_name,
    "tables": _tables,
    "extra": _extras,
    "study_start": _date,
    "study_end": _date,
    "min_gestational_weeks": _number(0, 45),
    "window_hours": _number(0.01, MAX_WINDOW_HOURS),
    "mrn": _mrn_rule,
    "sensors": _mapping(_one_of(*SENSORS, UNPLUGGED)),
    "measurements": _mapping(_one_of(*RAW_MEASURES)),
    "monitors": _mapping(_name),
    "rate_hz": _number(0.01, 1000),
    "scale": _number(0.001, 1e6),
}
