"""Excursions from the baseline that might be accelerations or decelerations, and what a model needs to judge them.

A change to the features needs a refit: benchmarks/fit_events.py.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, runs
from ..vocabulary import RATE_HZ
from .compiled import kernel
from .event_filters import running_mean, smoothed
from .event_signal import BRIEF_LOSS_SAMPLES, SIGNS
from .shapes import MINUTE

MIN_SAMPLES = 15 * RATE_HZ  # NICHD 2008, for the whole excursion
RULE_BPM = 15  # NICHD 2008, at the peak
MIN_HEIGHT_BPM = 13  # ours: experts do mark excursions that fall short of the rule
CORE_BPM = 3  # ours: an excursion is unbroken while it stays this far from the baseline
FOOT_BPM = 0.5  # ours: and reaches out until it is this near
TOE_SHARE = 0.2  # ours: or, once under this share of its height, until it stops nearing the baseline
SPLIT_SHARE = 0.35  # ours: two peaks are two events if the FHR between them returns to this share of the lesser
SPLIT_BPM = 12  # ours: and by at least this much
CALM_BPM = 10  # ours: the usual stray is measured where the FHR is this near the baseline
CLEAR_RATIO = 10  # ours: an excursion that meets the rule is beyond doubt at this many times the FHR's usual stray
CLEAR_BPM = 8  # ours: if it is this far from the baseline on average


@dataclass(frozen=True)
class Candidates:
    """Excursions to one side, in order and without overlap."""

    starts: Ints
    ends: Ints
    features: Floats  # a row each
    clear: Bools  # textbook cases, which need no model


def find_candidates(offset: Floats, baseline: Floats) -> dict[str, Candidates]:
    """The ACC and the DEC candidates in the FHR minus its baseline, which has at least one value."""
    lost = np.isnan(offset)
    bridged = _bridged(offset, lost)
    quick, slow = running_mean(bridged, RATE_HZ), smoothed(bridged, 3 * RATE_HZ)
    found = {}
    for event_type, sign in SIGNS.items():
        views = sign * bridged, sign * quick, sign * slow
        starts, ends = _spans(*views, lost)
        features, clear = _describe(starts, ends, *views, lost)
        found[event_type] = Candidates(starts, ends, np.column_stack([features, baseline[starts]]), clear)
    return found


def _bridged(offset: Floats, lost: Bools) -> Floats:
    """A straight line across each brief loss, and zero in the others, which so end any excursion."""
    bridged = np.where(lost, 0, offset)
    for start, end in zip(*runs(lost), strict=True):
        if start > 0 and end < len(offset) and end - start <= BRIEF_LOSS_SAMPLES:
            bridged[start:end] = np.interp(np.arange(start, end), (start - 1, end), (offset[start - 1], offset[end]))
    return bridged


def _spans(away: Floats, quick: Floats, slow: Floats, lost: Bools) -> tuple[Ints, Ints]:
    starts, ends = runs(quick > CORE_BPM)
    tall = np.maximum.reduceat(away, starts) >= MIN_HEIGHT_BPM
    cores = [
        core for span in zip(starts[tall].tolist(), ends[tall].tolist(), strict=True) for core in _split(slow, *span)
    ]
    spans = []
    taken = 0
    for index, (start, end) in enumerate(cores):
        limit = cores[index + 1][0] if index + 1 < len(cores) else len(away)
        toe = TOE_SHARE * quick[start:end].max()
        start, end = (
            _foot(away, quick, slow, lost, toe, start, end, taken - 1),
            _foot(away, quick, slow, lost, toe, end - 1, start - 1, limit) + 1,
        )
        if (
            end - start > MIN_SAMPLES
            and away[start:end].max() >= MIN_HEIGHT_BPM
            and 2 * np.count_nonzero(lost[start:end]) < end - start
        ):
            spans.append((start, end))
            taken = end
    edges = np.array(spans, np.int64).reshape(-1, 2)
    return edges[:, 0].copy(), edges[:, 1].copy()


def _split(slow: Floats, start: int, end: int) -> Iterator[tuple[int, int]]:
    """Cut an excursion wherever it nearly returns to the baseline between two peaks."""
    cut = start
    if end - start > 2 * MIN_SAMPLES:
        part = slow[start:end]
        lesser_peak = np.minimum(np.maximum.accumulate(part), np.maximum.accumulate(part[::-1])[::-1])
        returned = (part < SPLIT_SHARE * lesser_peak) & (part < lesser_peak - SPLIT_BPM)
        for first, last in zip(*runs(returned), strict=True) if returned.any() else ():
            valley = int(start + first + part[first:last].argmin())
            yield cut, valley
            cut = valley
    yield cut, end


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
    lengths = ends - starts
    heights = [_maxima(view, starts, ends) for view in (away, quick, slow)]
    mean = _means(away, starts, ends)
    around = starts - 5 * MINUTE, ends + 5 * MINUTE
    calm = (~lost & (np.abs(slow) < CALM_BPM)).astype(np.float64)
    stray = _means(np.abs(away) * calm, *around) / (_means(calm, *around) + 1e-3)
    steps = np.abs(np.diff(away, append=away[-1]))
    loss = lost.astype(np.float64)
    columns = [
        lengths,
        *heights,
        mean,
        mean * lengths / MINUTE,
        *(
            _means((view > bpm).astype(np.float64), starts, ends) * lengths
            for view, bpm in ((quick, 6), (quick, 10), (away, RULE_BPM))
        ),
        heights[2] / (stray + 0.5),
        stray,
        _means(steps, starts, ends),
        _maxima(steps, starts, ends),
        _means(loss, starts, ends),
        _means(loss, starts - MINUTE // 2, ends + MINUTE // 2),
        _means(np.maximum(slow, 0), *around),
        _means(np.maximum(-slow, 0), *around),
    ]
    opposite = -quick
    for reach in (MINUTE // 4, MINUTE):
        for flank in ((starts - reach, starts + 1), (ends - 1, ends + reach)):
            columns += [_means(quick, *flank), _maxima(opposite, *flank)]
    clear = (heights[1] > RULE_BPM) & (heights[1] > CLEAR_RATIO * stray) & (mean > CLEAR_BPM)
    return np.array(columns).T, clear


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
