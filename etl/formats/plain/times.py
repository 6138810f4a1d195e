"""Which column of a plain table is its clock, and what its cells say."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ctgdb.arrays import Floats

from ...settings import DateOrder, Settings, name_key
from ...tables.cells import parse_numbers
from ...tables.table import Table
from ...tables.times.autumn import resolve_passes
from ...tables.times.parse import (
    DAY_MS,
    HOUR_MS,
    MINUTE_MS,
    NOT_A_TIME,
    Times,
    parse_clock_times,
    parse_times,
    to_instants,
)
from ...tables.times.spellings import is_calendar_time
from ..identifiers import instants, refuse_bad_times
from ..readout import NoClock
from ..sampled import UNNAMED, Stated, unix_unit_ms

COUNTER = "timestamp"
_UNIT_WORDS = {
    1000: ("seconds", "second", "secs", "sec", "s"),
    1: ("milliseconds", "millis", "msec", "ms"),
    MINUTE_MS: ("minutes", "minute", "mins", "min"),
    HOUR_MS: ("hours", "hour", "h"),
}
_UNIT_MS = {word: unit_ms for unit_ms, words in _UNIT_WORDS.items() for word in words}
_NAMED_UNITS = {
    stem + word: unit_ms
    for word, unit_ms in _UNIT_MS.items()
    for stem in ("", "time_", "t_", "elapsed_", "elapsed_time_", "timestamp_", "time_in_")
    if stem or word not in ("minute", "mins", "min", "hours", "hour", "h")  # alone, these name other things as often
}
_ROW_NUMBERS = ("sample", "index")
_COUNTERS = (COUNTER, "sample_interval", *_ROW_NUMBERS)
_TIMES = (COUNTER, "datetime", "time", "elapsed_time", "t", "time_and_date", "date", "sample_interval")
CLOCK_COLUMNS = (*_NAMED_UNITS, *_TIMES, *_ROW_NUMBERS)  # best first

_UNIT = re.compile(r"\W*+(?P<count>\d{1,9}(?:\.\d{1,12})?)?\s*+(?P<word>[a-z]++)\W*+", re.IGNORECASE | re.ASCII)
_DURATION = (
    r"^(?:(?P<days>-?\d{1,5}) days?,? \+?)?(?:(?P<hours>\d{1,5}):)?"
    r"(?P<minutes>\d{1,6}):(?P<seconds>[0-6]\d(?:[.,]\d{1,12})?)$"
)
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d")
_TIME_FIRST = r"^(\d\d?:\d\d:[\d.]+) (\d\d/\d\d/\d{4})$"  # as rdsamp writes a record that has a base date
_MIN_RISING = 0.99  # the share of a counter's steps that must rise
_MAX_ROWS_A_SECOND = 16  # that may share a whole Unix second
_WRAP_JITTER_MS = 10_000


@dataclass(frozen=True)
class Clock:
    """A column that may hold the rows' times."""

    name: str
    cells: pa.StringArray
    unit_ms: float | None  # as a line of units or the column's type gives it
    position: int | None = None  # among the table's other columns, if its name is not known


def unit_ms_of(text: str) -> float | None:
    """A unit such as `'seconds'` or `'0.25 sec'`."""
    match = _UNIT.fullmatch(text)
    return (float(match["count"] or 1) * _UNIT_MS.get(name_key(match["word"]), 0) or None) if match else None


def is_time(cell: str) -> bool:
    """Whether a cell is a duration or has a time of day."""
    cell = cell.strip("'[] ")
    return bool(re.match(_DURATION, cell) or _TIME_OF_DAY.match(cell) or (":" in cell and is_calendar_time(cell)))


def rises(numbers: Floats) -> bool:
    """Whether a column counts up, as a clock does and no signal."""
    return len(numbers) > 1 and bool((np.diff(numbers) > 0).mean() > _MIN_RISING)


def clocks(table: Table, units: Mapping[str | int, str]) -> Iterator[Clock]:
    """The columns of times, best first. One under a site's own name counts too: it may show another rate, or gaps."""

    def named(names: tuple[str, ...]) -> Iterator[Clock]:
        for name in filter(table.columns.__contains__, names):
            yield Clock(name, _with_date(table, table.columns[name]), unit_ms_of(units.get(name, "")))

    yield from named((*_NAMED_UNITS, *_TIMES))
    for at in table.others:
        cells, unit_ms = _with_date(table, table.other(at)), unit_ms_of(units.get(at, ""))
        numbers = parse_numbers(cells, counts=True).values
        is_row_number = not unit_ms and (np.diff(numbers) == 1).all() and not unix_unit_ms(numbers)
        is_unix = unix_unit_ms(numbers) and rises(numbers[::_MAX_ROWS_A_SECOND])
        if _are_times(cells) or ((rises(numbers) or is_unix) and not is_row_number):
            yield Clock(UNNAMED, cells, unit_ms, at)
    yield from named(_ROW_NUMBERS)


