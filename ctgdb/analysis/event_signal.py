"""Array tools that the baseline and the events share."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, runs
from ..vocabulary import RATE_HZ
from .compiled import kernel

BLOCK = 2 * RATE_HZ


def as_fhr(fhr: ArrayLike) -> Floats:
    values = np.asarray(fhr, np.float64)
    return np.where((values > 0) & (values < 300), values, np.nan)


def stretches(fhr: Floats) -> list[tuple[int, int]]:
    starts, ends = runs(~np.isnan(fhr))
    if not len(starts):
        return []
    apart = starts[1:] - ends[:-1] > 600 * RATE_HZ
    return list(zip(starts[np.r_[True, apart]].tolist(), ends[np.r_[apart, True]].tolist(), strict=True))


def block_means(fhr: Floats) -> tuple[Ints, Floats]:
    edges = np.arange(0, len(fhr), BLOCK)
    counts = np.add.reduceat(~np.isnan(fhr), edges)
    at = np.flatnonzero(counts)
    return at, np.add.reduceat(np.nan_to_num(fhr), edges)[at] / counts[at]


@kernel
def running_quantile(values: Floats, weights: Floats, reach: int, share: float, taper: float) -> Floats:
    n = len(values)
    out = np.empty(n)
    mass = np.zeros(602)
    for knot in range(0, n, 8):
        mass[:] = 0
        total = 0.0
        for i in range(max(0, knot - reach), min(n, knot + reach + 1)):
            weight = weights[i] * (1 - taper * abs(i - knot) / (reach + 1))
            mass[int(values[i] * 2 + 0.5)] += weight
            total += weight
        below, k = 0.0, 0
        while below + mass[k] < share * total:
            below += mass[k]
            k += 1
        out[knot : knot + 8] = k / 2
    return out
