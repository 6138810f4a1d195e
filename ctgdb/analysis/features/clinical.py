"""The measures that clinical papers report. docs/features.md gives their sources."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Bools, Floats, as_signal
from ...errors import CtgdbError
from ...vocabulary import MINUTE_SAMPLES
from ..compiled import kernel
from ..results import Event
from .timeline import covered

MINUTE_MS = 60_000
# Dawes and Redman, as Wolf et al. 2019 give it
MIN_RATE_BPM, MAX_RATE_BPM = 30, 200
STRETCH_SAMPLES = 15  # 3.75 s
MIN_STRETCH_SAMPLES = 3
OUTLIER_MS = 75  # from the baseline
MINUTE_STRETCHES = MINUTE_SAMPLES // STRETCH_SAMPLES

PRSA_SAMPLES = 10  # T and s: the 2.5 s of Kearney et al. 2024, Table 13
TIE_MS = 1e-9  # sums of the same intervals in another order differ by less, and make no anchor
AREA_SAMPLES = 120 * MINUTE_SAMPLES  # Cahill et al. 2018


def dawes_redman(fhr: ArrayLike, baseline: ArrayLike, events: Sequence[Event]) -> dict[str, float]:
    """Short-term and long-term variation of the pulse interval, as `stv_ms` and `ltv_ms`. NaN if no minute counts.

    `fhr` and `baseline` are in bpm, and `events` come from `find_events`. Minutes are laid from the array's start.
    """
    rates = as_signal(fhr, "fhr")
    padding = (0, -len(rates) % MINUTE_SAMPLES)
    levels = np.pad(as_signal(baseline, "baseline", beside=rates), padding, constant_values=np.nan)
    rates = np.pad(rates, padding, constant_values=np.nan)
    rising, falling = (covered((e for e in events if e.event_type == kind), len(rates)) for kind in ("ACC", "DEC"))
    found = variation_by_row(rates[None], levels[None], rising[None], falling[None])
    return {name: float(values[0]) for name, values in found.items()}


def variation_by_row(fhr: Floats, baseline: Floats, accelerating: Bools, decelerating: Bools) -> dict[str, Floats]:
    """`stv_ms` and `ltv_ms` of each row, which holds whole minutes and is measured alone."""
    stretches = (len(fhr), fhr.shape[1] // STRETCH_SAMPLES, STRETCH_SAMPLES)
    minutes = (len(fhr), fhr.shape[1] // MINUTE_SAMPLES, MINUTE_STRETCHES)
    valid = ((fhr >= MIN_RATE_BPM) & (fhr <= MAX_RATE_BPM) & (baseline > 0)).reshape(stretches)
    counts = valid.sum(axis=2)
    with np.errstate(all="ignore"):  # a mean of nothing is NaN
        intervals, levels = (
            np.einsum("ijk->ij", np.where(valid, MINUTE_MS / rates.reshape(stretches), 0)) / counts
            for rates in (fhr, baseline)
        )
        intervals[counts < MIN_STRETCH_SAMPLES] = np.nan
        in_event = (accelerating | decelerating).reshape(stretches).any(axis=2)
        outlier = (np.abs(intervals - levels) > OUTLIER_MS) & ~in_event
        intervals[outlier] = intervals[:, 1:][outlier[:, :-1]] = intervals[:, :-1][outlier[:, 1:]] = np.nan

        deviations = (intervals - levels).reshape(minutes)
        steps = np.abs(np.diff(intervals.reshape(minutes)))
        short = np.nansum(steps, axis=2) / (steps >= 0).sum(axis=2)
        long = np.fmax.reduce(deviations, axis=2, initial=0) - np.fmin.reduce(deviations, axis=2, initial=0)
        counted = (2 * np.isfinite(deviations).sum(axis=2) >= MINUTE_STRETCHES) & (short >= 0)
        counted &= ~decelerating.reshape(*minutes[:2], MINUTE_SAMPLES).any(axis=2)
        return {
            name: np.where(counted, values, 0).sum(axis=1) / counted.sum(axis=1)
            for name, values in (("stv_ms", short), ("ltv_ms", long))
        }


def decelerative_capacity(fhr: ArrayLike, *, t: int = PRSA_SAMPLES, s: int = PRSA_SAMPLES) -> float:
    """Phase-rectified signal averaging of the pulse interval, in ms (Bauer et al. 2006). NaN with no anchor.

    An anchor is a sample where the mean of the `t` intervals from it exceeds that of the `t` before it. The capacity is
    the sum of the `s` intervals from an anchor less the `s` before it, over 2 `s`, averaged over the anchors. `t` and
    `s` count samples, and no window holds a dropout.
    """
    if not all(isinstance(width, int | np.integer) and width > 0 for width in (t, s)):
        raise CtgdbError("t and s must be whole numbers of samples, 1 or more")
    rates = as_signal(fhr, "fhr")
    return capacity(rates, int(t), int(s)) if len(rates) >= 2 * max(t, s) else math.nan


@kernel
def capacity(fhr: Floats, t: int, s: int) -> float:
    """`decelerative_capacity` of a float array that is long enough for one anchor."""
    intervals = np.empty(len(fhr))
    for at in range(len(fhr)):
        intervals[at] = MINUTE_MS / fhr[at] if fhr[at] > 0 else math.nan
    tests = _rises(intervals, t, max(t, s))
    rises = tests if s == t else _rises(intervals, s, max(t, s))
    total, anchors = 0.0, 0
    for at in range(len(rises)):
        is_anchor = (tests[at] > TIE_MS) & (not math.isnan(rises[at]))
        total += rises[at] if is_anchor else 0.0
        anchors += is_anchor
    return total / anchors / (2 * s)


@kernel
def _rises(intervals: Floats, width: int, reach: int) -> Floats:
    """The `width` intervals from a sample less the `width` before it, for each sample with `reach` to both sides."""
    rises = np.zeros(len(intervals) - 2 * reach + 1)
    for step in range(width):
        after, before = intervals[reach + step :], intervals[reach - width + step :]
        for at in range(len(rises)):
            rises[at] += after[at] - before[at]
    return rises


def total_deceleration_area(events: Sequence[Event], end: int) -> float:
    """Half of depth times duration, in beats, summed over the 120 minutes before the sample `end` (Cahill et al. 2018).

    A deceleration counts whole if it starts in that time. One beat is 60 bpm-seconds.
    """
    return math.fsum(
        (math.nan if event.height is None else event.height) * (event.end - event.start) / (2 * MINUTE_SAMPLES)
        for event in events
        if event.event_type == "DEC" and end - AREA_SAMPLES <= event.start < end
    )