def stated_times(table: Table, clock: Clock, settings: Settings) -> Stated:
    """The times of a recording in which only their differences matter."""
    name, cells = clock.name, clock.cells
    if not _is_spelled(cells):
        values = parse_numbers(cells, counts=True).values
        if unit_ms := unix_unit_ms(values):
            return Stated(name, values, unit_ms, "calendar", table.lines)
        if clock.unit_ms:
            return Stated(name, values, clock.unit_ms, "elapsed", table.lines)
        return Stated(name, values, _NAMED_UNITS.get(name), "counter" if name in _COUNTERS else "named", table.lines)
    if re.match(_DURATION, cells[0].as_py()):
        ms = _durations(cells)
    elif _TIME_OF_DAY.match(cells[0].as_py()) and not is_calendar_time(cells[0].as_py()):
        ms = _unwrapped(parse_clock_times(pc.binary_join_element_wise("2000-01-01", cells, " "), None).ms, DAY_MS)
    else:
        return Stated(name, _calendar_ms(table, clock, settings), 1, "calendar", table.lines)
    table.refuse(np.isnan(ms), f"{name} {NOT_A_TIME}")
    return Stated(name, ms, 1, "elapsed", table.lines)


def calendar_times(table: Table, units: Mapping[str | int, str], settings: Settings) -> tuple[Clock, Times]:
    """The first column that holds dates with times of day, or Unix times."""
    for clock in clocks(table, units):
        first = clock.cells[0].as_py()
        if is_calendar_time(first) and (clock.name != "date" or ":" in first):
            times = parse_times(clock.cells, settings)
        elif unit_ms := unix_unit_ms(values := parse_numbers(clock.cells, counts=True).values):
            ms = np.where(np.abs(values / values[0] - 1) < 1, values, np.nan) * unit_ms
            times = Times(ms, ms, np.isnan(ms), np.zeros(len(ms), np.bool_), None)
        else:
            continue
        refuse_bad_times(table, clock.name, times)
        return clock, times
    raise NoClock()


def _with_date(table: Table, cells: pa.StringArray) -> pa.StringArray:
    """The cells without rdsamp's quotes and brackets. A time of day is joined to the column of dates, if any."""
    if cells[0].as_py().startswith(("'", "[")):
        cells = pc.replace_substring_regex(pc.utf8_trim(cells, "'[] "), _TIME_FIRST, r"\2 \1")
    if "date" in table.columns and _TIME_OF_DAY.match(first := cells[0].as_py()):
        dates = pc.replace_substring_regex(table.columns["date"], r"[ T]00:00:00(\.0+)?$", "")
        if is_calendar_time(f"{dates[0].as_py()} {first}"):
            return pc.binary_join_element_wise(dates, cells, " ")
    return cells


def _is_spelled(cells: pa.StringArray) -> bool:
    return bool(parse_numbers(cells[:100], counts=True).failed.mean() > 0.5)


def _are_times(cells: pa.StringArray) -> bool:
    first, last = cells[0].as_py(), cells[-1].as_py()
    return first != last and is_time(first)


def _durations(cells: pa.StringArray) -> Floats:
    """Milliseconds from `0 days 00:00:01`, `1:02:03.5` or `02:03.5`. NaN for any other text."""
    parts = pc.extract_regex(cells, _DURATION)

    def field(name: str) -> Floats:
        text = pc.replace_substring(pc.struct_field(parts, name), ",", ".")
        return np.asarray(pc.if_else(pc.equal(text, ""), "0", text).cast(pa.float64()).to_numpy(zero_copy_only=False))

    ms = np.rint(
        field("days") * DAY_MS + field("hours") * HOUR_MS + field("minutes") * MINUTE_MS + field("seconds") * 1000
    )
    if pc.any(pc.not_equal(pc.struct_field(parts, "hours"), "")).as_py():
        return _unwrapped(ms, DAY_MS)
    if np.unique(ms, return_counts=True)[1].max() > 2 * _MAX_ROWS_A_SECOND:  # then 14:05 is hours and minutes
        return _unwrapped(ms * 60, DAY_MS)
    return _unwrapped(ms, HOUR_MS)  # Excel shows 59:59.8, and then 00:00.0


def _unwrapped(ms: Floats, period_ms: int) -> Floats:
    """Times that start again each hour or day, counted on. Jitter may cross that moment more than once."""
    if (ms > period_ms).any():
        return ms
    intervals = np.diff(ms, prepend=ms[0])
    turns = (intervals < -period_ms / 2).astype(np.int64) - (intervals > period_ms - _WRAP_JITTER_MS)
    return np.asarray(ms + np.cumsum(turns) * period_ms)


def _calendar_ms(table: Table, clock: Clock, settings: Settings) -> Floats:
    """An unknown zone is UTC here, and an unknown date order the one that spans less."""
    orders: list[DateOrder] = [settings.date_order] if settings.date_order else ["mdy", "dmy"]
    read = min(
        (parse_clock_times(clock.cells, order) for order in orders),
        key=lambda read: (np.isnan(read.ms).sum(), np.ptp(np.nan_to_num(read.ms))),
    )
    times = to_instants(read, settings.timezone or "UTC")
    refuse_bad_times(table, clock.name, times)
    if times.ambiguous.all() and np.isnan(resolve_passes(times)).all():  # either pass gives the same differences
        return times.ms
    return instants(times, table.lines)
