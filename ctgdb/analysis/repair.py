"""The repaired FHR: false signal removed and short holes bridged."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import runs
from ..vocabulary import DROPOUT, INTERPOLATED, MEASURED
from .results import Repaired

MAX_BRIDGED_SAMPLES = 59  # under 15 s (Kearney et al. 2024)


def repair_fhr(fhr: ArrayLike, *, mhr: ArrayLike | None = None, scalp: ArrayLike | None = None) -> Repaired:
    """Bridge holes under 15 s in a 4 Hz FHR, in which 0 or NaN is a dropout."""
    values = np.array(fhr, np.float64)
    valid = np.isfinite(values) & (values > 0)
    values[~valid] = np.nan
    quality = np.where(valid, MEASURED, DROPOUT).astype(np.uint8)
    for start, end in zip(*runs(~valid), strict=True):
        if start > 0 and end < len(values) and end - start <= MAX_BRIDGED_SAMPLES:
            values[start:end] = np.linspace(values[start - 1], values[end], end - start + 2)[1:-1]
            quality[start:end] = INTERPOLATED
    return Repaired(values, quality)
