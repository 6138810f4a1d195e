"""What several formats do with their samples: read them, bring them to 4 Hz, and lay them out as a stream."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pyarrow as pa

from ctgdb.arrays import Floats, Ints
from ctgdb.vocabulary import FETAL_MEASURES, MINUTE_SAMPLES, RATE_HZ, SAMPLE_MS

from ..tables.cells import Parsed, blank_missing, parse_numbers
from ..tables.limits import check_samples
from ..tables.unreadable import Unreadable
from .readout import Readout, Stream
from .words import UNKNOWN, StreamKey

Times = TypeVar("Times", int, Ints)

ROW_SAMPLES = MINUTE_SAMPLES
MAX_READING = 100_000  # above any 16-bit code; a larger number is something else, perhaps an identifier
MIN_RATE_HZ = 1  # at a lower rate, the held values would pass for a loss of variability
NOT_A_READING = "is not a number that a monitor can give"
PLAUSIBLE_READINGS = (-999, 999)  # this range makes `140,125` a decimal, and not 140 thousand
_MAX_PADDING = 2  # folded rows may take this many times the samples' own room


def nearest_sample(time_ms: Times, zero_ms: int) -> Times:
    """The nearest point of the grid that has a point at `zero_ms`. A tie goes to the later one."""
    return (time_ms - zero_ms + SAMPLE_MS // 2) // SAMPLE_MS


def parse_readings(cells: pa.StringArray, at: Ints) -> Parsed:
    """The readings `at` some cells. Looking for words such as NULL doubles the work, so it waits for a failure."""
    numbers = parse_numbers(cells, PLAUSIBLE_READINGS, at)
    if numbers.failed.any():
        numbers = parse_numbers(blank_missing(cells.take(at)), PLAUSIBLE_READINGS)
    return as_readings(numbers)


def as_readings(numbers: Parsed) -> Parsed:
    return Parsed(numbers.values, numbers.failed | (np.abs(numbers.values) > MAX_READING))


def whole_stream(measure: str, sensor: str, values: Floats, end_ms: int = 0) -> Stream:
    """A signal without gaps in time, as a single row that ends at `end_ms`."""
    start_ms = np.array([end_ms - len(values) * SAMPLE_MS], np.int64)
    return Stream(measure, sensor, UNKNOWN, start_ms, np.zeros(1, np.int64), np.ascontiguousarray(values)[None])


def folded_stream(key: StreamKey, ms: Ints, order: Ints, values: Floats, recorded_ms: Floats | None = None) -> Stream:
    """Single samples as a stream. Those that follow each other in time and in the file are folded into rows."""
    breaks = np.r_[True, (np.diff(ms) != SAMPLE_MS) | (np.diff(order) != 1)]
    if recorded_ms is not None:
        breaks[1:] |= np.diff(np.nan_to_num(recorded_ms, nan=0.5)) != 0
    run_starts = np.flatnonzero(breaks)
    column = (np.arange(len(ms)) - np.repeat(run_starts, np.diff(run_starts, append=len(ms)))) % ROW_SAMPLES
    firsts, width = np.flatnonzero(column == 0), int(column.max()) + 1
    if len(firsts) * width == len(ms):
        rows = values.reshape(-1, width)
    elif len(firsts) * width <= _MAX_PADDING * len(ms):
        rows = np.full((len(firsts), width), np.nan)
        rows[np.cumsum(column == 0) - 1, column] = values
    else:
        firsts, rows = np.arange(len(ms)), values[:, None]
    recorded_ms = None if recorded_ms is None else recorded_ms[firsts]
    return Stream(key.measure, key.sensor, key.monitor, ms[firsts], order[firsts], rows, recorded_ms)


def with_samples(streams: list[Stream]) -> list[Stream]:
    """Leave out the streams that have no sample."""
    return [stream for stream in streams if not np.isnan(stream.values).all()]


def in_use(streams: list[Stream]) -> list[Stream]:
    """For formats with fixed columns: leave out the heart rates that are zero throughout, but keep one FHR."""
    streams = with_samples(streams)
    kept = [stream for stream in streams if stream.measure == "UP" or (stream.values > 0).any()]
    if any(stream.measure in FETAL_MEASURES for stream in kept):
        return kept
    return [stream for stream in streams if stream.measure in FETAL_MEASURES][:1] + kept


def slot_medians(slots: Ints, values: Floats, measure: str) -> tuple[Ints, Floats]:
    """The slots that have samples, ascending, and the median of each. A dropout counts only where nothing else does."""
    slots, values = slots[~np.isnan(values)], values[~np.isnan(values)]
    if (np.diff(slots) > 0).all():
        return slots, values
    order = np.lexsort((values, slots))
    slots, values = slots[order], values[order]
    firsts = np.flatnonzero(np.r_[True, np.diff(slots) > 0])
    lasts = np.r_[firsts[1:], len(slots)] - 1
    if measure != "UP":
        firsts = np.minimum(firsts + np.add.reduceat(values <= 0, firsts, dtype=np.int64), lasts)
    return slots[lasts], (values[(firsts + lasts) // 2] + values[(firsts + lasts + 1) // 2]) / 2


@dataclass(frozen=True)
class Slots:
    """Where rows lie on the 4 Hz grid, counted from 0: each row's first point, and the one after its last."""

    firsts: Ints
    ends: Ints

    def __len__(self) -> int:
        return int(self.ends.max())

    def fill(self, values: Floats, measure: str) -> Floats:
        """A NaN-filled signal. A point with several rows takes their median, and a row's value lasts to its end."""
        check_samples(len(self))
        filled = np.full(len(self), np.nan)
        slots, medians = slot_medians(self.firsts, values, measure)
        filled[slots] = medians
        held = self.ends - self.firsts - 1
        if held.any():
            sources = np.repeat(self.firsts, held)
            targets = sources + np.arange(1, len(sources) + 1) - np.repeat(np.cumsum(held) - held, held)
            is_free = np.bincount(self.firsts, minlength=len(filled))[targets] == 0
            filled[targets[is_free]] = filled[sources[is_free]]
        return filled


def check_rate(rate_hz: float, tolerance: float = 0) -> None:
    if not rate_hz >= MIN_RATE_HZ * (1 - tolerance):
        raise Unreadable(f"the rate is {rate_hz:.3g} Hz, and the least that can be read is {MIN_RATE_HZ} Hz")


def regular_slots(ticks: Ints, rate_hz: float) -> Slots:
    """The places of rows at `ticks` of a regular clock, counted from 0."""
    check_rate(rate_hz)
    check_samples((ticks.max() + 1) * RATE_HZ / rate_hz)
    if rate_hz >= RATE_HZ:
        firsts = (ticks * RATE_HZ / rate_hz).astype(np.int64)
        return Slots(firsts, firsts + 1)
    return Slots(*(np.ceil((ticks + after) * RATE_HZ / rate_hz).astype(np.int64) for after in (0, 1)))


def at_four_hertz(values: Floats, rate_hz: float, measure: str) -> Floats:
    """A signal without gaps in time, from another rate."""
    return values if rate_hz == RATE_HZ else regular_slots(np.arange(len(values)), rate_hz).fill(values, measure)


def dated(readout: Readout, start_ms: int) -> Readout:
    """The readout of a file whose streams all start together, moved to the instant of that start."""
    streams = [replace(stream, start_ms=stream.start_ms - stream.start_ms[0] + start_ms) for stream in readout.streams]
    return replace(readout, clock="utc", streams=streams, comments={})
