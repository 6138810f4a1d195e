"""Measures on windows of consecutive samples. No window holds a NaN, but for `delta`'s blocks."""

import math

import numpy as np

from ...arrays import Floats
from ...vocabulary import MINUTE_SAMPLES
from ..compiled import kernel
from .fitting import slope

MIN_SAMPLES = 60  # the fewest that a signal, or one of delta's blocks, needs to be measured
STEP_SAMPLES = 10  # 2.5 s: the step of STV and the T of PRSA (Kearney et al. 2024, Table 13)
BLOCK_SAMPLES = MINUTE_SAMPLES  # the minute of `delta` (Kearney et al. 2024, Table 13)
HURST_SIZES = (16, 32, 64, 128, 256, 512, 1024)  # samples
MIN_HURST_SIZES = 3


def short_term(x: Floats) -> dict[str, float]:
    """`stv`, `delta` and the three PRSA measures, NaN where undefined."""
    stv, rise, fall = _mean_changes(x)
    return {"stv": stv, "delta": _delta(x), "prsa_ac": rise, "prsa_dc": fall, "prsa_dr": rise + fall}


@kernel
def hurst(x: Floats) -> float:
    """The Hurst exponent by rescaled range, with no small-sample correction."""
    log_sizes, log_ratios, count = np.empty(len(HURST_SIZES)), np.empty(len(HURST_SIZES)), 0
    for size in HURST_SIZES:
        ratio = _mean_rescaled_range(x, size)
        if ratio > 0:
            log_sizes[count], log_ratios[count] = math.log(size), math.log(ratio)
            count += 1
    return slope(log_sizes[:count], log_ratios[:count], MIN_HURST_SIZES)


def long_term_irregularity(x: Floats) -> float:
    """The interquartile range of sqrt(x[i]^2 + x[i + 1]^2)."""
    squares = _squared_radii(x)
    if not len(squares):
        return math.nan
    squares.sort()
    quartiles = []
    for share in (0.25, 0.75):
        part, whole = math.modf(share * (len(squares) - 1))
        below, above = math.sqrt(squares[int(whole)]), math.sqrt(squares[int(whole) + (part > 0)])
        quartiles.append(below + part * (above - below))
    return quartiles[1] - quartiles[0]


@kernel
def _squared_radii(x: Floats) -> Floats:
    squares, count = np.empty(len(x)), 0
    for at in range(1, len(x)):
        squares[count] = x[at - 1] * x[at - 1] + x[at] * x[at]
        count += not math.isnan(squares[count])
    return squares[:count]


@kernel
def _delta(x: Floats) -> float:
    range_sum, blocks = 0.0, 0
    for start in range(0, len(x), BLOCK_SAMPLES):
        lowest, highest, count = math.inf, -math.inf, 0
        for value in x[start : start + BLOCK_SAMPLES]:
            lowest = value if value < lowest else lowest  # NaN is neither lower nor higher
            highest = value if value > highest else highest
            count += not math.isnan(value)
        if count >= MIN_SAMPLES:
            range_sum += highest - lowest
            blocks += 1
    return range_sum / blocks


@kernel
def _mean_changes(x: Floats) -> tuple[float, float, float]:
    """STV, and PRSA's mean rise and mean fall. A mean of nothing is 0 / 0, which is NaN in a kernel."""
    means = np.empty(len(x))  # of the 10 samples that end at each one
    step_sum = rise_sum = fall_sum = 0.0
    steps = rises = falls = in_run = 0
    for at in range(len(x)):
        in_run = 0 if math.isnan(x[at]) else in_run + 1
        if in_run >= STEP_SAMPLES:
            # Summed afresh, in the order of `np.sum`: a running sum would drift, and turn no change into some.
            older = (x[at - 9] + x[at - 8]) + (x[at - 7] + x[at - 6])
            newer = (x[at - 5] + x[at - 4]) + (x[at - 3] + x[at - 2])
            means[at] = (older + newer + x[at - 1] + x[at]) / STEP_SAMPLES
        if in_run > STEP_SAMPLES:
            step_sum += abs(x[at] - x[at - STEP_SAMPLES])
            steps += 1
        if in_run >= 2 * STEP_SAMPLES:
            change = (means[at] - means[at - STEP_SAMPLES]) / 2
            rise_sum += change * (change > 0)
            rises += change > 0
            fall_sum += change * (change < 0)
            falls += change < 0
    return step_sum / steps, rise_sum / rises, fall_sum / falls


@kernel
def _mean_rescaled_range(x: Floats, size: int) -> float:
    """Mean R/S over the windows that are not flat, laid end to end from the start of each run. NaN if there is none."""
    ratio_sum = total = 0.0
    windows = start = 0
    for last in range(len(x)):
        if math.isnan(x[last]):
            start, total = last + 1, 0.0
            continue
        total += x[last] - x[start]  # from the window's first sample, so that a flat one is exactly 0 throughout
        if last + 1 - start == size:
            walk = lowest = highest = squares = 0.0
            for at in range(start, last + 1):
                deviation = x[at] - x[start] - total / size
                walk += deviation
                squares += deviation * deviation
                lowest, highest = min(lowest, walk), max(highest, walk)
            if squares > 0:
                ratio_sum += (highest - lowest) / math.sqrt(squares / size)
                windows += 1
            start, total = last + 1, 0.0
    return ratio_sum / windows
