"""The FHR baseline: a running median of the blocks that a model places outside accelerations and decelerations."""

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, stretches
from .blocks import LEAST_WEIGHT, PER_MINUTE, block_features, cut_blocks
from .filters import running_mean, running_median, smoothed, without_dips, without_humps
from .losses import BRIEF_LOSS_SAMPLES, as_rates, sittings
from .models import Models, shipped_models

STEPS_PER_BPM = 8  # finer than any monitor, and few enough values to store compactly
REACH_BLOCKS = 3 * PER_MINUTE  # ours, by cross-validation
WIDE_REACH_BLOCKS = 20 * PER_MINUTE  # ours
SMOOTHING_BLOCKS = 4  # ours: rounds off the corners of the median
CHANGE_BLOCKS = 10 * PER_MINUTE  # NICHD 2008: a shift that lasts 10 minutes is a change of baseline
WANDER_BPM = 10  # ours: the most that the baseline may leave its surroundings for under 10 minutes
REMOTE_BPM = 20  # ours: the most that it may leave its wide median, for where frequent events blur WANDER_BPM
MIN_SUPPORT = 0.1  # ours: where blocks weigh less on average, the baseline is drawn across from either side


def estimate_baseline(fhr: ArrayLike) -> Floats:
    """The baseline at each sample of a repaired 4 Hz FHR, to the nearest 1/8 bpm.

    Zero or NaN in the FHR is no sample. The baseline is NaN before the first sample, after the last, and in any loss
    of over 30 s.
    """
    return baseline_by(shipped_models("baseline"), as_rates(fhr, "fhr"))


def baseline_by(models: Models, fhr: Floats) -> Floats:
    """`estimate_baseline` with the given models, so that cross-validation can pass its own."""
    baseline = np.full(len(fhr), np.nan)
    for sitting in sittings(fhr):
        blocks = cut_blocks(fhr[sitting])
        features = block_features(blocks)
        in_event = models["ACC"].probability(features) + models["DEC"].probability(features)
        levels = _levels(blocks.means, np.maximum(1 - in_event, 0) ** 2)
        for start, end in stretches(~np.isnan(fhr[sitting]), max_gap=BRIEF_LOSS_SAMPLES):
            line = np.interp(np.arange(start, end), blocks.middles, levels)
            baseline[sitting][start:end] = np.rint(line * STEPS_PER_BPM) / STEPS_PER_BPM
    return baseline


def _levels(means: Floats, weights: Floats) -> Floats:
    """The baseline at each block. NICHD's ten-minute rule overrides the model's weights."""
    rate = smoothed(means, 1)
    # An FHR that stays above or below some level for ten minutes has its baseline there too.
    floor, ceiling = without_humps(rate, CHANGE_BLOCKS), without_dips(rate, CHANGE_BLOCKS)
    # An FHR that leaves its surroundings for under ten minutes does not take its baseline along.
    lowest, highest = without_dips(floor, CHANGE_BLOCKS), without_humps(ceiling, CHANGE_BLOCKS)
    passing = (rate < lowest - WANDER_BPM) | (rate > highest + WANDER_BPM)
    weights = np.where(passing, 0, weights) + LEAST_WEIGHT
    wide = _wide_median(_median_line(means, weights))
    remote = (rate < np.minimum(wide, ceiling) - REMOTE_BPM) | (rate > np.maximum(wide, floor) + REMOTE_BPM)
    weights[remote] = LEAST_WEIGHT
    return np.clip(smoothed(_median_line(means, weights), SMOOTHING_BLOCKS), floor, ceiling)


def _median_line(means: Floats, weights: Floats) -> Floats:
    """The running weighted median, drawn straight across wherever it has too little to go on."""
    support = running_mean(weights, REACH_BLOCKS // 2)
    anchors = np.flatnonzero(support >= min(MIN_SUPPORT, support.max()))
    return np.interp(np.arange(len(means)), anchors, running_median(means, weights, REACH_BLOCKS)[anchors])


def _wide_median(levels: Floats) -> Floats:
    """The wide running median, held level near the ends, where a last deceleration would fill most of the window."""
    margin = min(CHANGE_BLOCKS, (len(levels) - 1) // 2)
    median = running_median(levels, np.ones(len(levels)), WIDE_REACH_BLOCKS)
    return median[np.clip(np.arange(len(levels)), margin, len(levels) - 1 - margin)]
