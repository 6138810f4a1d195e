"""The FHR in 4-second blocks, and what tells a block at baseline from one in an acceleration or deceleration.

A change to the features needs a refit: benchmarks/fit_events.py.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...vocabulary import RATE_HZ
from .filters import (
    running_max,
    running_mean,
    running_median,
    running_quantiles,
    shifted,
    smoothed,
    without_dips,
    without_humps,
)

BLOCK_S = 4
BLOCK_SAMPLES = BLOCK_S * RATE_HZ
PER_MINUTE = 60 // BLOCK_S
STEADY_BPM = 3  # a block whose FHR moves this much in 16 s has half its weight in the rough baseline
# each pass's reach in minutes, and the distance in bpm from the pass before at which a block's weight fades
TRIMMING_PASSES = ((10, 25), (8, 15), (5, 12))
LEAST_WEIGHT = 1e-6  # keeps a median defined where every block is distrusted


@dataclass(frozen=True)
class Blocks:
    """The blocks that hold any sample. Gaps are closed up, so a minute here is a minute of signal."""

    middles: Ints  # the sample at the middle of each
    means: Floats  # bpm
    ranges: Floats  # bpm


def cut_blocks(fhr: Floats) -> Blocks:
    """Blocks counted from the first sample."""
    starts = np.arange(0, len(fhr), BLOCK_SAMPLES)
    usable = ~np.isnan(fhr)
    counts = np.add.reduceat(usable, starts)
    kept = counts > 0
    sums = np.add.reduceat(np.where(usable, fhr, 0), starts)
    ranges = np.fmax.reduceat(fhr, starts) - np.fmin.reduceat(fhr, starts)
    return Blocks(np.minimum(starts[kept] + BLOCK_SAMPLES // 2, len(fhr) - 1), sums[kept] / counts[kept], ranges[kept])


def block_features(blocks: Blocks) -> Floats:
    """A row for each block."""
    means = blocks.means
    rate = smoothed(means, 1)
    movement = running_mean(np.abs(shifted(means, 2) - shifted(means, -2)), 4)
    steadiness = 1 / (1 + (movement / STEADY_BPM) ** 2)
    first, *_, trimmed, rough = _rough_baselines(means, steadiness)
    steady_near, steady_far = (running_median(means, steadiness, minutes * PER_MINUTE) for minutes in (3, 40))
    columns = [
        rough,
        rough - steady_far,
        *(rate - level for level in (first, trimmed, rough, steady_near, steady_far)),
        *(smoothed(means - rough, reach) for reach in (0, 3, 8, 20)),
        *_unrest(movement),
        *_unrest(blocks.ranges),
        *_rank(means, rate, rough),
        *_shape(means, rate, rough),
        *_excursion(rate - rough),
    ]
    return np.array(columns).T


def _rough_baselines(means: Floats, steadiness: Floats) -> list[Floats]:
    """Ever narrower running medians of the steady blocks, each distrusting what is far from the one before."""
    levels = [running_median(means, steadiness, 15 * PER_MINUTE)]
    for minutes, spread_bpm in TRIMMING_PASSES:
        nearness = 1 / (1 + ((means - levels[-1]) / spread_bpm) ** 2 / 4) ** 4
        levels.append(running_median(means, steadiness * nearness + LEAST_WEIGHT, minutes * PER_MINUTE))
    return levels


def _unrest(amount: Floats) -> list[Floats]:
    """How restless the FHR is here, nearby, and for this part of the tracing."""
    here = running_mean(amount, 3)
    return [here, running_mean(amount, PER_MINUTE), here / (running_mean(amount, 7 * PER_MINUTE) + 0.1)]


def _rank(means: Floats, rate: Floats, rough: Floats) -> list[Floats]:
    """Where the block lies among those around it, and which way they are skewed."""
    columns = []
    for minutes in (2, 5, 15, 30, 90):
        low, median, high = running_quantiles(means, np.ones(len(means)), minutes * PER_MINUTE, (0.12, 0.5, 0.88))
        columns += [rate - low, rate - median, rate - high, (high + low - 2 * median) / (high - low + 1)]
        if minutes >= 30:
            columns.append(rough - median)
    return columns


def _shape(means: Floats, rate: Floats, rough: Floats) -> list[Floats]:
    """The humps and dips of several widths that the block lies in, and the steps to either side."""
    columns = []
    for width in (11, 25, 61, 141):
        columns += [rate - without_humps(rate, width), without_dips(rate, width) - rate]
    for reach in (5, 12):
        columns += [running_max(rate, reach) - rough, running_max(-rate, reach) + rough]
    for reach in (4, 10, 25):
        around = running_mean(means, reach)
        columns += [rate - shifted(around, -reach - 2), rate - shifted(around, reach + 2)]
    return columns


def _excursion(offset: Floats) -> list[Floats]:
    """The signed area, height and length of the excursion from the rough baseline that the block lies in."""
    side = np.sign(offset) * (np.abs(offset) > 2)
    starts = np.flatnonzero(side != np.concatenate(([np.nan], side[:-1])))
    lengths = np.diff(starts, append=len(side))
    sizes = np.add.reduceat(np.abs(offset), starts), np.maximum.reduceat(np.abs(offset), starts), lengths
    return [side * np.repeat(size, lengths) for size in sizes]
