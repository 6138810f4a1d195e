"""Reading, checking and time-shifting clinical values, as their declarations say. No cause quotes a cell."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ctgdb.arrays import Bools, Floats
from ctgdb.early.fields import ICD_PATTERN, Field
from ctgdb.vocabulary import RATE_HZ

from ..formats.samples import nearest_sample
from ..settings import DateOrder, Settings, name_key
from ..tables.cells import distinct, parse_yes_no
from ..tables.times.parse import DAY_MS, NOT_A_TIME, SKIPPED_TIME, parse_clock_times, to_instants
from ..tables.unreadable import Unreadable
from .names import Meaning, unit_setting
from .numbers import read_numbers
from .sheet import Column, cleaned, is_given
from .units import units_of
from .whole_column import FEW, LIGHTEST_VIABLE_G, VIABLE_WEEKS, check_failures, check_together, check_unit, too_light


class Cause(NamedTuple):
    """Why a cell cannot be stored: a word of early.rejected_value, and a sentence for the data engineer."""

    word: str
    text: str


BLANK = Cause("blank", "is blank")
REPEATED_HOUR = Cause("clock_change", "lies in the hour that the clock repeats in autumn: add its UTC offset")
NO_TIME_OF_DAY = Cause("date_alone", "is a date without a time of day")
SERIAL_NUMBER = Cause("unreadable", "is a spreadsheet's number for a date: format the column as date and time")
TOO_LIGHT = Cause(
    "out_of_range",
    f"is under {LIGHTEST_VIABLE_G} g, as only a birth known to be before {VIABLE_WEEKS} weeks may be. "
    f"If it is in ounces, write {unit_setting('birth_weight_g', 'oz')}",
)
EVENTS = ("death_s", "seizure_s")  # a date alone still shows that these happened

_SAME_NUMBER = 0.051  # two columns for one value may differ by their rounding to tenths
_SERIAL = r"^[2-6]\d{4}([.,]\d+)?$"  # days since 1900
_SIDES = np.array([None, "above", "below"])  # by the sign

# The instants that a clock time may mean, in ms since 1970: one, or two in autumn. For the date of an event, they are
# the two ends of its day.
Passes = Sequence[int]
Failures = dict[Cause, Bools]


class BadCell(NamedTuple):
    column: str  # its name in an export
    cause: Cause
    line: int | None = None  # if it is not the row's


@dataclass(frozen=True)
class Values:
    """A table's cells by field, None where blank or bad. A time is still absolute, as its `Passes`."""

    columns: dict[str, list[Any]]
    bad: dict[int, dict[str, BadCell]]  # by row and field
    date_order: DateOrder | None


def read_values(given: Sequence[Column], settings: Settings, usual_order: DateOrder | None) -> Values:
    """`usual_order` settles dates that do not show their own. Raises Unreadable for a wholly wrong column."""
    order = _date_order([column.cells for column in given if column.meaning.field.is_time], settings, usual_order)
    settings = replace(settings, date_order=order)
    columns: dict[str, list[Any]] = {}
    bad: dict[int, dict[str, BadCell]] = {}
    for column in given:
        field = column.meaning.field
        read, failures = _read_column(column, settings)
        for cause, failed in failures.items():
            if cause != NO_TIME_OF_DAY:
                check_failures(column, failed, cause.text)
        if field.required:
            failures[BLANK] = ~is_given(column.cells)
        if field.name in columns:
            differs = _merge(columns, read, field)
            failures[Cause("conflict", "is given twice, and the values differ")] = differs
        else:
            columns |= read
        for cause, failed in failures.items():
            for row in np.flatnonzero(failed).tolist():
                line = None if column.lines is None else int(column.lines[row])
                bad.setdefault(row, {})[field.name] = BadCell(column.meaning.name, cause, line)
    for row, cells in bad.items():
        for name in (name for name, cell in cells.items() if cell.cause.word == "conflict"):
            for own in {name, f"{name}_bound"} & set(columns):
                columns[own][row] = None
    check_together(columns, {column.meaning.field.name: column for column in given})
    for row in too_light(columns):
        columns["birth_weight_g"][row] = None
        bad.setdefault(row, {})["birth_weight_g"] = BadCell("birth_weight_g", TOO_LIGHT)
    return Values(columns, bad, order)


def is_readable(text: str, meaning: Meaning, settings: Settings) -> bool:
    """Whether a cell with this text would pass, before any of the site's own words are applied."""
    cells = cleaned(pa.array([text], pa.string()), meaning, replace(settings, values={}))
    return not any(failed.any() for failed in _read_column(Column(meaning, cells), settings)[1].values())


