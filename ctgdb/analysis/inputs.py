"""What a caller passes as a signal, checked and made into the one form that the analysis works on."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import CtgdbError
from .event_filters import MAX_BPM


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


def as_rates(values: ArrayLike, name: str, *, beside: Floats | None = None) -> Floats:
    """The same, with NaN also for zero and whatever else cannot be a heart rate."""
    rates = as_signal(values, name, beside=beside)
    rates[(rates <= 0) | (rates >= MAX_BPM)] = np.nan
    return rates
