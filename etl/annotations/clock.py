"""From a pair of wall-clock readings to seconds from birth. Where two readings would fit a tracing, none is chosen."""

import re
from dataclasses import dataclass

import numpy as np

from ctgdb.arrays import Floats

from ..tables.times.parse import DAY_MS, HOUR_MS, MINUTE_MS, ClockTimes, to_instants
from .sheet import Interval, Rejected

LONGEST_MS = 12 * HOUR_MS  # of a pair without dates: a longer one has its start and stop swapped

# A spreadsheet's cell of a time alone falls on its day 0, and one typed as 24:10 on the next.
_TIME_OF_DAY = re.compile(
    r"(?:(?:1899-12-3[01]|190[04]-01-01|1 day,) )?(\d\d?)[:.h]?(\d\d)(?:[:.](\d\d)(?:\.\d+)?)?\s*(?:([ap])\.?m\.?)?",
    re.ASCII | re.IGNORECASE,
)


@dataclass(frozen=True)
class Reading:
    """What a clock showed: ms since 1970, or since midnight if it is not `dated`."""

    ms: float
    dated: bool
    offset_ms: float = np.nan


@dataclass(frozen=True)
class Timeline:
    """When a tracing has samples, in UTC."""

    zero_ms: int
    spans: list[tuple[float, float]]
    timezone: str | None


def time_of_day(text: str) -> Reading | None:
    """`23:50`, `23.50`, `2350` and `11:50 PM`. Not `9.5` or `950`, which a spreadsheet may have cut short."""
    match = _TIME_OF_DAY.fullmatch(text)
    if not match or (text.isdigit() and len(text) != 4):
        return None
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if half := match[4]:
        hour = hour % 12 + 12 * (half.lower() == "p") if hour <= 12 else 99
    ms = hour * HOUR_MS + minute * MINUTE_MS + second * 1000
    return Reading(ms % DAY_MS, False) if minute < 60 and second < 60 and ms <= DAY_MS else None


def fits(start: Reading, stop: Reading, timeline: Timeline) -> list[Interval]:
    """Each interval that the pair could mean and that holds some of the tracing, cut to the tracing's ends."""
    longest = np.inf if start.dated and stop.dated else LONGEST_MS
    first, last = timeline.spans[0][0], timeline.spans[-1][1]
    around = [reading.ms for reading in (start, stop) if reading.dated] or [first, last]
    days = np.arange(min(around) // DAY_MS - 2, max(around) // DAY_MS + 3, dtype=np.float64)
    starts, stops = (_instants(reading, days, timeline.timezone) for reading in (start, stop))
    if not starts or not stops:
        raise Rejected("the clock skipped that time in spring")
    pairs = [(begin, end) for begin in starts for end in stops if 0 < end - begin <= longest]
    if not pairs:
        raise Rejected("the stop does not follow the start" + ("" if longest == np.inf else " within 12 hours"))
    touching = [(begin, end) for begin, end in pairs if any(begin < b and end > a for a, b in timeline.spans)]
    inside = [(begin, end) for begin, end in touching if begin > first - MINUTE_MS and end < last + MINUTE_MS]
    return [
        ((max(begin, first) - timeline.zero_ms) / 1000, (min(end, last) - timeline.zero_ms) / 1000)
        for begin, end in inside or touching
    ]


def _instants(reading: Reading, days: Floats, timezone: str | None) -> list[float]:
    """On any of the days, unless it is dated, and in either pass of the autumn's repeated hour."""
    clock = np.array([reading.ms], np.float64) if reading.dated else reading.ms + DAY_MS * days
    if timezone is None and np.isnan(reading.offset_ms):
        raise Rejected("the times carry no UTC offset and the export named no time zone: pass --timezone")
    offsets, failed = np.full(len(clock), reading.offset_ms), np.zeros(len(clock), np.bool_)
    times = to_instants(ClockTimes(clock, offsets, failed, None), timezone)
    return sorted({*times.ms[~times.failed].tolist(), *times.later_ms[~times.failed].tolist()})
