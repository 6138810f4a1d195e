"""Accelerations, decelerations, and the baseline and noise between them."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, runs
from ..vocabulary import RATE_HZ
from .baseline import estimate_baseline
from .event_signal import as_fhr
from .results import Event


def find_events(fhr: ArrayLike, baseline: ArrayLike | None = None) -> list[Event]:
    """BAS, ACC, DEC and NOI events, in order, that tile a 4 Hz FHR."""
    values = as_fhr(fhr)
    offset = values - (estimate_baseline(values) if baseline is None else np.asarray(baseline, np.float64))
    free = np.ones(len(values), np.bool_)
    events = []
    for kind, away in (("ACC", offset), ("DEC", -offset)):
        for start, end in zip(*(edges.tolist() for edges in runs(away > 2)), strict=True):
            part = away[start:end]
            if end - start > 15 * RATE_HZ and part.max() > 15:
                free[start:end] = False
                peak, height, area = start + int(part.argmax()), float(part.max()), float(part.sum()) / 60 / RATE_HZ
                events.append(Event(event_type=kind, start=start, end=end, peak=peak, height=height, area=area))
    for start, end in zip(*runs(np.isnan(values)), strict=True):
        events.append(Event(event_type="NOI", start=int(start), end=int(end)))
    for start, end in zip(*runs(free & ~np.isnan(values)), strict=True):
        events.append(_at_baseline(values, int(start), int(end)))
    return sorted(events, key=lambda event: event.start)


def _at_baseline(fhr: Floats, start: int, end: int) -> Event:
    part = fhr[start:end]
    minutes = (np.arange(len(part)) - (len(part) - 1) / 2) / 60 / RATE_HZ
    slope = float(minutes @ part / (minutes @ minutes)) if len(part) > 1 else 0.0
    return Event(
        event_type="BAS",
        start=start,
        end=end,
        level_bpm=float(part.mean()),
        slope_bpm_per_min=slope,
        variability_bpm=float(np.ptp(part - slope * minutes)),
    )
