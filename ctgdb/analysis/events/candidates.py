"""Excursions from the baseline that might be accelerations or decelerations, and what a model needs to judge them.

A change to the features needs a refit: benchmarks/fit_events.py.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, runs
from ...vocabulary import MINUTE_SAMPLES, RATE_HZ
from ..compiled import kernel
from .filters import running_mean, smoothed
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
AROUND_SAMPLES = 5 * MINUTE_SAMPLES  # ours: an excursion's surroundings, on either side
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
    fhr, found = baseline + offset, {}
    for event_type, sign in SIGNS.items():
        views = (whole, quick, slow) if sign > 0 else (-whole, -quick, -slow)
        starts, ends = _spans(*runs(views[1] > CORE_BPM), *views, lost)
        features, clear = _describe(starts, ends, *views, lost)
        clear |= _too_far(views[0], fhr, lost, starts, ends)
        found[event_type] = Candidates(starts, ends, np.column_stack([features, baseline[starts]]), clear)
    return found


@kernel
def _spans(starts: Ints, ends: Ints, away: Floats, quick: Floats, slow: Floats, lost: Bools) -> tuple[Ints, Ints]:
    """Of the cores with these starts and ends, the excursions that are long, high, and more signal than loss."""
    cores = []
    for core in range(len(starts)):
        start, end = starts[core], ends[core]
        if _highest(away, start, end, 1) >= MIN_HEIGHT_BPM:
            if end - start > 2 * MIN_SAMPLES:
                for valley in _valleys(slow, start, end):
                    cores.append((start, valley))
                    start = valley
            cores.append((start, end))
    kept, count, before = np.empty((2, len(cores)), np.int64), 0, -1
    for core, (start, end) in enumerate(cores):
        toe = TOE_SHARE * _highest(quick, start, end, 1)
        after = cores[core + 1][0] if core + 1 < len(cores) else len(away)
        first = _foot(away, quick, slow, lost, toe, start, end, before)
        before = _foot(away, quick, slow, lost, toe, end - 1, start - 1, after)
        last = before + 1
        high = last - first > MIN_SAMPLES and _highest(away, first, last, 1) >= MIN_HEIGHT_BPM
        if high and _mean(lost, first, last) < MAX_LOST_SHARE:
            kept[0, count], kept[1, count], count = first, last, count + 1
    return kept[0, :count], kept[1, :count]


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


@kernel
def _describe(starts: Ints, ends: Ints, away: Floats, quick: Floats, slow: Floats, lost: Bools) -> tuple[Floats, Bools]:
    """Each excursion's size, roughness, signal loss and surroundings; and whether it is beyond doubt."""
    features, clear = np.empty((len(starts), 25)), np.empty(len(starts), np.bool_)
    for span in range(len(starts)):
        start, end, row = starts[span], ends[span], features[span]
        length, mean = end - start, _mean(away, start, end)
        quick_height, slow_height = _highest(quick, start, end, 1), _highest(slow, start, end, 1)
        row[0], row[1], row[2], row[3] = length, _highest(away, start, end, 1), quick_height, slow_height
        row[4], row[5] = mean, mean * length / MINUTE_SAMPLES

        over_6 = over_10 = over_rule = moved = leap = 0.0
        for at in range(start, end):
            over_6, over_10 = over_6 + (quick[at] > 6), over_10 + (quick[at] > 10)
            over_rule += away[at] > RULE_BPM
            step = abs(away[at] - away[min(at + 1, len(away) - 1)])
            moved, leap = moved + step, max(leap, step)
        # Shares times the length, rounded as they were for the fit: a threshold may lie on a whole number.
        row[6], row[7], row[8] = over_6 / length * length, over_10 / length * length, over_rule / length * length
        row[9], row[10], row[11] = moved / length, leap, _mean(lost, start, end)
        row[12] = _mean(lost, start - MINUTE_SAMPLES // 2, end + MINUTE_SAMPLES // 2)

        stray, row[15], row[16] = _surroundings(away, slow, lost, start - AROUND_SAMPLES, end + AROUND_SAMPLES)
        row[13], row[14] = stray, slow_height / (stray + 0.5)
        for column, reach in ((17, MINUTE_SAMPLES // 4), (21, MINUTE_SAMPLES)):
            for at, first, last in ((column, start - reach, start + 1), (column + 2, end - 1, end + reach)):
                row[at], row[at + 1] = _mean(quick, first, last), _highest(quick, first, last, -1)
        clear[span] = quick_height > RULE_BPM and quick_height > CLEAR_RATIO * stray and mean > CLEAR_BPM
    return features, clear


@kernel
def _surroundings(away: Floats, slow: Floats, lost: Bools, start: int, end: int) -> tuple[float, float, float]:
    """How far the calm FHR strays from the baseline, and the FHR's mean reach to this side and to the other."""
    first = max(start, 0)
    away, slow, lost = away[first:end], slow[first:end], lost[first:end]
    stray = calm = this_side = other_side = 0.0
    for at in range(len(away)):
        if not lost[at] and abs(slow[at]) < CALM_BPM:
            stray, calm = stray + abs(away[at]), calm + 1
        this_side, other_side = this_side + max(slow[at], 0.0), other_side + max(-slow[at], 0.0)
    return stray / len(away) / (calm / len(away) + 1e-3), this_side / len(away), other_side / len(away)


@kernel
def _too_far(away: Floats, fhr: Floats, lost: Bools, starts: Ints, ends: Ints) -> Bools:
    """Which excursions are measured, not drawn, and far from the baseline for too long to be left in it."""
    too_far = np.empty(len(starts), np.bool_)
    for span in range(len(starts)):
        far = 0
        for at in range(starts[span], ends[span]):
            far += away[at] > FAR_BPM and not lost[at]
        too_far[span] = far >= FAR_SAMPLES and not is_drawn(fhr[starts[span] : ends[span]], np.inf)
    return too_far


@kernel
def _mean(values: Floats | Bools, start: int, end: int) -> float:
    """The mean over a span, as far as it lies within the values."""
    inside, total = values[max(start, 0) : end], 0.0
    for value in inside:
        total += value
    return total / len(inside)


@kernel
def _highest(values: Floats, start: int, end: int, sign: int) -> float:
    """The highest of the values times `sign` in a span, as far as it lies within them."""
    highest = -np.inf
    for value in values[max(start, 0) : end]:
        highest = max(highest, sign * value)
    return highest
