"""Array types, and the runs of a mask."""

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
