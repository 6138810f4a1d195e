"""What the contraction and episode finders share: one value a second, and turning points."""

from functools import reduce

import numpy as np

from ...arrays import Floats, Ints
from ...vocabulary import RATE_HZ
from ..compiled import kernel


def per_second(stretch: Floats) -> Floats:
    """The mean of each whole second, with straight lines across the gaps."""
    missing = np.isnan(stretch)
    if missing.any():
        edges = np.flatnonzero(missing[1:] != missing[:-1])
        anchors, stretch = edges + missing[edges], stretch.copy()  # the samples on either side of each gap
        stretch[missing] = np.interp(np.flatnonzero(missing), anchors, stretch[anchors])
    seconds = len(stretch) // RATE_HZ
    total: Floats = reduce(np.add, (stretch[offset::RATE_HZ][:seconds] for offset in range(RATE_HZ)))
    return total / RATE_HZ


@kernel
def turning_points(values: Floats, swing: float) -> Ints:
    """Troughs and peaks in turn, each more than `swing` from the one before."""
    points = np.empty(len(values), np.int64)
    count = low = high = direction = 0
    for i in range(len(values)):
        if values[i] < values[low]:
            low = i
        if values[i] > values[high]:
            high = i
        if direction <= 0 and values[i] - values[low] > swing:
            points[count] = low
            count, high, direction = count + 1, i, 1
        elif direction >= 0 and values[high] - values[i] > swing:
            points[count] = high
            count, low, direction = count + 1, i, -1
    if direction:
        points[count] = high if direction > 0 else low
        count += 1
    return points[:count]