def shift_time(field: Field, passes: Passes, birth_ms: int, timezone: str | None) -> float | Cause:
    """Seconds from birth, on the sample grid, or why there are none.

    A date counts calendar days in the site's time zone, so that it is the same whatever the hour of birth.
    """
    outside = Cause("out_of_range", f"is not {field.allowed}")
    if passes[-1] - passes[0] == DAY_MS:  # a day to spare, as the date may be another time zone's
        is_possible = field.low * 1000 - 2 * DAY_MS < passes[0] - birth_ms <= field.high * 1000
        return NO_TIME_OF_DAY if is_possible else outside
    if field.kind == "day" or (field.is_extra and _local(passes[0], timezone).time() == time()):
        times = [(_local(passes[0], timezone).date() - _local(birth_ms, timezone).date()).total_seconds()]
    else:
        times = [nearest_sample(ms, birth_ms) / RATE_HZ for ms in passes]
    times = [seconds for seconds in times if field.low <= seconds <= field.high]
    if not times:
        return outside
    if field.neonatal:
        return next((seconds for seconds in times if seconds >= 0), times[-1])
    return REPEATED_HOUR if len(times) > 1 else times[0]


def shift_times(
    fields: Mapping[str, Field], times: dict[str, Passes], birth_ms: int, timezone: str | None
) -> tuple[dict[str, float], dict[str, BadCell]]:
    """Shift each of a row's times, and list those that cannot be."""
    shifted, bad = {}, {}
    for name, passes in times.items():
        if isinstance(seconds := shift_time(fields[name], passes, birth_ms, timezone), Cause):
            bad[name] = BadCell(fields[name].source, seconds)
        else:
            shifted[name] = seconds
    return shifted, bad


def _local(ms: int, timezone: str | None) -> datetime:
    return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=ms)).astimezone(ZoneInfo(timezone or "UTC"))


def _merge(columns: dict[str, list[Any]], read: dict[str, list[Any]], field: Field) -> Bools:
    """Fill a field's blanks from another column of it. Returns where the two disagree."""
    differs = np.zeros(len(read[field.name]), np.bool_)
    for row, (first, second) in enumerate(zip(columns[field.name], read[field.name], strict=True)):
        if first is None:
            for name in read:
                columns[name][row] = read[name][row]
        elif second is not None:
            is_rounded = isinstance(first, float) and field.unit
            differs[row] = abs(first - second) > _SAME_NUMBER if is_rounded else first != second
    return differs


def _date_order(columns: list[pa.StringArray], settings: Settings, usual: DateOrder | None) -> DateOrder | None:
    """The order of day and month: as set, else as the table's time columns show it, else `usual`."""
    if settings.date_order or not columns:
        return settings.date_order
    try:
        return parse_clock_times(pa.concat_arrays(columns), None, dates_allowed=True).date_order
    except Unreadable:
        if usual is None:
            raise
        return usual


def _read_column(column: Column, settings: Settings) -> tuple[dict[str, list[Any]], Failures]:
    """A value for each cell, under the field's name, and the cells that failed, by cause."""
    field = column.meaning.field
    if field.is_time:
        values, failures = _read_times(column, replace(settings, timezone=column.meaning.unit or settings.timezone))
    elif field.kind in ("word", "icd"):
        values, failures = _read_words(column.cells, field)
    elif field.kind == "flag":
        parsed = parse_yes_no(column.cells)
        cause = Cause("not_listed", f"is not yes or no{_map_hint(field)}")
        values, failures = _listed(parsed.values, pa.bool_()), {cause: parsed.failed}
    else:
        return _read_numbers(column)
    return {field.name: values}, failures


