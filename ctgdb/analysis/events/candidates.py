"""Excursions from the baseline that might be accelerations or decelerations, and what a model needs to judge them.

A change to the features needs a refit: benchmarks/fit_events.py.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, runs
from ...vocabulary import MINUTE_SAMPLES, RATE_HZ
from ..compiled import kernel
from .filters import running_mean, shifted, smoothed
from .losses import bridged_offset
from .models import SIGNS
from .scraps import FAR_BPM, is_drawn

MIN_SAMPLES = 15 * RATE_HZ  # NICHD 2008, for the whole excursion
RULE_BPM = 15  # NICHD 2008, at the peak
MIN_HEIGHT_BPM = 13  # ours: experts do mark excursions that fall short of the rule
MAX_LOST_SHARE = 0.5  # ours
CORE_BPM = 3  # ours: an excursion is unbroken while it stays this far from the baseline
FOOT_BPM = 0.5  # ours: an excursion extends outward until it is this near the baseline
TOE_SHARE = 0.2  # ours: under this share of its height, an excursion also ends where it stops nearing the baseline
SPLIT_SHARE = 0.35  # ours: two peaks are two events if the FHR between them returns to this share of the lesser
SPLIT_BPM = 12  # ours: the least return of the FHR between two peaks that splits them
CALM_BPM = 10  # ours: the usual stray is measured where the FHR is this near the baseline
CLEAR_RATIO = 10  # ours: an excursion that meets the rule is beyond doubt at this many times the FHR's usual stray
CLEAR_BPM = 8  # ours: an excursion beyond doubt also lies this far from the baseline on average
FAR_SAMPLES = 5 * RATE_HZ  # ours: an excursion that is far from the baseline for this long is beyond doubt too


@dataclass(frozen=True)
class Candidates:
    """Excursions to one side, in order and without overlap."""

    starts: Ints
    ends: Ints
    features: Floats  # a row each
    clear: Bools  # textbook cases, which need no model


def find_candidates(offset: Floats, baseline: Floats) -> dict[str, Candidates]:
    """The ACC and the DEC candidates in the FHR minus its baseline, which has at least one value.

    The helpers see the offset turned so that the excursions are positive: `away` as it is, `quick` averaged over
    2 s, and `slow` over about 10 s.
    """
    lost = np.isnan(offset)
    whole = bridged_offset(offset)
    quick, slow = running_mean(whole, RATE_HZ), smoothed(whole, 3 * RATE_HZ)
    found = {}
    for event_type, sign in SIGNS.items():
        views = sign * whole, sign * quick, sign * slow
        starts, ends = _spans(*views, lost)
        features, clear = _describe(starts, ends, *views, lost)
        clear |= _too_far(sign * offset, baseline + offset, starts, ends)
        found[event_type] = Candidates(starts, ends, np.column_stack([features, baseline[starts]]), clear)
    return found


def _spans(away: Floats, quick: Floats, slow: Floats, lost: Bools) -> tuple[Ints, Ints]:
    """The excursions that are long enough, high enough, and more signal than loss."""
    starts, ends = runs(quick > CORE_BPM)
    high = _maxima(away, starts, ends) >= MIN_HEIGHT_BPM
    starts, ends = starts[high], ends[high]
    long = ends - starts > 2 * MIN_SAMPLES
    cuts = [cut for start, end in zip(starts[long], ends[long], strict=True) for cut in _valleys(slow, start, end)]
    starts, ends = (np.sort(np.concatenate((edges, np.array(cuts, np.int64)))) for edges in (starts, ends))
    for index, toe in enumerate(TOE_SHARE * _maxima(quick, starts, ends)):
        start, end = starts[index], ends[index]
        before = ends[index - 1] - 1 if index else -1
        after = starts[index + 1] if index + 1 < len(starts) else len(away)
        starts[index] = _foot(away, quick, slow, lost, toe, start, end, before)
        ends[index] = _foot(away, quick, slow, lost, toe, end - 1, start - 1, after) + 1
    kept = (ends - starts > MIN_SAMPLES) & (_maxima(away, starts, ends) >= MIN_HEIGHT_BPM)
    kept &= _means(lost.astype(np.float64), starts, ends) < MAX_LOST_SHARE
    return starts[kept], ends[kept]


@kernel
def _valleys(slow: Floats, start: int, end: int) -> list[int]:
    """Where an excursion nearly returns to the baseline between two peaks."""
    later = slow[start:end].copy()
    for at in range(len(later) - 2, -1, -1):
        later[at] = max(later[at], later[at + 1])
    valleys, earlier, lowest = [], -np.inf, -1
    for at in range(start, end):
        earlier = max(earlier, slow[at])
        lesser_peak = min(earlier, later[at - start])
        if slow[at] < min(SPLIT_SHARE * lesser_peak, lesser_peak - SPLIT_BPM):
            lowest = at if lowest < 0 or slow[at] < slow[lowest] else lowest
        elif lowest >= 0:
            valleys.append(lowest)
            lowest = -1
    return valleys


@kernel
def _foot(away: Floats, quick: Floats, slow: Floats, lost: Bools, toe: float, edge: int, far: int, limit: int) -> int:
    """An excursion's outermost sample on the side of its core's `edge`. It lies strictly between `far` and `limit`."""
    inward = 1 if far > edge else -1
    at = edge
    while at + inward != far and quick[at] < toe:
        at += inward
    while at - inward != limit and quick[at - inward] > FOOT_BPM and slow[at - inward] < slow[at]:
        at -= inward
    while at + inward != far and (lost[at] or away[at] <= FOOT_BPM):
        at += inward
    return at


def _describe(starts: Ints, ends: Ints, away: Floats, quick: Floats, slow: Floats, lost: Bools) -> tuple[Floats, Bools]:
    """Each excursion's size, roughness, signal loss and surroundings; and whether it is beyond doubt."""
    lengths, mean = ends - starts, _means(away, starts, ends)
    height, quick_height, slow_height = (_maxima(view, starts, ends) for view in (away, quick, slow))
    columns = [lengths, height, quick_height, slow_height, mean, mean * lengths / MINUTE_SAMPLES]
    for beyond in (quick > 6, quick > 10, away > RULE_BPM):
        columns.append(_means(beyond.astype(np.float64), starts, ends) * lengths)

    steps, loss = np.abs(away - shifted(away, 1)), lost.astype(np.float64)
    columns += [_means(steps, starts, ends), _maxima(steps, starts, ends)]
    columns += [_means(loss, starts - margin, ends + margin) for margin in (0, MINUTE_SAMPLES // 2)]

    around = starts - 5 * MINUTE_SAMPLES, ends + 5 * MINUTE_SAMPLES
    calm = (~lost & (np.abs(slow) < CALM_BPM)).astype(np.float64)
    stray = _means(np.abs(away) * calm, *around) / (_means(calm, *around) + 1e-3)
    columns += [stray, slow_height / (stray + 0.5), *(_means(np.maximum(side, 0), *around) for side in (slow, -slow))]
    opposite = -quick
    for reach in (MINUTE_SAMPLES // 4, MINUTE_SAMPLES):
        for flank in ((starts - reach, starts + 1), (ends - 1, ends + reach)):
            columns += [_means(quick, *flank), _maxima(opposite, *flank)]

    clear = (quick_height > RULE_BPM) & (quick_height > CLEAR_RATIO * stray) & (mean > CLEAR_BPM)
    return np.array(columns).T, clear


def _too_far(away: Floats, fhr: Floats, starts: Ints, ends: Ints) -> Bools:
    """Which excursions are measured, not drawn, and far from the baseline for too long to be left in it."""
    far = np.rint(_means((away > FAR_BPM).astype(np.float64), starts, ends) * (ends - starts)) >= FAR_SAMPLES
    for index in np.flatnonzero(far):
        far[index] = not is_drawn(fhr[starts[index] : ends[index]], np.inf)
    return far


@kernel
def _means(values: Floats, starts: Ints, ends: Ints) -> Floats:
    """The mean over each span, as far as it lies within the values."""
    means = np.empty(len(starts))
    for span in range(len(starts)):
        first, last, total = max(starts[span], 0), min(ends[span], len(values)), 0.0
        for i in range(first, last):
            total += values[i]
        means[span] = total / (last - first)
    return means


@kernel
def _maxima(values: Floats, starts: Ints, ends: Ints) -> Floats:
    """The highest value in each span, as far as it lies within the values."""
    maxima = np.empty(len(starts))
    for span in range(len(starts)):
        highest = -np.inf
        for i in range(max(starts[span], 0), min(ends[span], len(values))):
            highest = max(highest, values[i])
        maxima[span] = highest
    return maxima
