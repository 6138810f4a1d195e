"""Every feature of every usable epoch of a tracing."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Bools, Floats, Ints, as_signal
from ...vocabulary import EPOCH_S, EPOCH_SAMPLES, MIN_USABLE_SAMPLES, MINUTE_SAMPLES
from ..results import Episode, EpochClass, Event
from .catalog import FEATURES, FHR_EVENTS, WHOLE_FHR_COLUMNS
from .clinical import PRSA_SAMPLES, capacity, total_deceleration_area, variation_by_row
from .fitting import slope
from .histogram import histogram_features
from .sequence import event_features
from .spectrum import fast_part
from .time_domain import long_term_irregularity, short_term
from .timeline import Timeline, seconds
from .variability import measure

_TYPES = [(feature.name, int if feature.integer else float) for feature in FEATURES]


def epoch_features(
    fhr: ArrayLike,
    baseline: ArrayLike,
    up: ArrayLike,
    events: Sequence[Event],
    contractions: Sequence[Event],
    episodes: Sequence[Episode],
    classes: Sequence[EpochClass],
) -> dict[int, dict[str, float | int | None]]:
    """The columns of `ctg.epoch_features` for each epoch with 80% usable FHR, by the epoch's first sample.

    `fhr` and `up` are the repaired signals and as long as `baseline`; the rest is what the detectors found in them.
    Epochs are counted back from the end, so a partial first epoch starts at a negative sample. An undefined value is
    None. docs/features.md defines the features.
    """
    fhr = as_signal(fhr, "fhr")
    baseline, up = as_signal(baseline, "baseline", beside=fhr), as_signal(up, "up", beside=fhr)
    fhr[fhr <= 0] = np.nan
    with np.errstate(all="ignore"):  # values near the limits of a float give None, and no warning
        return features_from(-EPOCH_SAMPLES, fhr, baseline, up, events, contractions, episodes, classes)


def features_from(
    first: int,
    fhr: Floats,
    baseline: Floats,
    up: Floats,
    events: Sequence[Event],
    contractions: Sequence[Event],
    episodes: Sequence[Episode],
    classes: Sequence[EpochClass],
) -> dict[int, dict[str, float | int | None]]:
    """The rows of the epochs that start at or after the sample `first`."""
    timeline = Timeline(len(fhr))
    fhr, baseline, usable_up = timeline.by_epoch(fhr), timeline.by_epoch(baseline), ~np.isnan(timeline.by_epoch(up))
    inside = {kind: timeline.covered(event for event in events if event.event_type == kind) for kind in FHR_EVENTS}
    columns = event_features(timeline, events, contractions, inside, usable_up)
    columns["up_usable_share"] = seconds(usable_up) / EPOCH_S
    columns["zigzag_s"] = seconds(timeline.covered(found for found in episodes if found.episode_type == "zigzag"))
    columns |= variation_by_row(fhr, baseline, inside["ACC"], inside["DEC"])
    decelerations = [event for event in events if event.event_type == "DEC"]
    categories = {epoch.start: epoch.nichd_category for epoch in classes}

    rows, by_epoch = {}, np.column_stack(list(columns.values())).tolist()
    for epoch, start in enumerate(timeline.starts):
        usable = ~np.isnan(fhr[epoch])
        if start >= first and np.count_nonzero(usable) >= MIN_USABLE_SAMPLES:
            masks = {kind: samples[epoch] & usable for kind, samples in inside.items()}
            values = dict(zip(columns, by_epoch[epoch], strict=True))
            values |= _whole_fhr(fhr[epoch], baseline[epoch], usable) | _by_event(fhr[epoch], baseline[epoch], masks)
            values["nichd_category"] = categories.get(start) or math.nan
            values["decelerative_capacity_ms"] = capacity(fhr[epoch], PRSA_SAMPLES, PRSA_SAMPLES)
            values["total_deceleration_area_beats"] = total_deceleration_area(decelerations, start + EPOCH_SAMPLES)
            rows[start] = _row(values)
    return rows


def _whole_fhr(fhr: Floats, baseline: Floats, usable: Bools) -> dict[str, float]:
    values = {WHOLE_FHR_COLUMNS[key]: value for key, value in short_term(fhr).items()}
    values["usable_share"] = int(np.count_nonzero(usable)) / EPOCH_SAMPLES
    levels = baseline[usable & ~np.isnan(baseline)]
    if len(levels):
        values["baseline_level_bpm"] = float(levels.sum()) / len(levels)
        values["baseline_min_bpm"], values["baseline_max_bpm"] = levels.min(), levels.max()
    return values | histogram_features(fhr[usable])


def _by_event(fhr: Floats, baseline: Floats, masks: Mapping[str, Bools]) -> dict[str, float]:
    """The variability features: the slow and the fast part, each masked by each type of event."""
    fast = fast_part(fhr)
    slow = fhr - fast
    values: dict[str, float] = {}
    for kind, mask in masks.items():
        at, prefix = mask.nonzero()[0], f"{kind.lower()}_"
        if len(at):
            measures = _slow_measures(kind, slow, baseline, mask, at) | measure(np.where(mask, fast, np.nan))
            values |= {prefix + key: value for key, value in measures.items()}
    return values


def _slow_measures(kind: str, slow: Floats, baseline: Floats, mask: Bools, at: Ints) -> dict[str, float]:
    """`at` lists the samples that `mask` marks."""
    samples = slow[at]
    measures = {"mean": float(samples.sum()) / len(at), "lti": long_term_irregularity(np.where(mask, slow, np.nan))}
    if kind == "BAS":
        return measures | {"slope": slope(at / MINUTE_SAMPLES, samples, 2)}
    excursion = samples - baseline[at] if kind == "ACC" else baseline[at] - samples
    excursion = excursion[~np.isnan(excursion)]
    if not len(excursion):
        return measures
    return measures | {"height": float(excursion.max()), "area": float(excursion.sum()) / MINUTE_SAMPLES}


def _row(values: Mapping[str, float]) -> dict[str, float | int | None]:
    """The declared columns in order, as plain Python values. One that is missing or not finite is undefined."""
    return {name: kind(value) if math.isfinite(value := values.get(name, math.nan)) else None for name, kind in _TYPES}