def _read_times(column: Column, settings: Settings) -> tuple[list[Any], Failures]:
    field, cells = column.meaning.field, column.cells
    takes_dates = field.kind == "day" or field.is_extra
    clock = parse_clock_times(cells, settings.date_order, dates_allowed=takes_dates)
    times = to_instants(clock, settings.timezone)
    unread = times.failed & ~times.skipped
    days = parse_clock_times(cells, settings.date_order or "mdy", True) if unread.any() else clock
    dates = unread & ~days.failed
    serials = unread & np.asarray(pc.match_substring_regex(cells, _SERIAL)) if unread.any() else unread
    failures = {
        Cause("clock_change", SKIPPED_TIME): times.skipped,
        SERIAL_NUMBER: serials,
        Cause("unreadable", NOT_A_TIME): unread & ~dates & ~serials,
    }
    if not takes_dates:
        dates = dates | _padded_dates(field, clock.ms, times.ms, dates, settings)
    failures[NO_TIME_OF_DAY] = dates
    firsts, laters = times.ms, times.later_ms
    if dates.any():
        starts = to_instants(days, settings.timezone or "UTC").ms if field.name in EVENTS else np.nan
        firsts, laters = np.where(dates, starts, firsts), np.where(dates, starts + DAY_MS, laters)
    pairs = zip(_listed(firsts, pa.int64()), _listed(laters, pa.int64()), strict=True)
    values = [None if first is None else (first,) if first == later else (first, later) for first, later in pairs]
    return values, failures


def _padded_dates(field: Field, clock_ms: Floats, ms: Floats, dates: Bools, settings: Settings) -> Bools:
    """A database pads its dates with midnight. Taken for times, they would be wrong and give away the hour of birth."""
    midnights: Bools = clock_ms % DAY_MS == 0
    timed = np.count_nonzero(~np.isnan(clock_ms) | dates)
    if field.name == "birth_time" and settings.site_timezone:  # a local midnight may have been turned into UTC
        zone, known = settings.site_timezone, ms[~np.isnan(ms)]
        if len(np.unique(known)) >= FEW and all(_local(int(one), zone).time() == time() for one in known):
            midnights = ~np.isnan(ms)
    if np.count_nonzero(midnights | dates) >= max(1 if field.name in EVENTS else FEW, 0.9 * timed):
        if field.name == "birth_time":
            raise Unreadable(
                "the births are all at midnight or have no time of day. If that has a column of its own, map it to "
                '"birth_time" and the date to "birth_date" under [columns] in export.toml'
            )
        return midnights
    # Even times that are rounded to the hour have only one midnight in 24.
    is_mixed = len(np.unique(clock_ms[midnights])) >= FEW and np.count_nonzero(midnights) >= timed / 5
    return midnights & bool(is_mixed)


def _map_hint(field: Field) -> str:
    return f"; map other words under [values.{field.source}] in export.toml"


def _read_words(cells: pa.StringArray, field: Field) -> tuple[list[Any], Failures]:
    texts, which = distinct(cells)
    if field.kind == "icd":
        words = [text.upper() if re.fullmatch(ICD_PATTERN, text.upper()) else None for text in texts]
    else:
        known = {name_key(word): word for word in field.words}
        words = [known.get(name_key(text)) for text in texts]
    failed = np.array([bool(text) and word is None for text, word in zip(texts, words, strict=True)], np.bool_)
    cause = Cause("not_listed", f"is not {field.allowed}{_map_hint(field) if field.words else ''}")
    return [words[index] for index in which.tolist()], {cause: failed[which]}


def _read_numbers(column: Column) -> tuple[dict[str, list[Any]], Failures]:
    field = column.meaning.field
    sign = -1 if column.meaning.name == field.negated_header else 1
    if sign < 0:
        field = replace(field, low=-field.high, high=-field.low)
    numbers = read_numbers(column, field)
    check_unit(column, field, numbers)
    whole = field.kind in ("integer", "years")
    values = np.floor(numbers.values) if field.kind == "years" else numbers.values
    values = np.floor(values + 0.5) if whole and field.unit else values  # grams that were worked out from ounces
    outside = (values < field.low) | (values > field.high)
    fractional = (values % 1 > 0) & ~outside & whole
    values = np.where(outside | fractional, np.nan, 0.0 + sign * values)
    known = column.meaning.unit if column.meaning.is_unit_set else ", ".join(units_of(field))
    failures = {
        Cause("unreadable", "is not a number"): numbers.unreadable,
        Cause("unit", f"has a unit other than {known}"): numbers.wrong_unit & numbers.has_unit,
        Cause("unit", "has no unit, where the other cells have one"): numbers.wrong_unit & ~numbers.has_unit,
        Cause("out_of_range", f"is outside {field.allowed}"): outside,
        Cause("unreadable", "is not a whole number"): fractional,
    }
    read = {field.name: _listed(values, pa.int64() if whole else pa.float64())}
    if field.bounded:
        read[field.bound.name] = _SIDES[np.where(np.isnan(values), 0, sign * numbers.sides)].tolist()
    return read, failures


def _listed(values: Floats, kind: pa.DataType) -> list[Any]:
    return list(pa.array(values, mask=np.isnan(values)).cast(kind).to_pylist())
