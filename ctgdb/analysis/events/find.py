"""Accelerations and decelerations, and the baseline and noise that lie between them."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Bools, Floats, stretches
from ...vocabulary import MINUTE_SAMPLES, RATE_HZ
from ..compiled import kernel
from ..results import Event
from .baseline import estimate_baseline
from .candidates import find_candidates
from .filters import smoothed
from .losses import as_rates, bridged_offset, sittings
from .models import SIGNS, Models, shipped_models
from .scraps import find_scraps

MIN_PROBABILITY = 0.4  # ours: F1 is highest where the cut is half of F1 itself
OUTLINE_REACH_SAMPLES = 5 * RATE_HZ  # ours: smooths variability out of an excursion's outline
SUMMIT_SHARE = 0.9  # ours: the peak is the outline's first top with this share of its height
LEVEL_BPM = 0.005  # ours: an outline that rises less from one sample to the next has topped out
# ours: the peak is the sample farthest from the baseline within this reach of the outline's top
SUMMIT_REACH_SAMPLES = 2 * RATE_HZ


def find_events(fhr: ArrayLike, baseline: ArrayLike | None = None) -> list[Event]:
    """The BAS, ACC, DEC and NOI events of a repaired 4 Hz FHR, in order. Every sample is in exactly one.

    Zero or NaN is no sample, and is NOI unless it is a loss of up to 30 s inside an ACC or DEC. So is a scrap of signal
    over 30 bpm from the baseline. The baseline is as long as the FHR, and is estimated if not given.
    `link_decelerations` adds the subtypes.
    """
    rates = as_rates(fhr, "fhr")
    levels = estimate_baseline(rates) if baseline is None else as_rates(baseline, "baseline", beside=rates)
    events = list(excursions_by(shipped_models("events"), rates, levels))
    free = np.ones(len(rates), np.bool_)
    for event in events:
        free[event.start : event.end] = False
    level = free & ~np.isnan(rates)
    level &= ~find_scraps(rates, rates - levels, level)
    events += [Event(event_type="NOI", start=start, end=end) for start, end in stretches(free & ~level)]
    events += [_at_baseline(rates, start, end) for start, end in stretches(level)]
    return sorted(events, key=lambda event: event.start)


def excursions_by(models: Models, fhr: Floats, baseline: Floats) -> Iterator[Event]:
    """The ACC and DEC events by the given models, so that cross-validation can pass its own."""
    offset = fhr - baseline
    for sitting in sittings(offset):
        for event_type, found in find_candidates(offset[sitting], baseline[sitting]).items():
            kept = found.clear | (models[event_type].probability(found.features) >= MIN_PROBABILITY)
            for start, end in zip(found.starts[kept] + sitting.start, found.ends[kept] + sitting.start, strict=True):
                yield _excursion(event_type, offset, int(start), int(end))


def _excursion(event_type: str, offset: Floats, start: int, end: int) -> Event:
    away = SIGNS[event_type] * offset[start:end]
    lost, away = np.isnan(away), bridged_offset(away)
    peak = _summit(away, smoothed(away, min(len(away) // 10, OUTLINE_REACH_SAMPLES)), lost)
    height, area = float(away.max()), float(np.maximum(away, 0).sum()) / MINUTE_SAMPLES
    return Event(event_type=event_type, start=start, end=end, peak=start + peak, height=height, area=area)


@kernel
def _summit(away: Floats, outline: Floats, lost: Bools) -> int:
    """Where an excursion first tops out, so that ripples on a flat bottom do not make an abrupt fall look gradual.

    If that sample is lost, the nearest one that is not.
    """
    top, high = 0, SUMMIT_SHARE * outline.max()
    while top + 1 < len(away) and (outline[top] < high or outline[top + 1] > outline[top] + LEVEL_BPM):
        top += 1
    first = max(top - SUMMIT_REACH_SAMPLES, 0)
    peak = first + int(away[first : top + SUMMIT_REACH_SAMPLES + 1].argmax())
    for distance in range(len(away)):
        for at in (peak - distance, peak + distance):
            if 0 <= at < len(away) and not lost[at]:
                return at
    return peak


def _at_baseline(fhr: Floats, start: int, end: int) -> Event:
    level, slope, spread = _regression(fhr[start:end])
    return Event(
        event_type="BAS",
        start=start,
        end=end,
        level_bpm=level,
        slope_bpm_per_min=slope * MINUTE_SAMPLES,
        variability_bpm=spread,
    )


@kernel
def _regression(values: Floats) -> tuple[float, float, float]:
    """The least-squares line's value at its middle, its slope by the sample, and the range of what it leaves."""
    count = len(values)
    middle, total, moment = (count - 1) / 2, 0.0, 0.0
    for i in range(count):
        total += values[i]
        moment += (i - middle) * (values[i] - values[0])
    slope = 12 * moment / count / (count * count - 1) if count > 1 else 0.0
    lowest, highest = np.inf, -np.inf
    for i in range(count):
        lowest, highest = min(lowest, values[i] - slope * i), max(highest, values[i] - slope * i)
    return total / count, slope, highest - lowest
