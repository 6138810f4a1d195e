"""Reading, checking and time-shifting clinical values, as their declarations say. No cause quotes a cell."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ctgdb.arrays import Bools, Floats
from ctgdb.schema.early.fields import ICD_PATTERN, Field
from ctgdb.vocabulary import RATE_HZ

from ..formats.samples import nearest_sample
from ..settings import DateOrder, Settings, name_key
from ..tables.cells import blank_missing, distinct, parse_numbers, parse_yes_no, translate
from ..tables.table import Table
from ..tables.times.parse import NOT_A_TIME, SKIPPED_TIME, parse_clock_times, parse_times
from ..tables.unreadable import Unreadable

REPEATED_HOUR = "lies in the hour that the clock repeats in autumn: add its UTC offset"
NO_TIME_OF_DAY = "is a date without a time of day"
SERIAL_NUMBER = "is a spreadsheet's number for a date: format the column as date and time"
UNKNOWN = "unknown"  # a cell that says so is as good as a blank one

_SAME_NUMBER = 0.051  # two columns for one value may differ by their rounding to tenths
_SERIAL = r"^[2-6]\d{4}([.,]\d+)?$"  # days since 1900
_WEEKS_AND_DAYS = re.compile(r"(\d\d)(?: ?(?:\+|w[a-z]*) ?(?:([0-6]) ?(?:d[a-z]*|/7)?)?| ([0-6])/7)", re.I | re.ASCII)

Fault = tuple[str, str]  # a column and a cause
Passes = Sequence[int]  # the instants that a clock time may mean, in ms since 1970: one, or two in autumn


@dataclass(frozen=True)
class Values:
    """A table's cells by field, None where blank or faulty. A time is still absolute, as its `Passes`."""

    columns: dict[str, list[Any]]
    faults: dict[int, list[Fault]]  # by row
    date_order: DateOrder | None


def headers(field: Field) -> list[str]:
    """The names under which an export may give a field."""
    names = [field.source] if field.is_time else [field.source, field.name, field.negated_header]
    return [name for name in dict.fromkeys(names) if name]


def read_values(table: Table, fields: Iterable[Field], settings: Settings, usual_order: DateOrder | None) -> Values:
    """Read those of the fields that the table has. `usual_order` settles dates that do not show their own order."""
    if table.is_blank:  # more often a failed export than a wish to delete every row
        raise Unreadable("the file is blank, without even a header")
    given = [(field, name) for field in fields for name in headers(field) if name in table.columns]
    cells = {name: _cleaned(table.columns[name], field, _site_words(field, name, settings)) for field, name in given}
    order = _date_order([cells[name] for field, name in given if field.is_time], settings, usual_order)
    settings = replace(settings, date_order=order)
    columns: dict[str, list[Any]] = {}
    faults: dict[int, list[Fault]] = {}
    for field, name in given:
        values, failures = _read_column(cells[name], field, name, settings)
        if field.required:
            failures["is blank"] = pc.equal(cells[name], "").to_numpy(zero_copy_only=False)
        if field.name in columns:
            pairs = list(zip(columns[field.name], values, strict=True))
            differs = [None not in pair and abs(pair[0] - pair[1]) > _SAME_NUMBER for pair in pairs]
            failures[f"disagrees with {field.source}"] = np.array(differs, np.bool_)
            values = [second if first is None else first for first, second in pairs]
        columns[field.name] = values
        for cause, failed in failures.items():
            for row in np.flatnonzero(failed).tolist():
                faults.setdefault(row, []).append((name, cause))
    return Values(columns, faults, order)


def is_readable(text: str, field: Field, header: str, settings: Settings) -> bool:
    """Whether a cell with this text would pass, before any of the site's own words are applied."""
    _, failures = _read_column(_cleaned(pa.array([text], pa.string()), field, {}), field, header, settings)
    return not any(failed.any() for failed in failures.values())


def shift_time(field: Field, passes: Passes, birth_ms: int, timezone: str | None) -> float:
    """Seconds from birth, on the sample grid. Raises ValueError, with the cause, if out of range or undecidable.

    A `day` field counts calendar days in the site's time zone, so that it is the same whatever the hour of birth.
    """
    if field.kind == "day":
        times = [(_local_date(passes[0], timezone) - _local_date(birth_ms, timezone)).total_seconds()]
    else:
        times = [nearest_sample(ms, birth_ms) / RATE_HZ for ms in passes]
    times = [seconds for seconds in times if field.low <= seconds <= field.high]
    if not times:
        raise ValueError(f"is not {field.allowed}")
    if field.neonatal:
        return next((seconds for seconds in times if seconds >= 0), times[-1])
    if len(times) > 1:
        raise ValueError(REPEATED_HOUR)
    return times[0]


def shift_times(
    fields: dict[str, Field], times: dict[str, Passes], birth_ms: int, timezone: str | None
) -> tuple[dict[str, float], list[Fault]]:
    """Shift each of a row's times, and list those that cannot be."""
    shifted, faults = {}, []
    for name, passes in times.items():
        try:
            shifted[name] = shift_time(fields[name], passes, birth_ms, timezone)
        except ValueError as error:
            faults.append((fields[name].source, str(error)))
    return shifted, faults


