"""Instants from a column of dates and times."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from ctgdb.arrays import Bools, Floats, Ints

from ...settings import DateOrder, Settings
from ..cells import buffers, distinct
from ..unreadable import Unreadable
from .spellings import spelling_of

MINUTE_MS = 60_000
HOUR_MS = 60 * MINUTE_MS
DAY_MS = 24 * HOUR_MS
NOT_A_TIME = "is not a date and time"
SKIPPED_TIME = "is a local time that the clock skipped in spring"
_CENTURY_PIVOT = 69  # two-digit years from here on are 19xx, as in POSIX
_YEARS = (1000, 9998)  # 0001 and 9999 are what databases write for no date
_MAX_OFFSET_HOURS = 14


@dataclass(frozen=True)
class Times:
    """Milliseconds since 1970 UTC, NaN where the cell is blank or `failed`.

    A local time in the repeated autumn hour has its first pass in `ms` and its second in `later_ms`.
    For any other the two are equal.
    """

    ms: Floats
    later_ms: Floats
    failed: Bools
    skipped: Bools  # the failures that are local times in the hour that spring leaves out
    date_order: DateOrder | None  # as set, or as the column shows it

    @property
    def ambiguous(self) -> Bools:
        return self.later_ms > self.ms


@dataclass(frozen=True)
class ClockTimes:
    """Times as written: what the clock read, in ms since 1970, and its offset from UTC. NaN where there is none."""

    ms: Floats
    offset_ms: Floats
    failed: Bools
    date_order: DateOrder | None


def parse_times(cells: pa.StringArray, settings: Settings, dates_allowed: bool = False) -> Times:
    """Read any mix of spellings. A date with no time of day fails, unless `dates_allowed`: then it is midnight.

    Raises Unreadable, naming the setting, if the column needs a `date_order` or a `timezone` and has none.
    """
    return to_instants(parse_clock_times(cells, settings.date_order, dates_allowed), settings.timezone)


def to_instants(clock: ClockTimes, timezone: str | None) -> Times:
    first = clock.ms - clock.offset_ms
    later = first.copy()
    local = np.isnan(clock.offset_ms) & ~np.isnan(clock.ms)
    if local.any():
        if timezone is None:
            raise Unreadable("times carry no UTC offset: set timezone in export.toml")
        first[local], later[local] = clock.ms[local] - _zone_offsets(clock.ms[local], ZoneInfo(timezone))
    skipped = later < first
    first[skipped] = later[skipped] = np.nan
    return Times(first, later, clock.failed | skipped, skipped, clock.date_order)


def parse_clock_times(cells: pa.StringArray, date_order: DateOrder | None, dates_allowed: bool = False) -> ClockTimes:
    fields = _fields(cells, dates_allowed)
    year, month, day = fields["year"], fields["month"], fields["day"]
    if (either := fields["first"] > 0).any():
        first, second = fields["first"], fields["second"]
        date_order = date_order or _shown_order(first[either], second[either])
        day, month = np.where(either, (first, second) if date_order == "dmy" else (second, first), (day, month))
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days, next_month = ((months + step).astype("datetime64[D]").astype(np.int64) for step in (0, 1))
    days += day - 1
    valid = (year >= _YEARS[0]) & (year <= _YEARS[1]) & (month >= 1) & (month <= 12) & (day >= 1) & (days < next_month)
    seconds = (fields["hour"] * 60 + fields["minute"]) * 60 + fields["sec"]
    valid &= (fields["minute"] < 60) & (fields["sec"] < 60) & (seconds <= 24 * 3600)  # 24:00 is the day's end
    valid &= (fields["zone_hour"] <= _MAX_OFFSET_HOURS) & (fields["zone_minute"] < 60)
    ms = np.where(valid, days * DAY_MS + seconds * 1000 + fields["fraction"], np.nan)
    offset_ms = fields["sign"] * (fields["zone_hour"] * HOUR_MS + fields["zone_minute"] * MINUTE_MS)
    failed = ~valid & (np.diff(buffers(cells)[1]) > 0)
    return ClockTimes(ms, np.where(fields["sign"] != 0, offset_ms, np.nan), failed, date_order)


def _fields(cells: pa.StringArray, dates_allowed: bool) -> dict[str, Ints]:
    """Each field of each cell, 0 where it has none. A cell that is not spelled as a time has year 0."""
    text, offsets = buffers(cells)
    text, offsets = text[offsets[0] : offsets[-1]], offsets - offsets[0]
    digits = text - np.uint8(ord("0"))
    shaped = text - digits * (digits < 10)
    shapes, which = distinct(pa.StringArray.from_buffers(len(cells), pa.py_buffer(offsets), pa.py_buffer(shaped)))
    by_shape, bounds = np.argsort(which, kind="stable"), np.r_[0, np.bincount(which).cumsum()]
    fields: dict[str, Ints] = defaultdict(lambda: np.zeros(len(cells), np.int64))
    for index, shape in enumerate(shapes):
        spelling = spelling_of(shape)
        if not spelling or not (dates_allowed or "hour" in spelling.spans):
            continue
        rows = by_shape[bounds[index] : bounds[index + 1]]
        starts = offsets[rows].astype(np.int64)
        read = {"month": np.full(len(rows), spelling.month or 0), "sign": np.full(len(rows), spelling.zone_sign or 0)}
        for name, span in spelling.spans.items():
            read[name] = np.zeros(len(rows), np.int64)
            for at in span:
                read[name] = read[name] * 10 + digits[at:].take(starts)
        if len(spelling.spans["year"]) == 2:
            read["year"] += np.where(read["year"] < _CENTURY_PIVOT, 2000, 1900)
        if "fraction" in read:
            read["fraction"] *= 10 ** (3 - len(spelling.spans["fraction"]))
        if spelling.half:
            read["year"][read["hour"] > 12] = 0
            read["hour"] = read["hour"] % 12 + 12 * (spelling.half == "p")
        for name, values in read.items():
            fields[name][rows] = values
    return fields


def _shown_order(first: Ints, second: Ints) -> DateOrder | None:
    """The order that the dates prove; None if it makes no difference."""
    first_fits, second_fits = (first <= 12), (second >= 1) & (second <= 12)
    day_first = (~first_fits & (first <= 31) & second_fits).any()
    month_first = (first_fits & (second > 12) & (second <= 31)).any()
    if day_first != month_first:
        return "dmy" if day_first else "mdy"
    if day_first or (first_fits & second_fits & (first != second)).any():
        raise Unreadable(
            'day and month cannot be told apart: set date_order = "mdy" or "dmy" in export.toml, or pass --date-order'
        )
    return None


def _zone_offsets(clock_ms: Floats, zone: ZoneInfo) -> Floats:
    """The offsets of each local time's first and second pass, as two rows. They differ only at a clock change."""

    def offsets(times_ms: Floats) -> Floats:
        moments = [datetime(1970, 1, 1) + timedelta(milliseconds=ms) for ms in times_ms.tolist()]
        passes = [[zone.utcoffset(moment.replace(fold=fold)) or timedelta() for moment in moments] for fold in (0, 1)]
        return np.array([[offset.total_seconds() * 1000 for offset in row] for row in passes])

    days, day_of = np.unique(clock_ms // DAY_MS * DAY_MS, return_inverse=True)
    at_start, at_end = offsets(days), offsets(days + DAY_MS)
    result = at_start[:, day_of]
    changing = (at_start[0] != at_end[1])[day_of]
    if changing.any():
        minutes, minute_of = np.unique(clock_ms[changing] // MINUTE_MS * MINUTE_MS, return_inverse=True)
        result[:, changing] = offsets(minutes)[:, minute_of]
    return result
