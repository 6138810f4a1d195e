"""The NICHD 2008 category and the FIGO 2015 class of each epoch, with reasons."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import as_signal
from ..events.losses import as_rates
from ..results import Episode, EpochClass, Event
from .episodes import BRADYCARDIA_BPM, TACHYCARDIA_BPM
from .findings import INCREASED_BPM, REDUCED_BPM, Findings, read_epochs

Reasons = tuple[str, ...]

ABSENT_BPM = 2  # ours, for NICHD's "undetectable"
MINIMAL_BPM = 5  # NICHD 2008
MIN_RECURRENCES = 2  # ours: one deceleration does not recur, however few the contractions
MIN_UNTIMED_DECELERATIONS = 3  # ours: with no contraction recorded, this many cannot be called harmless

# FIGO 2015: beyond each of these, a tracing is pathological
SEVERE_BRADYCARDIA_BPM = 100
REDUCED_VARIABILITY_MIN = 50
INCREASED_VARIABILITY_MIN = 30
SINUSOIDAL_MIN = 30
LATE_DECELERATIONS_MIN = 30
LATE_WITH_REDUCED_VARIABILITY_MIN = 20
DECELERATION_MIN = 5

POOR_SIGNAL = ("poor_signal",)
UNREADABLE_UP = ("unreadable_up",)


def classify_epochs(
    fhr: ArrayLike,
    baseline: ArrayLike,
    events: Sequence[Event],
    contractions: Sequence[Event],
    episodes: Sequence[Episode],
    *,
    up: ArrayLike | None = None,
) -> list[EpochClass]:
    """Classify each whole 20-minute epoch that has any FHR, counted back from the end and listed in order.

    `events` come from `link_decelerations`. An epoch under 80% usable gets no class and the reason `poor_signal`.
    Given the repaired `up`, an epoch gets no NICHD category if that turns on a deceleration which the UP cannot time.
    """
    rates = as_rates(fhr, "fhr")
    levels = as_rates(baseline, "baseline", beside=rates)
    usable_up = np.ones(len(rates), np.bool_) if up is None else ~np.isnan(as_signal(up, "up", beside=rates))
    classes = []
    for start, findings in read_epochs(rates, levels, usable_up, events, contractions, episodes):
        category, nichd_reasons = _nichd(findings) if findings else (None, POOR_SIGNAL)
        figo_class, figo_reasons = _figo(findings) if findings else (None, POOR_SIGNAL)
        classes.append(
            EpochClass(
                start=start,
                nichd_category=category,
                nichd_reasons=nichd_reasons,
                figo_class=figo_class,
                figo_reasons=figo_reasons,
            )
        )
    return classes


def _holding(**conditions: bool) -> Reasons:
    return tuple(reason for reason, holds in conditions.items() if holds)


def _shared_reasons(found: Findings) -> Reasons:
    """What keeps an epoch out of the best class of either guideline."""
    level = None if found.baseline_bpm is None else round(found.baseline_bpm)
    return _holding(
        bradycardia="bradycardia" in found.prevailing or (level is not None and level < BRADYCARDIA_BPM),
        tachycardia="tachycardia" in found.prevailing or (level is not None and level > TACHYCARDIA_BPM),
        indeterminate_baseline=found.variability_bpm is None,
        sinusoidal="sinusoidal" in found.prevailing,
        decelerations_without_contractions=_may_be_repetitive(found),
    )


def _may_be_repetitive(found: Findings) -> bool:
    """Whether the decelerations would be repetitive if each untimed one marked a contraction that the UP missed."""
    repetitions = sum(bool(subtypes) for subtypes in found.responses) + found.untimed
    return found.untimed >= MIN_UNTIMED_DECELERATIONS and 2 * repetitions > len(found.responses) + found.untimed


def _swings_widely(found: Findings) -> bool:
    """Whether the FHR swings widely. Such swings often pass for events, leaving little baseline to show them."""
    return "zigzag" in found.prevailing or (found.variability_bpm or 0) > INCREASED_BPM


def _nichd(found: Findings) -> tuple[int | None, Reasons]:
    variability = found.variability_bpm
    recurrences = sum(bool(subtypes & {"late", "variable"}) for subtypes in found.responses)
    reasons = _shared_reasons(found) + _holding(
        absent_variability=variability is not None and variability < ABSENT_BPM,
        minimal_variability=variability is not None and ABSENT_BPM <= variability <= MINIMAL_BPM,
        marked_variability=_swings_widely(found),
        late_decelerations="late" in found.subtypes,
        variable_decelerations="variable" in found.subtypes,
        prolonged_deceleration="prolonged" in found.subtypes,
        recurrent_decelerations=recurrences >= MIN_RECURRENCES and 2 * recurrences >= len(found.responses),
    )
    if not reasons and found.maybe_late:  # category 1 if that deceleration is early, and 2 if it is late
        return None, UNREADABLE_UP
    if not reasons:
        return 1, ("normal_baseline", "moderate_variability", "no_late_variable_or_prolonged_deceleration")
    ominous = "absent_variability" in reasons and ("recurrent_decelerations" in reasons or "bradycardia" in reasons)
    return 3 if ominous or "sinusoidal" in reasons else 2, reasons


def _figo(found: Findings) -> tuple[str, Reasons]:
    reduced = found.variability_bpm is not None and found.variability_bpm < REDUCED_BPM
    increased_min = max(found.increased_variability_min, found.episode_min["saltatory"])
    pathological = _holding(
        baseline_under_100=found.baseline_bpm is not None and round(found.baseline_bpm) < SEVERE_BRADYCARDIA_BPM,
        reduced_variability_over_50_min=found.reduced_variability_min > REDUCED_VARIABILITY_MIN,
        increased_variability_over_30_min=increased_min > INCREASED_VARIABILITY_MIN,
        sinusoidal_over_30_min=found.episode_min["sinusoidal"] > SINUSOIDAL_MIN,
        late_or_prolonged_over_30_min=found.late_decelerations_min > LATE_DECELERATIONS_MIN,
        late_or_prolonged_over_20_min=reduced and found.late_decelerations_min > LATE_WITH_REDUCED_VARIABILITY_MIN,
        deceleration_over_5_min=found.deceleration_min > DECELERATION_MIN,
    )
    repetitions = sum(bool(subtypes) for subtypes in found.responses)
    suspicious = _shared_reasons(found) + _holding(
        reduced_variability=reduced,
        increased_variability=_swings_widely(found),
        repetitive_decelerations=repetitions >= MIN_RECURRENCES and 2 * repetitions > len(found.responses),
    )
    if pathological:
        return "pathological", pathological + suspicious
    if suspicious:
        return "suspicious", suspicious
    return "normal", ("normal_baseline", "normal_variability", "no_repetitive_decelerations")
