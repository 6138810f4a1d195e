"""Half-hour segments of FHR and UP, each described from its own samples alone.

The stored repair, baseline and events look ahead, which would show a segment what followed it and whether the
recording was about to end. So they are all found again here, from the combined stage.
"""

import numpy as np
import pandas as pd

from ... import analysis
from ...analysis.features.time_domain import short_term
from ...arrays import Floats
from ...signals import Recording
from ...vocabulary import RATE_HZ
from .windows import sliding_starts

SEGMENT_S = 1800  # Kandefelt and Perklev 2022
SEGMENT_SAMPLES = SEGMENT_S * RATE_HZ
SLIDE_S = 360  # the same: segments along a tracing overlap by 80%
MIN_FHR_SHARE = 0.5  # ours, after Kandefelt and Perklev's limit for UP
LABOR_S = 12 * 3600  # ours: how long before birth segments are taken from


def segment_starts(combined: Recording) -> Floats:
    """The starts of the segments that have enough FHR, counted back from the last FHR.

    None reaches before the first FHR and each ends on a valid sample, so the last has no padding or edge of its own.
    """
    times = combined["FHR"].times_s
    starts, stop = [], len(times)
    while stop and (start := times[stop - 1] + 1 / RATE_HZ - SEGMENT_S) >= times[0]:
        if has_fhr(times, start):
            starts.append(start)
        stop = int(np.searchsorted(times, start))
    return np.array(starts[::-1])


def sliding_segments(combined: Recording) -> Floats:
    """The starts of overlapping segments with enough FHR, all along a tracing."""
    fhr = combined["FHR"]
    times = fhr.times_s
    starts = sliding_starts(fhr.start_s, fhr.end_s, SEGMENT_S, SLIDE_S) if len(fhr) else ()
    return np.array([start for start in starts if has_fhr(times, start)])


def has_fhr(times: Floats, start_s: float) -> bool:
    first, end = np.searchsorted(times, [start_s, start_s + SEGMENT_S])
    return bool(end - first >= MIN_FHR_SHARE * SEGMENT_SAMPLES)


def describe_segment(combined: Recording, start_s: float) -> dict[str, float]:
    """Amounts are per 10 minutes of usable signal, and no feature is the share of signal or a time."""
    span = start_s, start_s + SEGMENT_S
    segment = combined.window(*span)
    sensors = [channel for channel in segment.channels if channel.measure == "FHR" and channel.sensor != "unknown"]
    scalp = [~np.isnan(channel.signal.to_array(*span)) for channel in sensors if channel.sensor == "fecg"]
    fhr = analysis.repair_fhr(
        segment.to_array("FHR", *span),
        mhr=segment.to_array("MHR", *span) if "MHR" in segment else None,
        scalp=np.any(scalp, axis=0) if sensors else None,
    ).values
    return _fhr_features(fhr) | _up_features(analysis.repair_up(segment.to_array("UP", *span)).values)


def _fhr_features(fhr: Floats) -> dict[str, float]:
    usable = fhr[~np.isnan(fhr)]
    if not len(usable):
        return {}
    baseline = analysis.estimate_baseline(fhr)
    events, changes = analysis.find_events(fhr, baseline), short_term(fhr)
    features = {
        "baseline_min_bpm": np.nanmin(baseline),
        "baseline_max_bpm": np.nanmax(baseline),
        "fhr_p5_bpm": np.percentile(usable, 5),
        "fhr_median_bpm": np.median(usable),
        "fhr_sd_bpm": usable.std(),
        "fhr_stv_bpm": changes["stv"],
        "fhr_delta_bpm": changes["delta"],
    }
    for name, event_type in (("acceleration", "ACC"), ("deceleration", "DEC")):
        areas = [event.area or 0 for event in events if event.event_type == event_type]
        features[f"{name}s_per_10min"] = _per_10min(len(areas), usable)
        features[f"{name}_beats_per_10min"] = _per_10min(sum(areas), usable)
    return features


def _up_features(up: Floats) -> dict[str, float]:
    usable = up[~np.isnan(up)]
    if not len(usable):
        return {}
    contractions = analysis.find_contractions(up)
    return {
        "up_sd": usable.std(),
        "up_roughness": pd.Series(np.abs(np.diff(up))).mean(),  # pushing shows as jolts
        "contractions_per_10min": _per_10min(len(contractions), usable),
        "contraction_height": pd.Series([found.height for found in contractions], dtype=float).mean(),
        "contraction_s": pd.Series([found.end - found.start for found in contractions], dtype=float).mean() / RATE_HZ,
    }


def _per_10min(amount: float, usable: Floats) -> float:
    return amount * 600 * RATE_HZ / len(usable)
