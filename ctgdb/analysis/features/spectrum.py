"""The frequency domain: the split into slow and fast parts, and Lomb-Scargle band powers."""

import math

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats
from ...vocabulary import EPOCH_SAMPLES, RATE_HZ
from ..compiled import kernel
from .fitting import slope

SLOW_LIMIT_MHZ = 30  # Kearney et al. 2024
BANDS_MHZ = {"lf": (30, 150), "mf": (150, 500), "hf": (500, 1000)}  # Kearney et al. 2024, Table 13
END_FIT_SAMPLES = 25 * RATE_HZ  # ours: most of the shortest slow period, so that fast waves cancel in the fit
ROUNDING_BPM = 1e-9  # a fast part this small is the transform's rounding, which has no entropy to measure


@kernel
def fast_part(fhr: Floats) -> Floats:
    """The FHR at 30 mHz and over; the slow part is the rest. NaN where the FHR is NaN.

    Each run is transformed alone, so nothing crosses a gap. It is continued by point reflection about the trend at its
    ends, which leaves neither a step nor a corner to ring.
    """
    fast, start = np.full(len(fhr), np.nan), 0
    for end in range(len(fhr) + 1):
        if end == len(fhr) or math.isnan(fhr[end]):
            if end > start:
                level = _levelled(fhr[start:end])
                _remove_slow_waves(level)
                for at in range(len(level)):
                    fast[start + at] = 0 if abs(level[at]) < ROUNDING_BPM else level[at]
            start = end + 1
    return fast


def band_powers(x: Floats, mean: float, sd: float, count: int) -> dict[str, float]:
    """`lf`, `mf`, `hf` and `lf_ratio` of a signal with `count` valid samples.

    On a grid, the sums of the classical Lomb-Scargle periodogram are the transform Y of the centered samples at each
    frequency and the transform W of their mask, over their number n, at twice that frequency. The power is
    (|Y|^2 - Re(Y^2 conj(W))) / (n (1 - |W|^2)).
    """
    size = max(EPOCH_SAMPLES, len(x))
    wave, window = np.fft.rfft(_wave_and_mask(x, mean, sd, count, size))  # one transform of both is quicker than two
    result = {
        band: 2 * _power_sum(wave, window, _first_bin(low, size), _first_bin(high, size)) / (count * size)
        for band, (low, high) in BANDS_MHZ.items()
    }
    if upper := result["mf"] + result["hf"]:
        result["lf_ratio"] = result["lf"] / upper
    return result


@kernel
def _first_bin(frequency_mhz: int, size: int) -> int:
    """The first bin at or over a frequency. In integers, because band edges fall exactly on bins."""
    return -(-frequency_mhz * size // (1000 * RATE_HZ))


@kernel
def _wave_and_mask(x: Floats, mean: float, sd: float, count: int, size: int) -> Floats:
    series = np.zeros((2, size))
    for at in range(len(x)):
        if not math.isnan(x[at]):
            series[0, at], series[1, at] = (x[at] - mean) / sd, 1 / count
    return series


@kernel
def _power_sum(wave: NDArray[np.complex128], window: NDArray[np.complex128], first: int, end: int) -> float:
    """n times the power, summed over some bins."""
    total = 0.0
    for at in range(first, end):
        y, w = wave[at], window[2 * at]
        energy, spread = y.real * y.real + y.imag * y.imag, 1 - w.real * w.real - w.imag * w.imag
        # Where every sample falls on one phase or its opposite, only the cosine can be fitted.
        total += (energy - (y * y * w.conjugate()).real) / spread if spread > 1e-12 else energy / 2
    return total


@kernel
def _levelled(run: Floats) -> Floats:
    """A run less the straight line between the trends at its two ends."""
    if len(run) == 1:
        return np.zeros(1)
    fitted = min(len(run), END_FIT_SAMPLES)
    places, head, tail = np.empty(fitted), np.empty(fitted), np.empty(fitted)
    head_sum = tail_sum = 0.0
    for at in range(fitted):
        places[at], head[at], tail[at] = at, run[at], run[-1 - at]
        head_sum += head[at] - head[0]
        tail_sum += tail[at] - tail[0]
    first = head[0] + head_sum / fitted - slope(places, head, 2) * (fitted - 1) / 2
    last = tail[0] + tail_sum / fitted - slope(places, tail, 2) * (fitted - 1) / 2
    level, step = np.empty(len(run)), (last - first) / (len(run) - 1)
    for at in range(len(run)):
        level[at] = run[at] - (at * step + first)
    return level


@kernel
def _remove_slow_waves(run: Floats) -> None:
    """Take the components under 30 mHz out of a run that is continued by point reflection.

    They are the first terms of its sine series, 71 for a whole epoch. Summing just those is quicker than two FFTs of an
    awkward length. Odd terms are symmetric about the middle and even ones antisymmetric, so half of the run serves.
    """
    half = (len(run) + 1) // 2
    size = -(-half // 4) * 4
    folded, slow = np.zeros((2, size)), np.zeros((2, size))
    turn_sin, turn_cos, sin, cos = np.zeros(size), np.zeros(size), np.zeros(size), np.ones(size)
    for at in range(half):
        angle = math.pi * (at + 0.5) / len(run)
        turn_sin[at], turn_cos[at] = math.sin(angle), math.cos(angle)
        mirrored = run[-1 - at] if 2 * at + 1 < len(run) else 0.0
        folded[0, at], folded[1, at] = run[at] - mirrored, run[at] + mirrored
    for term in range(1, _first_bin(SLOW_LIMIT_MHZ, 2 * len(run))):
        for at in range(size):
            old_sin, old_cos = sin[at], cos[at]
            sin[at] = old_sin * turn_cos[at] + old_cos * turn_sin[at]
            cos[at] = old_cos * turn_cos[at] - old_sin * turn_sin[at]
        samples, waves = folded[term % 2], slow[term % 2]
        sum0 = sum1 = sum2 = sum3 = 0.0  # four, so that an addition need not wait for the one before
        for four in range(size // 4):
            sum0 += samples[4 * four] * sin[4 * four]
            sum1 += samples[4 * four + 1] * sin[4 * four + 1]
            sum2 += samples[4 * four + 2] * sin[4 * four + 2]
            sum3 += samples[4 * four + 3] * sin[4 * four + 3]
        amplitude = 2 * (sum0 + sum1 + sum2 + sum3) / len(run)
        for at in range(size):
            waves[at] += amplitude * sin[at]
    for at in range(half):
        run[at] -= slow[1, at] + slow[0, at]
        if 2 * at + 1 < len(run):
            run[-1 - at] -= slow[1, at] - slow[0, at]
