"""Array types, a caller's samples as an array, the runs and stretches of a mask, and the positions in runs."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import CtgdbError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Codes = NDArray[np.uint8]


def as_signal(values: ArrayLike, name: str, *, beside: Floats | None = None) -> Floats:
    """A float64 copy with NaN for every sample that is masked or not finite, as long as the FHR `beside` it."""
    try:
        signal: Floats = np.array(values, np.float64)
    except (TypeError, ValueError):
        raise CtgdbError(f"{name} must be an array of numbers") from None
    if signal.ndim != 1:
        raise CtgdbError(f"{name} must have one dimension, but its shape is {signal.shape}")
    if beside is not None and len(signal) != len(beside):
        raise CtgdbError(f"{name} has {len(signal)} samples, but fhr has {len(beside)}")
    signal[np.isinf(signal)] = np.nan
    if isinstance(values, np.ma.MaskedArray):
        signal[np.ma.getmaskarray(values)] = np.nan
    return signal


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """Where each stretch of True starts and ends, the end excluded."""
    padded = np.zeros(len(mask) + 2, np.bool_)
    padded[1:-1] = mask
    edges = np.flatnonzero(padded[1:] != padded[:-1]).astype(np.int64, copy=False)
    return edges[::2].copy(), edges[1::2].copy()  # contiguous, so that a kernel needs one compiled signature


def stretches(mask: Bools, *, max_gap: int = 0, min_length: int = 1) -> list[tuple[int, int]]:
    """The start and end of each run of True, once gaps of up to `max_gap` are closed."""
    starts, ends = runs(mask)
    apart = np.ones(len(starts) + 1, np.bool_)  # before each run, and after the last
    apart[1:-1] = starts[1:] - ends[:-1] > max_gap
    starts, ends = starts[apart[:-1]], ends[apart[1:]]
    long = ends - starts >= min_length
    return list(zip(starts[long].tolist(), ends[long].tolist(), strict=True))


def spread(starts: Ints, lengths: Ints) -> Ints:
    """Every position of some stretches, one stretch after another."""
    positions: Ints = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    positions += np.arange(len(positions))
    return positions
