"""Uterine pressure (UP): its dead stretches and its contractions. Every threshold is ctgdb's own unless credited."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Bools, Floats, as_signal, stretches
from ...vocabulary import DROPOUT, MEASURED, MINUTE_SAMPLES, NOISE, RATE_HZ
from ..compiled import kernel
from ..results import Event, Repaired
from .shapes import per_second, turning_points

CEILING = 127  # UP units: the top of the sensor's range
FLAT_SAMPLES = 5 * MINUTE_SAMPLES  # longer than the rest between contractions in labor
FLAT_CEILING_SAMPLES = 10 * MINUTE_SAMPLES  # longer than any clipped contraction
STILL_BAND = 3.0  # UP units: a belt that touches the mother moves more, from her breathing and posture alone
STILL_SAMPLES = 8 * MINUTE_SAMPLES  # so that one calm rest between contractions is not taken for a loose belt
STILL_GAP_SAMPLES = 2 * MINUTE_SAMPLES  # a longer gap could hide a contraction, and ends a still stretch
MAX_GAP_SAMPLES = 30 * RATE_HZ  # a contraction keeps its shape across a gap this short

MIN_STEP = 8.0  # UP units within 2 s: the monitor was re-zeroed or the belt moved
STEP_CALM_S = 5  # on either side of a step. A push or a cough is no step, as it keeps moving
STEP_CALM_SHARE = 0.2  # of the step: the most that a calm second changes
SPIKE_WINDOW_S = 15  # a running median this wide removes coughs and movements of up to 7 s
SMOOTHING_WINDOW_S = 15  # a Hann window that removes the mother's breathing
TONE_WINDOW_S = 301  # whatever stays up this long is resting tone
MIN_SWING = 5.0  # UP units: a smaller dip or rise is no turning point
MIN_HEIGHT = 10.0  # UP units (Kandefelt and Perklev 2022)
MIN_DURATION_S = 30
PLATEAU_S, PLATEAU_HEIGHT = 180, 25.0  # a rise both longer and lower than this is a change of posture
MIN_SPACING_S = 60  # peaks closer than this belong to one contraction
NOTCH_SHARE = 0.7  # of the lower of two peaks: a dip that stays above this is a notch in one contraction
FOOT_SHARE = 0.1  # of the rise from the trough on that side: where a contraction starts and ends
LEVEL_WINDOW_S = 20  # a flank that is half down and then falls by under FOOT_SHARE / 2 in this time has ended too
TOP_SHARE = 0.8  # of the height: the peak is the centre of what lies above, so a clipped top has one too
NEIGHBOUR_SAMPLES = 5 * MINUTE_SAMPLES
NEIGHBOUR_SHARE = 0.2  # of the neighbours' area: anything smaller is a ripple between contractions

WINDOWS_AT_ONCE = 256  # few enough to stay in cache
_SMOOTHING = np.hanning(SMOOTHING_WINDOW_S) / np.hanning(SMOOTHING_WINDOW_S).sum()


def repair_up(up: ArrayLike) -> Repaired:
    """Mark as noise the UP that cannot be read: one value for 5 minutes, or within 3 units for 8 minutes.

    At the sensor's ceiling either takes 10 minutes. NaN is a dropout and 0 is a reading. No value is changed or
    filled in.
    """
    values = as_signal(up, "up")
    missing = np.isnan(values)
    quality = np.where(missing, np.uint8(DROPOUT), np.uint8(MEASURED))
    for start, end in stretches(~missing, max_gap=MAX_GAP_SAMPLES, min_length=FLAT_SAMPLES):
        present = ~missing[start:end]
        readings = values[start:end][present]
        for first, last in stretches(readings[1:] == readings[:-1], min_length=FLAT_SAMPLES - 1):
            if readings[first] < CEILING or last + 1 - first >= FLAT_CEILING_SAMPLES:
                quality[start + np.flatnonzero(present)[first : last + 1]] = NOISE
    for start, end in stretches(~missing, max_gap=STILL_GAP_SAMPLES, min_length=STILL_SAMPLES):
        present = ~missing[start:end]
        if (still := _still(values[start:end][present])).any():
            quality[start + np.flatnonzero(present)[still]] = NOISE
    values[quality == NOISE] = np.nan
    return Repaired(values, quality)


@kernel
def _still(readings: Floats) -> Bools:
    """Which readings lie in a long stretch that stays within a narrow band."""
    still = np.zeros(len(readings), np.bool_)
    first, low, high = 0, np.inf, -np.inf
    for at in range(len(readings)):
        low, high = min(low, readings[at]), max(high, readings[at])
        if high - low >= STILL_BAND:  # look back for the longest stretch that this reading still fits
            first, low, high = at, readings[at], readings[at]
            while max(high, readings[first - 1]) - min(low, readings[first - 1]) < STILL_BAND:
                first -= 1
                low, high = min(low, readings[first]), max(high, readings[first])
        if at + 1 - first >= (FLAT_CEILING_SAMPLES if high >= CEILING else STILL_SAMPLES):
            still[at if still[at - 1] and still[first] else first : at + 1] = True
    return still


def find_contractions(up: ArrayLike) -> list[Event]:
    """The contractions in a TOCO or IUP signal, in order and without overlap.

    A contraction rises 10 units or more over the resting tone and lasts from 30 seconds to about 5 minutes.
    Its height is in UP units and its area in UP units times minutes, both over that tone.
    """
    values = as_signal(up, "up")
    contractions: list[Event] = []
    for start, end in stretches(~np.isnan(values), max_gap=MAX_GAP_SAMPLES, min_length=MIN_DURATION_S * RATE_HZ):
        pressure = _smooth(_without_steps(per_second(values[start:end])))
        rise = pressure - _resting_tone(pressure)
        contractions += _without_ripples([*_measure(rise, start)])
    return contractions


def _without_steps(pressure: Floats) -> Floats:
    """Join the two sides of each step, so that one inside a contraction or two close together do no harm."""
    change = np.diff(pressure)
    jump = np.abs(change[:-1] + change[1:])
    at = np.flatnonzero((jump >= MIN_STEP) & (np.maximum(pressure[:-2], pressure[2:]) < CEILING))
    around = np.r_[:STEP_CALM_S, STEP_CALM_S + 2 : 2 * STEP_CALM_S + 2]
    unrest = np.pad(np.abs(change), STEP_CALM_S)[at[:, None] + around].max(axis=1)
    steps = at[unrest < STEP_CALM_SHARE * jump[at]]
    change[steps] = change[steps + 1] = 0
    return np.cumsum(np.r_[pressure[0], change])


def _smooth(pressure: Floats) -> Floats:
    padded = np.pad(pressure, SPIKE_WINDOW_S // 2 + SMOOTHING_WINDOW_S // 2, "reflect")
    return np.convolve(_despiked(padded), _SMOOTHING, "valid")


@kernel
def _despiked(pressure: Floats) -> Floats:
    """The median of each whole window."""
    medians = np.empty(len(pressure) - SPIKE_WINDOW_S + 1)
    # Each row holds the next lowest value of every window. A value is sorted in with minima and maxima alone,
    # which take many windows at once.
    lowest, rest = np.empty((SPIKE_WINDOW_S // 2 + 1, WINDOWS_AT_ONCE)), np.empty(WINDOWS_AT_ONCE)
    for first in range(0, len(medians), WINDOWS_AT_ONCE):
        block = medians[first : first + WINDOWS_AT_ONCE]
        lowest.fill(np.inf)
        for place in range(SPIKE_WINDOW_S):
            values = pressure[first + place :]
            for at in range(len(block)):
                rest[at] = values[at]
            for rank in range(min(place + 1, len(lowest))):
                row = lowest[rank]
                for at in range(len(block)):
                    row[at], rest[at] = min(row[at], rest[at]), max(row[at], rest[at])
        for at in range(len(block)):
            block[at] = lowest[-1, at]
    return medians


def _resting_tone(pressure: Floats) -> Floats:
    """A running maximum of the running minimum. Unlike an average, it follows drift and steps without lag."""
    tone = np.pad(pressure, TONE_WINDOW_S - 1, "reflect")
    for extreme in (np.minimum, np.maximum):
        width = 1
        while width < TONE_WINDOW_S:  # each pass joins two windows into one up to twice as wide
            shift = min(width, TONE_WINDOW_S - width)
            tone, width = extreme(tone[:-shift], tone[shift:]), width + shift
    return tone


def _humps(rise: Floats) -> list[tuple[int, int, int]]:
    """Each (trough, top, trough), with the tops of a notched contraction joined."""
    points = turning_points(rise, MIN_SWING).tolist()
    if len(points) > 1 and rise[points[0]] > rise[points[1]]:
        del points[0]
    humps: list[tuple[int, int, int]] = []
    for left, top, right in zip(points[::2], points[1::2], points[2::2], strict=False):
        while humps:
            earlier_left, earlier_top, _ = humps[-1]
            notched = rise[left] > NOTCH_SHARE * min(rise[earlier_top], rise[top])
            if not notched and top - earlier_top >= MIN_SPACING_S:
                break
            humps.pop()
            left, top = earlier_left, top if rise[top] > rise[earlier_top] else earlier_top
        humps.append((left, top, right))
    return humps


def _measure(rise: Floats, offset: int) -> Iterator[Event]:
    for left, top, right in _humps(rise):
        height = float(rise[top])
        if height < MIN_HEIGHT:
            continue
        start, end = top - _foot(rise, top, left) + 1, top + _foot(rise, top, right)
        if end - start < MIN_DURATION_S or (end - start > PLATEAU_S and height < PLATEAU_HEIGHT):
            continue
        hump = rise[start:end]
        cap = np.maximum(hump - TOP_SHARE * height, 0)
        peak = start + 0.5 + float(cap @ np.arange(len(cap)) / cap.sum())
        yield Event(
            event_type="CON",
            start=offset + start * RATE_HZ,
            end=offset + end * RATE_HZ,
            peak=offset + round(peak * RATE_HZ),
            height=height,
            area=float(hump.sum()) / 60,
        )


@kernel
def _foot(rise: Floats, top: int, trough: int) -> int:
    """How many seconds a flank takes from its top to come down or to level out on a shoulder."""
    way, length, fall = (1 if trough > top else -1), abs(trough - top), rise[top] - rise[trough]
    for second in range(length):
        share = (rise[top + way * second] - rise[trough]) / fall
        later = second + LEVEL_WINDOW_S
        levels_out = later <= length and share - (rise[top + way * later] - rise[trough]) / fall < FOOT_SHARE / 2
        if share <= FOOT_SHARE or (share < 0.5 and levels_out):
            return second
    return length


def _without_ripples(candidates: list[Event]) -> list[Event]:
    """Drop what is dwarfed by a neighbour on each side."""
    starts = np.array([candidate.start for candidate in candidates])
    firsts = starts.searchsorted(starts - NEIGHBOUR_SAMPLES).tolist()
    lasts = starts.searchsorted(starts + NEIGHBOUR_SAMPLES).tolist()
    areas = [candidate.area or 0.0 for candidate in candidates]
    return [
        candidate
        for at, (candidate, first, last) in enumerate(zip(candidates, firsts, lasts, strict=True))
        if areas[at] >= NEIGHBOUR_SHARE * min(max(areas[first:at], default=0), max(areas[at + 1 : last], default=0))
    ]
