"""The Missouri thesis's features: an iterated mean baseline, counts of events, and the FHR's histogram."""

import numpy as np
import pandas as pd

from ...analysis.features.histogram import histogram_features
from ...arrays import Bools, Floats, stretches
from ...vocabulary import RATE_HZ

SETTLED_BPM = 0.5  # the thesis: the baseline is final once it moves by less
MOST_ROUNDS = 50  # ours: events can come and go in a cycle
EVENT_BPM, EVENT_S = 15, 15  # the thesis: an event peaks this far from the baseline, and lasts this long
PROLONGED_S, SEVERE_S = 120, 300  # the thesis
ABRUPT_S = 30  # NICHD 2008: a variable deceleration reaches its nadir sooner. Ours: any other short one is light
SMOOTHING_S = 5  # ours: the width of the thesis's rolling mean
CONTRACTION_RISE, CONTRACTION_S = 10, (20, 240)  # the thesis: UP units, and the shortest and longest
TONE_PERCENTILE = 25  # ours: of the UP, from which the rise is measured


def missouri_features(fhr: Floats, up: Floats) -> dict[str, float]:
    """The 17 features of the thesis's Table 4.4, for a window that has some FHR. NaN is no sample."""
    rolling = pd.Series(fhr).rolling(SMOOTHING_S * RATE_HZ, min_periods=1, center=True)
    smooth = np.where(np.isnan(fhr), np.nan, rolling.mean())
    baseline = iterated_baseline(smooth)
    rises_s = np.array([end - start for start, end in _excursions(smooth - baseline)]) / RATE_HZ
    dips = [smooth[start:end] for start, end in _excursions(baseline - smooth)]
    dips_s = np.array([len(dip) for dip in dips]) / RATE_HZ
    short, abrupt = dips_s < PROLONGED_S, np.array([dip.argmin() for dip in dips]) < ABRUPT_S * RATE_HZ
    quiet, histogram = fhr[_quiet(smooth, baseline)], histogram_features(fhr[~np.isnan(fhr)])
    del histogram["histogram_variance_bpm2"]
    return {
        "baseline_bpm": baseline,
        "acceleration_count": np.sum(rises_s < PROLONGED_S),
        "prolonged_acceleration_count": np.sum(rises_s >= PROLONGED_S),
        "deceleration_count": len(dips),
        "light_deceleration_count": np.sum(short & ~abrupt),
        "variable_deceleration_count": np.sum(short & abrupt),
        "prolonged_deceleration_count": np.sum(~short & (dips_s <= SEVERE_S)),
        "severe_deceleration_count": np.sum(dips_s > SEVERE_S),
        "contraction_count": _contraction_count(up),
        "variability_bpm": quiet.std() if len(quiet) else np.nan,  # ours: the SD outside events
        **histogram,
    }


def iterated_baseline(fhr: Floats) -> float:
    """The mean of the FHR outside accelerations and decelerations, which are found anew around each mean."""
    baseline = float(np.nanmean(fhr))
    for _ in range(MOST_ROUNDS):
        quiet = _quiet(fhr, baseline)
        before, baseline = baseline, float(fhr[quiet].mean()) if quiet.any() else baseline
        if abs(baseline - before) < SETTLED_BPM:
            break
    return baseline


def _quiet(fhr: Floats, baseline: float) -> Bools:
    quiet: Bools = ~np.isnan(fhr)
    for start, end in _excursions(fhr - baseline) + _excursions(baseline - fhr):
        quiet[start:end] = False
    return quiet


def _excursions(beyond: Floats) -> list[tuple[int, int]]:
    """The events on one side of the baseline, each from leaving it to coming back. A gap ends one."""
    away = stretches(beyond > SETTLED_BPM, min_length=EVENT_S * RATE_HZ)  # the baseline is known no closer
    return [(start, end) for start, end in away if beyond[start:end].max() >= EVENT_BPM]


def _contraction_count(up: Floats) -> float:
    if np.isnan(up).all():
        return np.nan
    shortest, longest = (seconds * RATE_HZ for seconds in CONTRACTION_S)
    raised = up > np.nanpercentile(up, TONE_PERCENTILE) + CONTRACTION_RISE
    return sum(end - start <= longest for start, end in stretches(raised, min_length=shortest))
