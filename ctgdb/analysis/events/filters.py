"""Running filters for the baseline and the events. Their inputs hold no NaN, and a reach counts values either side."""

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats
from ..compiled import kernel

MAX_BPM = 300  # the histograms end here, beyond any heart rate
BINS_PER_BPM = 2
KNOTS_PER_REACH = 8  # a running quantile is computed this often, and is a straight line in between


def shifted(values: Floats, by: int) -> Floats:
    """The value `by` places later, or the first or last one where there is none."""
    return values.take(np.arange(by, len(values) + by), mode="clip")


@kernel
def running_mean(values: Floats, reach: int) -> Floats:
    """The mean of the values within reach."""
    sums = np.zeros(len(values) + 1)
    for i in range(len(values)):
        sums[i + 1] = sums[i] + values[i]
    means = np.empty(len(values))
    width = 2 * reach + 1
    whole, later = means[reach:], sums[width:]
    for i in range(len(later)):  # apart from the ends, so that this compiles to vector instructions
        whole[i] = (later[i] - sums[i]) / width
    for start, end in ((0, min(reach, len(values))), (reach + len(later), len(values))):
        for i in range(start, end):
            first, last = max(i - reach, 0), min(i + reach + 1, len(values))
            means[i] = (sums[last] - sums[first]) / (last - first)
    return means


def smoothed(values: Floats, reach: int) -> Floats:
    """The running mean taken twice, which makes its window a triangle."""
    return running_mean(running_mean(values, reach), reach)


def running_max(values: Floats, reach: int) -> Floats:
    """The highest of the values within reach."""
    return _window_maxima(values, 2 * reach + 1, reach)


def without_dips(values: Floats, width: int) -> Floats:
    """The values with each dip narrower than `width` filled, even one cut off by an end: a morphological closing."""
    width = min(width, len(values))
    return -_window_maxima(-_window_maxima(values, width, 0), width, width - 1)


def without_humps(values: Floats, width: int) -> Floats:
    """The values with each hump narrower than `width` cut off: a morphological opening."""
    return -without_dips(-values, width)


def running_quantiles(rates: Floats, weights: Floats, reach: int, shares: tuple[float, ...]) -> Floats:
    """A row of weighted quantiles for each of the rising `shares`. Weights are positive, and fade with distance."""
    quantiles = np.empty((len(shares), len(rates)))
    mass = np.zeros(MAX_BPM * BINS_PER_BPM + 1)
    bins = np.rint(rates * BINS_PER_BPM).astype(np.uint16)
    _fill_quantiles(bins, weights, reach, np.array(shares), mass, quantiles)
    return quantiles / BINS_PER_BPM


def running_median(rates: Floats, weights: Floats, reach: int) -> Floats:
    """The middle one of `running_quantiles`."""
    median: Floats = running_quantiles(rates, weights, reach, (0.5,))[0]
    return median


@kernel
def _window_maxima(values: Floats, width: int, margin: int) -> Floats:
    """The highest of each `width` values in a row, where windows may overhang each end by `margin`."""
    # Van Herk's method: a window is the tail of one tile of its own width, and the head of the next.
    heads = np.full(len(values) + 2 * margin, -np.inf)
    for i in range(len(values)):
        heads[margin + i] = values[i]
    tails = heads.copy()
    for first in range(0, len(heads), width):
        last = min(first + width, len(heads)) - 1
        for i in range(last - first):
            heads[first + i + 1] = max(heads[first + i + 1], heads[first + i])
            tails[last - i - 1] = max(tails[last - i - 1], tails[last - i])
    for i in range(len(heads) - width + 1):
        tails[i] = max(tails[i], heads[i + width - 1])
    return tails[: len(heads) - width + 1]


@kernel
def _fill_quantiles(
    bins: NDArray[np.uint16], weights: Floats, reach: int, shares: Floats, mass: Floats, out: Floats
) -> None:
    step = max(reach // KNOTS_PER_REACH, 1)
    fading = np.empty(2 * reach + 1)
    for i in range(len(fading)):
        fading[i] = reach + 1 - abs(i - reach)
    previous = 0
    for position in range(0, len(bins) + step - 1, step):
        knot = min(position, len(bins) - 1)
        first, last = max(knot - reach, 0), knot + reach + 1
        levels, near, fades = bins[first:last], weights[first:last], fading[first - knot + reach :]
        total, lowest, highest = 0.0, len(mass), 0
        for i in range(len(levels)):
            weight = near[i] * fades[i]
            mass[levels[i]] += weight
            total += weight
        for i in range(len(levels)):
            lowest, highest = min(lowest, levels[i]), max(highest, levels[i])
        level, below = lowest, 0.0
        for row in range(len(shares)):
            while level < highest and below + mass[level] < shares[row] * total:
                below += mass[level]
                level += 1
            out[row, knot] = level - 0.5 + (shares[row] * total - below) / mass[level]
            slope = (out[row, knot] - out[row, previous]) / max(knot - previous, 1)
            for i in range(previous + 1, knot):
                out[row, i] = out[row, previous] + slope * (i - previous)
        for level in range(lowest, highest + 1):
            mass[level] = 0
        previous = knot
