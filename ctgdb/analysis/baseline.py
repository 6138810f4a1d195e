"""The FHR baseline: a running weighted median that looks past accelerations and decelerations."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from .event_signal import BLOCK, as_fhr, block_means, running_quantile, stretches


def estimate_baseline(fhr: ArrayLike) -> Floats:
    """The baseline in bpm at each sample of a 4 Hz FHR, to the nearest 1/8 bpm. NaN in long gaps."""
    values = as_fhr(fhr)
    baseline = np.full(len(values), np.nan)
    for start, end in stretches(values):
        part = values[start:end]
        at, means = block_means(part)
        level = running_quantile(means, np.ones(len(means)), 300, 0.6, 0.0)
        for reach, spread in ((300, 20.0), (240, 14.0), (150, 10.0)):
            weights = np.exp(-(((means - level) / spread) ** 2)) + 1e-6
            level = running_quantile(means, weights, reach, 0.5, 1.0)
        baseline[start:end] = np.round(np.interp(np.arange(end - start), (at + 0.5) * BLOCK, level) * 8) / 8
    return baseline
