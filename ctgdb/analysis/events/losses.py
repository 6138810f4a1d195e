"""Lost FHR: what counts as lost, which losses are bridged, and which cut a tracing into sittings."""

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, as_signal, stretches
from ...vocabulary import MINUTE_SAMPLES, RATE_HZ
from ..compiled import kernel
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


@kernel
def bridged_offset(offset: Floats) -> Floats:
    """The FHR minus its baseline, straight across each brief loss and zero in the others, which so end an excursion."""
    whole, last = np.zeros(len(offset)), -1
    for at in range(len(offset)):
        if not np.isnan(offset[at]):
            if last >= 0 and 1 < at - last <= BRIEF_LOSS_SAMPLES + 1:
                slope = (offset[at] - offset[last]) / (at - last)
                for between in range(last + 1, at):
                    whole[between] = slope * (between - last) + offset[last]
            whole[at], last = offset[at], at
    return whole
