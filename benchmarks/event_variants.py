"""Altered copies of a labelled recording, which keep the baseline's models from learning a few recordings by heart."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ctgdb.analysis.events.blocks import LEAST_WEIGHT, PER_MINUTE, cut_blocks
from ctgdb.analysis.events.filters import running_median
from ctgdb.arrays import Bools, Floats, stretches
from ctgdb.vocabulary import EPOCH_SAMPLES, MINUTE_SAMPLES, RATE_HZ

DISTORTED_COPIES = 14
DECELERATING_COPIES = 4
ACCELERATING_COPIES = 6
MIN_ACCELERATIONS = 4  # a recording with fewer has no accelerating copies
BPM_RANGE = (40, 240)
ACC, DEC, URS = range(3)


@dataclass(frozen=True)
class Marked:
    """An FHR and what each sample lies in."""

    fhr: Floats
    marks: Bools  # rows ACC, DEC and URS (unreliable)


def variants(original: Marked, rng: np.random.Generator) -> Iterator[Marked]:
    """The recording itself, then its copies."""
    yield original
    baseline = _implied_baseline(original)
    for copy in range(DISTORTED_COPIES):
        yield _distorted(original, baseline, rng, backwards=copy % 2 == 1)
    for _ in range(DECELERATING_COPIES):
        yield _decelerating(original, baseline, rng)
    yield from (copy for copy, _ in accelerating_copies(original, rng))


def accelerating_copies(original: Marked, rng: np.random.Generator) -> Iterator[tuple[Marked, float]]:
    """Copies in which the recording's own accelerations take much or most of the time, each with its level baseline.

    Without them, the decelerating copies teach that the upper of two levels is always the baseline.
    """
    baseline, accelerations = _implied_baseline(original), stretches(original.marks[ACC])
    calm = np.flatnonzero(~original.marks.any(axis=0) & ~np.isnan(original.fhr))
    for _ in range(ACCELERATING_COPIES if len(accelerations) >= MIN_ACCELERATIONS else 0):
        length, busy_share = rng.uniform(20, 50) * MINUTE_SAMPLES, rng.uniform(0.35, 0.7)
        lead = rng.integers(len(calm))
        pieces = [calm[lead : lead + int(rng.uniform(0, 10) * MINUTE_SAMPLES)]]
        while sum(map(len, pieces)) < length:
            start, end = accelerations[rng.integers(len(accelerations))]
            # Going back over the middle lengthens an acceleration, and keeps its flanks and its texture.
            top = np.arange(start + (end - start) // 4, end - (end - start) // 4)
            repeats = np.tile(np.r_[top[::-1], top], rng.geometric(0.6) - 1)
            rise = np.r_[start : top[-1], repeats, top[-1] : end]
            after, rest = calm.searchsorted(end), len(rise) * (1 / busy_share - 1) * rng.lognormal(0, 0.5)
            pieces += [rise, calm[after : after + int(rest)]]
        sources, level = np.concatenate(pieces), float(np.median(baseline) + rng.normal(0, 8))
        fhr = level + rng.uniform(0.9, 1.3) * (original.fhr - baseline)[sources]
        yield Marked(np.clip(fhr, *BPM_RANGE), original.marks[:, sources]), level


def _implied_baseline(original: Marked) -> Floats:
    """The running median of what the experts left outside events."""
    blocks = cut_blocks(original.fhr)
    at_baseline = ~(original.marks[ACC] | original.marks[DEC])[blocks.middles]
    levels = running_median(blocks.means, at_baseline + LEAST_WEIGHT, 3 * PER_MINUTE)
    return np.interp(np.arange(len(original.fhr)), blocks.middles, levels)


def _distorted(original: Marked, baseline: Floats, rng: np.random.Generator, *, backwards: bool) -> Marked:
    """Faster or slower, with larger or smaller swings, around a baseline that is moved and drifts."""
    length = len(baseline)
    knots = np.arange(0, length + EPOCH_SAMPLES, EPOCH_SAMPLES)
    drift = np.interp(np.arange(length), knots, rng.normal(rng.normal(0, 8), 4, len(knots)))
    fhr = baseline + drift + np.exp(rng.uniform(-0.15, 0.2)) * (original.fhr - baseline)
    sources = np.arange(0, length - 1, np.exp(rng.uniform(-0.3, 0.3))).astype(int)[:: -1 if backwards else 1]
    return Marked(np.clip(fhr[sources], *BPM_RANGE), original.marks[:, sources])


def _decelerating(original: Marked, baseline: Floats, rng: np.random.Generator) -> Marked:
    """An excerpt with drawn decelerations that take much or most of the time, in place of its own events.

    The labelled recordings have few such stretches, and to mistake the recoveries in one for accelerations is the
    worst error that the baseline can make.
    """
    calm = np.flatnonzero(~original.marks.any(axis=0) & ~np.isnan(original.fhr))
    length = min(int(rng.uniform(10, 50) * MINUTE_SAMPLES), len(calm))
    first = rng.integers(len(calm) - length + 1)
    swings = (original.fhr - baseline)[calm[first : first + length]]
    typical_s = rng.uniform(50, 130) if rng.random() < 0.7 else rng.uniform(180, 450)
    busy_share, depth, ramp_share = rng.uniform(0.45, 0.75), rng.uniform(25, 65), rng.uniform(0.05, 0.35)
    unevenness = rng.uniform(0, 0.25)
    seconds, dips = np.arange(length) / RATE_HZ, np.zeros(length)
    start_s = rng.uniform(0, typical_s)
    while start_s < seconds[-1]:
        duration_s, rest_s, bottom = rng.lognormal(0, unevenness, 3) * (
            typical_s,
            typical_s / busy_share - typical_s,
            depth,
        )
        corners = start_s + duration_s * np.array([0, ramp_share, 1 - ramp_share, 1])
        dips += np.interp(seconds, corners, [0, bottom, bottom, 0])
        start_s += duration_s + rest_s
    marks = np.zeros((3, length), np.bool_)
    marks[DEC] = dips > 0
    return Marked(np.clip(baseline[calm[first]] + rng.uniform(0.3, 1) * swings - dips, *BPM_RANGE), marks)