def _local_date(ms: int, timezone: str | None) -> date:
    instant = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=ms)
    return instant.astimezone(ZoneInfo(timezone or "UTC")).date()


def _site_words(field: Field, header: str, settings: Settings) -> dict[str, str]:
    """The site's words for a column's values. Those for `base_deficit` do not apply to `base_excess`."""
    return settings.value_names(*([header] if header == field.negated_header else [field.source, field.name]))


def _cleaned(cells: pa.StringArray, field: Field, site_words: dict[str, str]) -> pa.StringArray:
    cells = translate(cells, site_words)
    cells = translate(cells, {name_key(theirs): ours for theirs, ours in field.synonyms.items()})
    return pc.if_else(pc.equal(pc.ascii_lower(cells), UNKNOWN), "", blank_missing(cells))


def _date_order(columns: list[pa.StringArray], settings: Settings, usual: DateOrder | None) -> DateOrder | None:
    """The order of day and month: as set, else as the table's time columns show it, else `usual`."""
    if settings.date_order or not columns:
        return settings.date_order
    try:
        return parse_times(pa.concat_arrays(columns), settings, dates_allowed=True).date_order
    except Unreadable:
        if usual is None:
            raise
        return usual


def _read_column(
    cells: pa.StringArray, field: Field, header: str, settings: Settings
) -> tuple[list[Any], dict[str, Bools]]:
    """A value for each cell, and the cells that failed, by cause."""
    if field.is_time:
        return _read_times(cells, field, settings)
    if field.kind in ("word", "icd"):
        return _read_words(cells, field)
    if field.kind == "flag":
        parsed = parse_yes_no(cells)
        return _listed(parsed.values, pa.bool_()), {"is not yes or no": parsed.failed}
    return _read_numbers(_decimal_weeks(cells) if field.kind == "weeks" else cells, field, header)


def _read_times(cells: pa.StringArray, field: Field, settings: Settings) -> tuple[list[Any], dict[str, Bools]]:
    times = parse_times(cells, settings, dates_allowed=field.kind == "day")
    pairs = zip(_listed(times.ms, pa.int64()), _listed(times.later_ms, pa.int64()), strict=True)
    passes = [None if first is None else (first,) if first == later else (first, later) for first, later in pairs]
    unread = times.failed & ~times.skipped
    failures = {SKIPPED_TIME: times.skipped}
    if unread.any():
        order = settings.date_order or "mdy"
        failures[NO_TIME_OF_DAY] = unread & ~parse_clock_times(cells, order, dates_allowed=True).failed
        failures[SERIAL_NUMBER] = pc.match_substring_regex(cells, _SERIAL).to_numpy(zero_copy_only=False) & unread
        failures[NOT_A_TIME] = unread & ~failures[NO_TIME_OF_DAY] & ~failures[SERIAL_NUMBER]
    return passes, failures


def _read_words(cells: pa.StringArray, field: Field) -> tuple[list[Any], dict[str, Bools]]:
    texts, which = distinct(cells)
    if field.kind == "icd":
        words = [text.upper() if re.fullmatch(ICD_PATTERN, text.upper()) else None for text in texts]
    else:
        known = {name_key(word): word for word in field.words}
        words = [known.get(name_key(text)) for text in texts]
    failed = np.array([bool(text) and word is None for text, word in zip(texts, words, strict=True)], np.bool_)
    hint = f"; map other words under [values.{field.source}] in export.toml" if field.words else ""
    return [words[index] for index in which.tolist()], {f"is not {field.allowed}{hint}": failed[which]}


def _read_numbers(cells: pa.StringArray, field: Field, header: str) -> tuple[list[Any], dict[str, Bools]]:
    negated = header == field.negated_header
    if negated:
        field = replace(field, low=-field.high, high=-field.low)
    if field.unit:  # its own unit only: 3.4 kg is not 3.4 g
        cells = pc.replace_substring_regex(cells, rf"(?i)(\d)[ \x{{a0}}]?{re.escape(field.unit)}$", r"\1")
    parsed = parse_numbers(cells, within=(field.low, field.high))
    values = np.floor(parsed.values) if field.kind == "years" else parsed.values
    outside = (values < field.low) | (values > field.high)
    whole = field.kind in ("integer", "years")
    fractional = (values % 1 > 0) & ~outside & whole
    values = np.where(outside | fractional, np.nan, 0.0 - values if negated else values)
    failures = {
        "is not a number": parsed.failed,
        f"is outside {field.allowed}": outside,
        "is not a whole number": fractional,
    }
    return _listed(values, pa.int64() if whole else pa.float64()), failures


def _decimal_weeks(cells: pa.StringArray) -> pa.StringArray:
    """Rewrite 39+2, 39w2d and 39 2/7 as decimals."""

    def rewritten(text: str) -> str:
        match = _WEEKS_AND_DAYS.fullmatch(text)
        return f"{int(match[1]) + int(match[2] or match[3] or 0) / 7:.4f}" if match else text

    texts, which = distinct(cells)
    return pa.array([rewritten(text) for text in texts], pa.string()).take(which)


def _listed(values: Floats, kind: pa.DataType) -> list[Any]:
    return list(pa.array(values, mask=np.isnan(values)).cast(kind).to_pylist())
