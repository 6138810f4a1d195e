"""When the rows of a plain table were sampled, from a counter, elapsed time or a calendar time."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.lib.stride_tricks import sliding_window_view

from ctgdb.arrays import Floats, Ints
from ctgdb.vocabulary import RATE_HZ, SAMPLE_MS

from ...settings import DateOrder, Settings
from ...tables.cells import parse_numbers
from ...tables.table import Table
from ...tables.times.autumn import UNTOLD, resolve_passes
from ...tables.times.parse import DAY_MS, NOT_A_TIME, parse_clock_times, to_instants
from ...tables.times.spellings import is_calendar_time
from ...tables.unreadable import Unreadable

COUNTER = "timestamp"
_UNIT_MS = {
    **dict.fromkeys(("seconds", "second", "secs", "sec", "s", "time_s", "time_sec", "time_seconds", "t_s"), 1000),
    **dict.fromkeys(("milliseconds", "ms", "time_ms", "t_ms"), 1),
    **dict.fromkeys(("minutes", "time_min"), 60_000),
}
_ROW_NUMBERS = ("sample", "index")
CLOCK_COLUMNS = (*_UNIT_MS, COUNTER, "datetime", "time", "elapsed_time", "t", "date", *_ROW_NUMBERS)  # best first
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d:\d\d")

_RATE_TOLERANCE = 0.05  # a measured rate this near to 4 Hz is 4 Hz
_WINDOW_ROWS = 41  # the clock's jitter averages out over this many rows
_SLIP_TICKS = 4  # the clock may lead the count of rows by this much before rows are taken to be missing
_MAX_REWIND_TICKS = 40
_MAX_GAP_S = 24 * 3600
_MIN_RISING = 0.99  # the share of a counter's steps that must rise
_MIN_BLANK_RUN = 4  # this many blank rows in a run are missing samples
# No heart gives four new rates a second, so 41% or more of 4 Hz samples repeat the last in CTU-UHB and FHRMA.
# Thinned to 1 Hz, 13% do in the median record.
_MIN_REPEATS_AT_4_HZ = 0.4
_PASS_RATE = "pass --rate with the number of rows a second"


def row_ticks(table: Table, fhr: Floats, settings: Settings) -> tuple[Ints, float]:
    """Each row's place on a regular clock that starts at 0, and that clock's rate."""
    table = _with_unnamed_clock(table)
    name = next((name for name in CLOCK_COLUMNS if name in table.columns), None)
    if name is None or len(table) == 1:
        return _line_ticks(table.lines), settings.rate_hz or RATE_HZ
    numbers = parse_numbers(table.columns[name], counts=True)
    calendar = numbers.failed.mean() > 0.5
    times = _calendar_ms(table, name, settings) if calendar else numbers.values
    table.refuse(np.isnan(times), f"{name} {NOT_A_TIME if calendar else 'is not a number'}")
    step = _usual_step(times)
    if step <= 0:
        if settings.rate_hz:
            return np.arange(len(table)), settings.rate_hz
        raise Unreadable(f"{name} does not advance from row to row: put the rows in order of time, or {_PASS_RATE}")
    unit_ms = 1 if calendar else _UNIT_MS.get(name)
    rate_hz = settings.rate_hz or _rate_hz(step, unit_ms, fhr)
    if unit_ms and abs(step * unit_ms * rate_hz / 1000 - 1) <= _RATE_TOLERANCE:
        step = 1000 / rate_hz / unit_ms
    ticks = _steady((times - times[0]) / step)
    steps = np.diff(ticks, prepend=ticks[0])
    table.refuse(steps > _MAX_GAP_S * rate_hz, f"{name} jumps by more than a day")
    hint = "; if the clocks changed, set timezone" if calendar and not settings.timezone else ""
    table.refuse(steps < -_MAX_REWIND_TICKS, f"{name} jumps back{hint}")
    return (ticks - ticks.min()).astype(np.int64), rate_hz


def rises(numbers: Floats) -> bool:
    """Whether a column counts up, as a clock does and no signal."""
    return len(numbers) > 1 and bool((np.diff(numbers) > 0).mean() > _MIN_RISING)


def _with_unnamed_clock(table: Table) -> Table:
    """A column of times under a name of the site's own must not be passed over: it may show another rate, or gaps."""
    if not table.columns.keys().isdisjoint(set(CLOCK_COLUMNS) - set(_ROW_NUMBERS)):
        return table
    for cells in map(table.other, table.others):
        numbers = parse_numbers(cells, counts=True).values
        if _are_times(cells) or (rises(numbers) and (np.diff(numbers) != 1).any()):  # a bare row number tells nothing
            return replace(table, columns=table.columns | {COUNTER: cells})
    return table


