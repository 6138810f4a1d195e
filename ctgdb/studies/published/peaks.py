"""Contractions by the peak rule of Kandefelt and Perklev 2022, whose limits these are."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from ...arrays import Floats, stretches
from ...vocabulary import RATE_HZ

SIGMA_SAMPLES = 20
MIN_DURATION_S = 50
MIN_RISE = 10  # UP units
MAX_FOOT_GAP = 10  # UP units
MAX_ZERO_RUN = 120  # samples: a longer run is a lost signal


def without_zero_runs(up: Floats) -> Floats:
    usable = up.copy()
    for start, end in stretches(up == 0, min_length=MAX_ZERO_RUN + 1):
        usable[start:end] = np.nan
    return usable


def lund_peaks(up: Floats) -> Floats:
    """The samples at which the smoothed UP peaks between two minima that are far apart, well below it, and level."""
    found = []
    for start, end in stretches(~np.isnan(up), min_length=MIN_DURATION_S * RATE_HZ):
        smooth = gaussian_filter1d(up[start:end], SIGMA_SAMPLES).round(9)  # or rounding makes minima of a flat line
        _, minima = find_peaks(np.r_[-np.inf, -smooth, -np.inf], plateau_size=1)
        for left, right in zip(minima["right_edges"][:-1] - 1, minima["left_edges"][1:] - 1, strict=True):
            peak, feet = left + smooth[left:right].argmax(), smooth[[left, right]]
            lasts = right - left > MIN_DURATION_S * RATE_HZ
            if lasts and smooth[peak] - feet.max() > MIN_RISE and np.ptp(feet) <= MAX_FOOT_GAP:
                found.append(start + peak)
    return np.array(found, np.float64)
