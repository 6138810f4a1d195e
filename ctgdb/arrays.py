"""Array types, the runs of a mask, and the positions in runs."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Codes = NDArray[np.uint8]


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """Where each stretch of True starts and ends, the end excluded."""
    padded = np.zeros(len(mask) + 2, np.bool_)
    padded[1:-1] = mask
    edges = np.flatnonzero(padded[1:] != padded[:-1]).astype(np.int64, copy=False)
    return edges[::2].copy(), edges[1::2].copy()  # contiguous, so that a kernel needs one compiled signature


def spread(starts: Ints, lengths: Ints) -> Ints:
    """Every position of some stretches, one stretch after another."""
    positions: Ints = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    positions += np.arange(len(positions))
    return positions