def _are_times(cells: pa.StringArray) -> bool:
    first, last = cells[0].as_py(), cells[-1].as_py()
    return first != last and bool(_TIME_OF_DAY.match(first) or (is_calendar_time(first) and ":" in first))


def _line_ticks(lines: Ints) -> Ints:
    """Without a clock, blank rows are missing samples if they come in runs. A stray one is no sample at all."""
    steps = np.diff(lines)
    if not len(steps) or steps.max() <= _MIN_BLANK_RUN * steps.min():
        return np.arange(len(lines))
    return np.asarray((lines - lines[0]) // steps.min())  # the lines may be double-spaced


def _usual_step(times: Floats) -> float:
    lag = min(_WINDOW_ROWS - 1, max(len(times) // 4, 1))
    return float(np.median(times[lag:] - times[:-lag])) / lag


def _rate_hz(step: float, unit_ms: int | None, fhr: Floats) -> float:
    def near(value: float) -> bool:
        return abs(step / value - 1) <= _RATE_TOLERANCE

    if unit_ms is None:
        if near(1) or near(SAMPLE_MS) or near(SAMPLE_MS / 1000):
            return RATE_HZ
        raise Unreadable(f"the rate cannot be told, as the time column has no unit: {_PASS_RATE}")
    if near(SAMPLE_MS / unit_ms):
        return RATE_HZ
    if step != 1:
        return float(f"{1000 / (step * unit_ms):.3g}")
    if _looks_like_4_hz(fhr):
        return RATE_HZ
    raise Unreadable(
        "the rate cannot be told: pass --rate 4 if the time column counts samples, or --rate 1 for seconds"
    )


def _looks_like_4_hz(fhr: Floats) -> bool:
    """Whether the FHR repeats as it does at 4 Hz. Whole numbers prove nothing, as they repeat at any rate."""
    steps = np.diff(fhr[fhr > 0])
    return bool((steps % 1).any() and (steps == 0).mean() >= _MIN_REPEATS_AT_4_HZ)


def _steady(ticks: Floats) -> Floats:
    """Each row's whole tick. Under a jittery clock rows are consecutive, and only a lasting shift opens a gap."""
    nearest = np.rint(ticks)
    if (np.diff(nearest) > 0).all():
        return nearest
    rows = np.arange(len(ticks))
    windows = sliding_window_view(np.pad(ticks - rows, _WINDOW_ROWS // 2, "reflect"), _WINDOW_ROWS)
    lead = np.concatenate([np.median(part, axis=1) for part in np.array_split(windows, len(rows) // 65_536 + 1)])
    shifts, shift = [], lead[0]
    for row, usual in enumerate(lead.tolist()):
        if not -_MAX_REWIND_TICKS < usual - shift < _SLIP_TICKS:
            shift = lead[min(row + _WINDOW_ROWS // 2, len(lead) - 1)] if usual > shift else usual
        shifts.append(shift)
    return np.asarray(rows + np.rint(np.array(shifts) - lead[0]))


def _calendar_ms(table: Table, name: str, settings: Settings) -> Floats:
    """Only differences matter here, so an unknown zone is UTC, and an unknown date order the one that spans less."""
    cells = table.columns[name]
    if _TIME_OF_DAY.match(cells[0].as_py()):
        if "date" not in table.columns:
            ms = parse_clock_times(pc.binary_join_element_wise("2000-01-01", cells, " "), None).ms
            return np.asarray(np.unwrap(ms, period=DAY_MS))
        cells = pc.binary_join_element_wise(table.columns["date"], cells, " ")
    orders: list[DateOrder] = [settings.date_order] if settings.date_order else ["mdy", "dmy"]
    clock = min(
        (parse_clock_times(cells, order) for order in orders),
        key=lambda clock: (np.isnan(clock.ms).sum(), np.ptp(np.nan_to_num(clock.ms))),
    )
    times = to_instants(clock, settings.timezone or "UTC")
    table.refuse(np.isnan(times.ms), f"{name} {NOT_A_TIME}")
    instants = resolve_passes(times)
    if np.isnan(instants).all():  # wholly in the repeated hour, where either pass gives the same differences
        return times.ms
    table.refuse(np.isnan(instants), UNTOLD)
    return instants
