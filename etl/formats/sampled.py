"""Signals that share one column of times, as plain tables and MATLAB files hold them: their rate, scale and streams."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ctgdb.arrays import Bools, Floats, Ints
from ctgdb.vocabulary import FETAL_MEASURES, MINUTE_SAMPLES, RATE_HZ, SAMPLE_MS

from ..settings import Settings
from ..tables.limits import check_samples
from ..tables.times.parse import DAY_MS, HOUR_MS, MINUTE_MS
from ..tables.unreadable import Unreadable
from .clock import is_near, place, stamp_period, usual_step
from .readout import Readout, Stream
from .samples import MAX_READING, NOT_A_READING, ROW_SAMPLES, Slots, in_use, regular_slots, whole_stream
from .words import UNKNOWN

Signals = dict[tuple[str, str], Floats]  # by measure and sensor

USUAL_FHR_BPM = (30, 250)  # the range of a recording's median FHR
SHARED_SCALES = (1, 100)  # the scales that can be guessed: at 2, 4 and 10 the ranges of the median overlap
UNIX_SECONDS = (6.3e8, 4.1e9)  # 1990 to 2099
_MAX_UNSCALED_UP = 255
_MAX_TIME = 1e19  # above Unix nanoseconds
_MAX_REWIND_MS = 10_000
_MAX_STAMP_MS = 5_000  # rows that share a coarser stamp cannot show their gaps
_MAX_VISITS = 10_000
_UNITS: dict[float, str] = {1000: "seconds", 1: "milliseconds", MINUTE_MS: "minutes", HOUR_MS: "hours", DAY_MS: "days"}
_MONITOR_STEPS_MS = (59, 1050)  # 16 Hz to 1 Hz
UNNAMED = "the time"  # a column that is taken for the clock by its cells alone
# No heart gives four new rates a second, so 41% or more of 4 Hz samples repeat the last in CTU-UHB and FHRMA.
# Thinned to 1 Hz, 13% do in the median record.
_MIN_REPEATS_AT_4_HZ, _MAX_REPEATS_AT_1_HZ = 0.4, 0.25
_PASS_RATE = "pass --rate with the number of rows a second"
_COUNT_OR_SECONDS = "the rate cannot be told: pass --rate 4 if the time column counts samples, or --rate 1 for seconds"
_SECONDS_COUNT_SAMPLES = "its seconds are taken to count samples, as the FHR looks like 4 Hz: if not, pass --rate 1"


@dataclass(frozen=True)
class Stated:
    """A column of times, as numbers.

    A `counter` is named as one. A `named` column has only its name for a unit, and some so named count samples.
    `elapsed` times are surely in their unit. So are `calendar` times, which also put shuffled rows in order.
    """

    name: str
    values: Floats
    unit_ms: float | None
    kind: Literal["counter", "named", "elapsed", "calendar"]
    lines: Ints | None = None

    def refuse(self, failed: Bools, cause: str) -> None:
        if failed.any():
            raise Unreadable(f"{self.name} {cause}", None if self.lines is None else int(self.lines[failed.argmax()]))


def unix_unit_ms(values: Floats) -> float | None:
    """The unit of times since 1970, from seconds down to nanoseconds, as their size tells it. None if they are not."""
    low, high = UNIX_SECONDS
    return next((1000 / per_s for per_s in (1, 1e3, 1e6, 1e9) if low * per_s < values[0] < high * per_s), None)


def fhr_of(signals: Signals) -> Floats:
    return np.concatenate([values for (measure, _), values in signals.items() if measure in FETAL_MEASURES])


def scaled(signals: Signals, settings: Settings, lines: Ints | None = None) -> Signals:
    """The signals divided by what they were multiplied by, which the median FHR tells."""
    scale = settings.scale or _scale(signals)
    for (measure, _), values in signals.items():
        Stated(measure, values, None, "named", lines).refuse(np.abs(values) > MAX_READING * scale, NOT_A_READING)
    return {key: values / scale for key, values in signals.items()}


def _scale(signals: Signals) -> float:
    if ((fhr := fhr_of(signals)) > 0).any():
        median = np.quantile(fhr[fhr > 0], 0.5, method="lower")
        for scale in SHARED_SCALES:
            if USUAL_FHR_BPM[0] <= median / scale <= USUAL_FHR_BPM[1]:
                return scale
    elif not any((values > _MAX_UNSCALED_UP).any() for values in signals.values()):
        return 1
    raise Unreadable("the scale cannot be told: pass --scale with the number that the values were multiplied by")


def counted(signals: Signals, ticks: Ints, rate_hz: float | None) -> Readout:
    """A recording without times, whose rows lie at `ticks` of a regular clock."""
    notes = [] if rate_hz else _doubts(fhr_of(signals))
    return _from_end(signals, regular_slots(ticks, rate_hz or RATE_HZ), notes)


def timed(signals: Signals, stated: Stated, rate_hz: float | None) -> Readout:
    """A recording at its stated times, counted back from its end."""
    stated.refuse(~(np.abs(stated.values) < _MAX_TIME), "is not a number")
    values = stated.values.round(12)
    order = _order(values * (stated.unit_ms or 1)) if stated.kind == "calendar" else slice(None)
    values, signals = values[order] - values[order][0], {key: signal[order] for key, signal in signals.items()}
    if len(values) == 1 or (rate_hz and values[-1] <= 0):
        return counted(signals, np.arange(len(values)), rate_hz)
    unit_ms, step_ms = _pace(values, stated, fhr_of(signals), rate_hz)
    ms = values * unit_ms
    stated.refuse(np.diff(ms, prepend=0) > DAY_MS, "jumps by more than a day")
    _refuse_rewinds(ms, stated)
    slots = place(ms, step_ms)[1]
    notes = _shared_times(slots, step_ms)
    if stated.unit_ms and unit_ms != stated.unit_ms:
        notes.append("the rate that is given overrides the file's own times" if rate_hz else _SECONDS_COUNT_SAMPLES)
    elif not rate_hz and not stated.unit_ms and unit_ms == SAMPLE_MS:
        notes += _doubts(fhr_of(signals))
    elif not rate_hz and not stated.unit_ms and not is_near(step_ms, SAMPLE_MS):
        notes.append(f"its times have no unit, and are taken as {_UNITS[unit_ms]}: if they are not, {_PASS_RATE}")
    return _from_end(signals, slots, notes)


def on_calendar(signals: Signals, stated: Stated) -> Readout:
    """A tracing whose rows state instants, in ms. It may hold visits months apart, and takes no room between them."""
    order = _order(stated.values)
    ms, signals = stated.values[order], {key: values[order] for key, values in signals.items()}
    step_ms = usual_step(ms) if len(ms) > 1 else SAMPLE_MS
    if not step_ms or stamp_period(ms) > _MAX_STAMP_MS:
        raise Unreadable(f"{stated.name} does not advance from row to row: export it with seconds, in order of time")
    _refuse_rewinds(ms, stated)
    visits = np.split(np.arange(len(ms)), np.flatnonzero(np.diff(ms) > HOUR_MS) + 1)
    if len(visits) > _MAX_VISITS:
        raise Unreadable(f"the tracing has more than the limit of {_MAX_VISITS:,} separate stretches")
    placed = [place(ms[rows], step_ms) for rows in visits]
    counts = [-(-len(slots) // ROW_SAMPLES) for _, slots in placed]
    check_samples(sum(counts) * ROW_SAMPLES * len(signals))
    starts = np.concatenate(
        [round(start) + np.arange(n) * ROW_SAMPLES * SAMPLE_MS for (start, _), n in zip(placed, counts, strict=True)]
    )
    offsets = np.repeat((np.cumsum(counts) - counts) * ROW_SAMPLES, list(map(len, visits)))
    slots = Slots(
        np.concatenate([slots.firsts for _, slots in placed]) + offsets,
        np.concatenate([slots.ends for _, slots in placed]) + offsets,
    )
    streams = []
    for (measure, sensor), values in signals.items():
        filled = np.r_[slots.fill(values, measure), np.full(-len(slots) % ROW_SAMPLES, np.nan)].reshape(-1, ROW_SAMPLES)
        kept = np.flatnonzero(~np.isnan(filled).all(axis=1))
        streams.append(Stream(measure, sensor, UNKNOWN, starts[kept], kept, filled[kept]))
    return Readout("utc", in_use(streams), notes=tuple(_shared_times(slots, step_ms)))


def _from_end(signals: Signals, slots: Slots, notes: list[str]) -> Readout:
    check_samples(len(slots) * len(signals))
    streams = [whole_stream(*key, slots.fill(values, key[0])) for key, values in signals.items()]
    return Readout("end", in_use(streams), notes=tuple(notes))


def _order(ms: Floats) -> Ints | slice:
    """The order of time for rows that are far out of it, unless two series then overlap. Otherwise the file's own."""
    if (np.maximum.accumulate(ms) - ms > _MAX_REWIND_MS).any():
        order = np.argsort(ms, kind="stable")
        visits = np.cumsum(np.r_[0, np.abs(np.diff(ms)) > HOUR_MS])
        if (intervals := np.diff(ms[order])).min() > 0.6 * np.median(intervals):
            return order
        if (np.diff(visits[order]) != 0).sum() == visits[-1]:  # whole visits are out of order, and none overlap
            return np.argsort(ms[np.searchsorted(visits, visits)], kind="stable")
    return slice(None)


