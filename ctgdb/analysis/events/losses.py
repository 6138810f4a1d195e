"""Lost FHR: what counts as lost, which losses are bridged, and which cut a tracing into sittings."""

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Bools, Floats, as_signal, runs, stretches
from ...vocabulary import MINUTE_SAMPLES, RATE_HZ
from .filters import MAX_BPM

BRIEF_LOSS_SAMPLES = 30 * RATE_HZ  # ours: the baseline, an ACC and a DEC carry on across a loss up to this long
LONG_LOSS_SAMPLES = 10 * MINUTE_SAMPLES  # ours: what lies beyond a longer loss has no bearing


def as_rates(values: ArrayLike, name: str, *, beside: Floats | None = None) -> Floats:
    """`as_signal`, with NaN also for zero and whatever else cannot be a heart rate."""
    rates = as_signal(values, name, beside=beside)
    rates[(rates <= 0) | (rates >= MAX_BPM)] = np.nan
    return rates


def sittings(fhr: Floats) -> list[slice]:
    """The parts of an FHR that long losses keep apart. Each starts and ends with a sample."""
    return [slice(*span) for span in stretches(~np.isnan(fhr), max_gap=LONG_LOSS_SAMPLES)]


def bridged_offset(offset: Floats, lost: Bools) -> Floats:
    """The FHR minus its baseline, straight across each brief loss and zero in the others, which so end an excursion."""
    if not lost.any():
        return offset
    whole = np.where(lost, 0, offset)
    for start, end in zip(*runs(lost), strict=True):
        if start > 0 and end < len(offset) and end - start <= BRIEF_LOSS_SAMPLES:
            whole[start:end] = np.interp(np.arange(start, end), (start - 1, end), (offset[start - 1], offset[end]))
    return whole
