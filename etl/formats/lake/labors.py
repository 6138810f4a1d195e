"""From one data-lake patient's rows, faults and all, to a readout for each labor."""

import numpy as np
from numpy.typing import NDArray

from ctgdb.arrays import Bools, Ints
from ctgdb.vocabulary import SAMPLE_MS

from ...tables.times.parse import DAY_MS, MINUTE_MS
from ..readout import Readout
from ..samples import folded_stream, in_use, nearest_sample, slot_medians
from ..words import UNKNOWN, StreamKey

ROW = np.dtype(
    [
        ("registration", "i8"),
        ("ms", "i8"),  # UTC, by the offset as written
        ("offset_ms", "i4"),
        ("transducers", "i4"),
        ("quality", "f8"),
        ("HR1", "f8"),
        ("HR2", "f8"),
        ("UP", "f8"),
    ]
)
Rows = NDArray[np.void]

LABORS_APART_MS = 20 * 7 * DAY_MS  # no two births of one mother are closer
LIVE_WINDOW_MS = 10 * MINUTE_MS  # in which parallel registrations are compared
_FALSE_JUMP_SLACK_MS = 5 * MINUTE_MS  # rows may be missing just at the clock change
_FAST_SPAN_MS = 600  # five rows span 1,000 ms at 4 Hz, and 500 ms at 8 Hz
_STRETCH_GAP_MS = 1000  # after a longer one, the rows may keep another beat


def read_labors(rows: Rows) -> list[Readout]:
    rows = rows[np.argsort(rows["ms"], kind="stable")]
    for measure in ("HR1", "HR2"):
        rows[measure][(rows["quality"] == 0) & (rows[measure] > 0)] = 0
    return [_readout(labor) for labor in np.split(rows, np.flatnonzero(np.diff(rows["ms"]) >= LABORS_APART_MS) + 1)]


def _readout(labor: Rows) -> Readout:
    labor = labor[np.argsort(labor["registration"], kind="stable")]
    parts = np.split(labor, np.flatnonzero(labor["registration"][1:] != labor["registration"][:-1]) + 1)
    rows = np.concatenate(_live_registrations([_without_false_jump(_without_repeats(part)) for part in parts]))
    rows = rows[np.argsort(rows["ms"], kind="stable")]
    streams, slots = [], _slots(rows["ms"])
    for measure in ("HR1", "HR2", "UP"):
        filled, values = slot_medians(slots, rows[measure], measure)
        if len(filled):
            order = np.arange(len(filled))
            streams.append(folded_stream(StreamKey(measure, UNKNOWN, UNKNOWN), filled * SAMPLE_MS, order, values))
    return Readout("utc", in_use(streams))


def _is_live(rows: Rows) -> Bools:
    return np.asarray((rows["HR1"] > 0) | (rows["HR2"] > 0))


def _without_repeats(rows: Rows) -> Rows:
    """One row for each time and transducer: a live one, then the best quality, whatever order they came in."""
    if (np.diff(rows["ms"]) > 0).all():
        return rows
    preference = [np.nan_to_num(rows[name], nan=-1) for name in ("UP", "HR2", "HR1", "quality")]
    rows = rows[np.lexsort((*preference, _is_live(rows), rows["transducers"], rows["ms"]))]
    return rows[np.r_[(np.diff(rows["ms"]) != 0) | (rows["transducers"][1:] != rows["transducers"][:-1]), True]]


def _without_false_jump(rows: Rows) -> Rows:
    """Where the offset drops and the clock just counts on, move the registration's later rows back."""
    drop = -np.diff(rows["offset_ms"])
    clock_step = np.diff(rows["ms"]) - drop
    false = (drop > 0) & (clock_step >= 0) & (clock_step <= _FALSE_JUMP_SLACK_MS)
    rows["ms"][1:] -= np.cumsum(drop * false)
    return rows


def _live_registrations(waiting: list[Rows]) -> list[Rows]:
    """Work back from the end: keep the live registration, and drop those that ran beside it.

    One that came before or after it stays, less any rows of a brief overlap.
    """
    kept = []
    while waiting:
        end_ms = max((int(rows["ms"][live][-1]) for rows in waiting if (live := _is_live(rows)).any()), default=0)
        best = waiting.pop(max(range(len(waiting)), key=lambda at: _liveliness(waiting[at], end_ms)))
        first_ms, last_ms = _span(best)
        rivals, waiting = waiting, []
        for rival in rivals:
            start, end = _span(rival)
            overlap = min(end, last_ms) - max(start, first_ms)
            if overlap < min(LIVE_WINDOW_MS, (end - start) / 2):
                waiting.append(rival[(rival["ms"] < first_ms) | (rival["ms"] > last_ms)])
        for rival in waiting:  # the best may have been left open, sending zeros, while another was in use
            if _is_live(rival).any():
                start, end = _span(rival)
                best = best[(best["ms"] < start) | (best["ms"] > end) | _is_live(best)]
        kept.append(best)
        waiting = [rival for rival in waiting if len(rival)]
    return kept


def _span(rows: Rows) -> tuple[int, int]:
    """From the first live row to the last, or of all rows if none is live."""
    live = _is_live(rows)
    ms = rows["ms"][live] if live.any() else rows["ms"]
    return int(ms[0]), int(ms[-1])


def _liveliness(rows: Rows, end_ms: int) -> tuple[int, float, int]:
    """The fewest zeros in the window, as most quarter seconds with an FHR; then the best quality; then the longest."""
    window = rows[(rows["ms"] > end_ms - LIVE_WINDOW_MS) & (rows["ms"] <= end_ms) & _is_live(rows)]
    quality = float(np.nan_to_num(window["quality"]).mean()) if len(window) else 0.0
    return len(np.unique(window["ms"] // SAMPLE_MS)), quality, len(rows)


def _slots(ms: Ints) -> Ints:
    """A 4 Hz row goes to the nearest quarter second. A faster one goes to the quarter second that it falls in."""
    times, which = np.unique(ms, return_inverse=True)
    fast = np.zeros(len(times), np.bool_)
    if len(times) > 4:
        fast = np.convolve(times[4:] - times[:-4] <= _FAST_SPAN_MS, np.ones(5)) > 0
    slots = np.where(fast, times // SAMPLE_MS, nearest_sample(times, 0))
    bounds = np.flatnonzero(np.r_[True, (np.diff(times) > _STRETCH_GAP_MS) | np.diff(fast), True])
    collisions = np.flatnonzero((np.diff(slots) == 0) & ~fast[1:]) + 1
    for stretch in np.unique(np.searchsorted(bounds, collisions, "right")):
        own = slice(bounds[stretch - 1], bounds[stretch])
        slots[own] = max(slots[own], _in_step(times[own]), key=lambda choice: np.count_nonzero(np.diff(choice)))
    return np.asarray(slots[which])


def _in_step(ms: Ints) -> Ints:
    """Slots by the rows' own beat. Halfway between two quarter seconds, a little jitter would make rows collide."""
    phase = np.angle(np.exp(2j * np.pi * (ms % SAMPLE_MS) / SAMPLE_MS).mean())
    return nearest_sample(ms, round(phase / (2 * np.pi) * SAMPLE_MS))
