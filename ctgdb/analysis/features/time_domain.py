"""Measures on windows of consecutive samples. A window that holds a NaN comes out as NaN, and is left out."""

import math

import numpy as np

from ...arrays import Floats, Ints, runs
from ...vocabulary import RATE_HZ
from ..compiled import kernel
from .fitting import slope

MIN_SAMPLES = 60  # of a signal, and of one of delta's blocks
STEP_SAMPLES = 10  # 2.5 s: the step of STV and the T of PRSA (Kearney et al. 2024, Table 13)
BLOCK_SAMPLES = 60 * RATE_HZ  # delta's minute (the same table)
HURST_SIZES = 2 ** np.arange(4, 11)  # samples
MIN_HURST_SIZES = 3


def short_term(x: Floats) -> dict[str, float]:
    """`stv`, `delta` and the three PRSA measures, NaN where undefined."""
    gaps = np.concatenate(([0], np.cumsum(np.isnan(x))))
    in_one_run = gaps[STEP_SAMPLES + 1 :] == gaps[: -STEP_SAMPLES - 1]
    means = _window_sums(x) / STEP_SAMPLES
    change = (means[STEP_SAMPLES:] - means[:-STEP_SAMPLES]) / 2
    rise, fall = _mean(change[change > 0]), _mean(change[change < 0])
    blocks = np.arange(0, len(x), BLOCK_SAMPLES)
    filled = np.add.reduceat(~np.isnan(x), blocks) >= MIN_SAMPLES
    return {
        "stv": _mean(np.abs(x[STEP_SAMPLES:] - x[:-STEP_SAMPLES])[in_one_run]),
        "delta": _mean((np.fmax.reduceat(x, blocks) - np.fmin.reduceat(x, blocks))[filled]),
        "prsa_ac": rise,
        "prsa_dc": fall,
        "prsa_dr": rise + fall,
    }


def hurst(x: Floats) -> float:
    """The Hurst exponent by rescaled range, with no small-sample correction."""
    starts, ends = runs(~np.isnan(x))
    starts, ends = starts.copy(), ends.copy()  # contiguous, so that one compiled signature serves
    ratios = np.array([_mean_rescaled_range(x, starts, ends, size) for size in HURST_SIZES])
    return slope(np.log(HURST_SIZES[ratios > 0]), np.log(ratios[ratios > 0]), MIN_HURST_SIZES)


def long_term_irregularity(x: Floats) -> float:
    """The interquartile range of sqrt(x[i]^2 + x[i + 1]^2)."""
    radii = np.sqrt(x[:-1] ** 2 + x[1:] ** 2)
    ordered = np.sort(radii[~np.isnan(radii)])
    if not len(ordered):
        return math.nan
    lower, upper = np.interp([0.25 * (len(ordered) - 1), 0.75 * (len(ordered) - 1)], np.arange(len(ordered)), ordered)
    return float(upper - lower)


def _mean(values: Floats) -> float:
    return float(values.mean()) if len(values) else math.nan


def _window_sums(x: Floats) -> Floats:
    """Sums of 10 samples, added in the order of `np.sum`. A running sum would drift, and turn no change into some."""
    twos = x[:-1] + x[1:]
    fours = twos[:-2] + twos[2:]
    return fours[:-6] + fours[4:-2] + x[8:-1] + x[9:]


@kernel
def _mean_rescaled_range(x: Floats, starts: Ints, ends: Ints, size: int) -> float:
    """Mean R/S over the windows that are not flat, or 0 if there is none."""
    total, windows = 0.0, 0
    for run in range(len(starts)):
        for start in range(starts[run], ends[run] - size + 1, size):
            mean = 0.0  # from the first sample, so that a flat window is exactly 0 throughout
            for at in range(start, start + size):
                mean += x[at] - x[start]
            mean /= size
            walk = lowest = highest = squares = 0.0
            for at in range(start, start + size):
                deviation = x[at] - x[start] - mean
                walk += deviation
                squares += deviation * deviation
                lowest, highest = min(lowest, walk), max(highest, walk)
            if squares > 0:
                total += (highest - lowest) / math.sqrt(squares / size)
                windows += 1
    return total / max(windows, 1)