def _refuse_rewinds(ms: Floats, stated: Stated) -> None:
    hint = "; if the clocks changed, set timezone" if stated.kind == "calendar" else ""
    stated.refuse(np.maximum.accumulate(ms) - ms > _MAX_REWIND_MS, f"jumps back{hint}")


def _shared_times(slots: Slots, step_ms: float) -> list[str]:
    if step_ms >= SAMPLE_MS and len(np.unique(slots.firsts)) < len(slots.firsts):
        return ["some rows state the same time, and only their median is kept"]
    return []


def _pace(values: Floats, stated: Stated, fhr: Floats, rate_hz: float | None) -> tuple[float, float]:
    """The unit of the times, and the step from row to row, both in ms."""
    wanted_ms = 1000 / (rate_hz or RATE_HZ)
    for unit_ms in [stated.unit_ms] if stated.unit_ms else [wanted_ms, 1000, 1]:  # samples, seconds or milliseconds
        step_ms = usual_step(values * unit_ms)
        if not step_ms or (not rate_hz and stated.unit_ms and stamp_period(values * unit_ms) > _MAX_STAMP_MS):
            raise Unreadable(
                f"{stated.name} does not advance from row to row: put the rows in order of time, or {_PASS_RATE}"
            )
        if is_near(step_ms, wanted_ms):
            if (
                not (rate_hz or stated.unit_ms)
                and unit_ms == wanted_ms
                and stated.kind == "named"
                and _is_slow(fhr, _MAX_REPEATS_AT_1_HZ)
            ):
                raise Unreadable(_COUNT_OR_SECONDS)
            return unit_ms, step_ms
    if rate_hz:
        return (unit_ms if stamp_period(values * unit_ms) > _MAX_STAMP_MS else unit_ms * wanted_ms / step_ms), wanted_ms
    if not stated.unit_ms:
        for unit_ms in _UNITS if stated.name != UNNAMED else ():  # one at most gives a monitor's rate
            if _MONITOR_STEPS_MS[0] < (step_ms := usual_step(values * unit_ms)) < _MONITOR_STEPS_MS[1]:
                return unit_ms, step_ms
        raise Unreadable(f"the rate cannot be told, as the time column has no unit: {_PASS_RATE}")
    if stated.kind != "named" or not step_ms == unit_ms == 1000 or (values % 1).any():
        return unit_ms, step_ms
    # Whole numbers of bpm prove nothing, as they repeat at any rate.
    if (np.diff(fhr[fhr > 0]) % 1).any() and _repeats(fhr) >= _MIN_REPEATS_AT_4_HZ:
        return SAMPLE_MS, SAMPLE_MS
    if stated.name != "seconds" and _repeats(fhr) < _MIN_REPEATS_AT_4_HZ:  # only that name is known to count samples
        return unit_ms, step_ms
    raise Unreadable(_COUNT_OR_SECONDS)


def _repeats(fhr: Floats) -> float:
    """The share of samples that equal the one before. NaN if the FHR is flat, which tells nothing."""
    steps = np.diff(fhr[fhr > 0])
    return float((steps == 0).mean()) if steps.any() else np.nan


def _is_slow(fhr: Floats, repeats: float) -> bool:
    return int(np.count_nonzero(fhr > 0)) >= MINUTE_SAMPLES and _repeats(fhr) < repeats


def _doubts(fhr: Floats) -> list[str]:
    note = f"no rate is stated, and 4 Hz is assumed though the FHR looks slower: if it is, {_PASS_RATE}"
    return [note] if _is_slow(fhr, _MIN_REPEATS_AT_4_HZ) else []
