"""The Missouri thesis's features: an iterated mean baseline, counts of events, and the FHR's histogram."""

import numpy as np

from ...analysis.features.histogram import histogram_features
from ...arrays import Bools, Floats, stretches
from ...vocabulary import RATE_HZ

SETTLED_BPM = 0.5  # the thesis: the baseline is final once it moves by less
MOST_ROUNDS = 50  # ours: events can come and go in a cycle
EVENT_BPM, EVENT_S = 15, 15  # NICHD 2008: an event leaves the baseline by this much, for this long
PROLONGED_S = 120  # NICHD 2008
CONTRACTION_RISE, CONTRACTION_S = 10, (20, 240)  # the thesis: UP units, and the shortest and longest
TONE_PERCENTILE = 25  # ours: of the UP, from which the rise is measured


def missouri_features(fhr: Floats, up: Floats) -> dict[str, float]:
    """The features of a window that has some FHR. NaN is no sample."""
    baseline = iterated_baseline(fhr)
    decelerations = _excursions(baseline - fhr)
    return {
        "baseline_bpm": baseline,
        "acceleration_count": len(_excursions(fhr - baseline)),
        "deceleration_count": len(decelerations),
        "prolonged_deceleration_count": sum(end - start >= PROLONGED_S * RATE_HZ for start, end in decelerations),
        "contraction_count": _contraction_count(up),
        **histogram_features(fhr[~np.isnan(fhr)]),
    }


def iterated_baseline(fhr: Floats) -> float:
    """The mean of the FHR outside accelerations and decelerations, which are found anew around each mean."""
    baseline = float(np.nanmean(fhr))
    for _ in range(MOST_ROUNDS):
        quiet: Bools = ~np.isnan(fhr)
        for start, end in _excursions(fhr - baseline) + _excursions(baseline - fhr):
            quiet[start:end] = False
        before, baseline = baseline, float(fhr[quiet].mean()) if quiet.any() else baseline
        if abs(baseline - before) < SETTLED_BPM:
            break
    return baseline


def _excursions(beyond: Floats) -> list[tuple[int, int]]:
    return stretches(beyond >= EVENT_BPM, min_length=EVENT_S * RATE_HZ)


def _contraction_count(up: Floats) -> float:
    if np.isnan(up).all():
        return np.nan
    shortest, longest = (seconds * RATE_HZ for seconds in CONTRACTION_S)
    raised = up > np.nanpercentile(up, TONE_PERCENTILE) + CONTRACTION_RISE
    return sum(end - start <= longest for start, end in stretches(raised, min_length=shortest))
