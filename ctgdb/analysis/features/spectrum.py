"""The frequency domain: the split into slow and fast parts, and Lomb-Scargle band powers."""

import numpy as np
from scipy import fft

from ...arrays import Floats, runs
from ...vocabulary import EPOCH_SAMPLES, RATE_HZ
from .fitting import slope

SLOW_LIMIT_MHZ = 30  # Kearney et al. 2024
BANDS_MHZ = {"lf": (30, 150), "mf": (150, 500), "hf": (500, 1000)}  # Kearney et al. 2024, Table 13
END_FIT_SAMPLES = 25 * RATE_HZ  # ours: most of the shortest slow period, so that fast waves cancel in the fit
ROUNDING_BPM = 1e-9  # a fast part this small is the transform's rounding, which has no entropy to measure


def fast_part(fhr: Floats) -> Floats:
    """The FHR at 30 mHz and over; the slow part is the rest. NaN where the FHR is NaN.

    Each run is transformed alone, so nothing crosses a gap. It is continued by point reflection about the trend at its
    ends, which leaves neither a step nor a corner to ring.
    """
    fast = np.full(len(fhr), np.nan)
    for start, end in zip(*runs(~np.isnan(fhr)), strict=True):
        run = fhr[start:end]
        level = run - np.linspace(_trend_at_start(run), _trend_at_start(run[::-1]), len(run))
        spectrum = fft.dst(level)  # the Fourier transform of the run and its reflection, from bin 1 on
        spectrum[: _first_bin(SLOW_LIMIT_MHZ, 2 * len(run)) - 1] = 0
        fast[start:end] = fft.idst(spectrum)
    fast[np.abs(fast) < ROUNDING_BPM] = 0
    return fast


def band_powers(x: Floats, sd: float) -> dict[str, float]:
    """`lf`, `mf`, `hf` and `lf_ratio`.

    On a grid, the sums of the classical Lomb-Scargle periodogram are the transform Y of the centered samples at each
    frequency and the transform W of their mask, over their number n, at twice that frequency. The power is
    (|Y|^2 - Re(Y^2 conj(W))) / (n (1 - |W|^2)).
    """
    size = max(EPOCH_SAMPLES, len(x))
    valid = ~np.isnan(x)
    count = np.count_nonzero(valid)
    bins = _first_bin(BANDS_MHZ["hf"][1], size)
    series = np.zeros((2, size))  # one transform of both is quicker than two
    series[0, : len(x)] = np.where(valid, (x - x[valid].mean()) / sd, 0)
    series[1, : len(x)] = valid / count
    transforms = fft.rfft(series)
    wave, window = transforms[0, :bins], transforms[1, : 2 * bins : 2]
    energy = wave.real**2 + wave.imag**2
    spread = 1 - window.real**2 - window.imag**2
    # Where every sample falls on one phase or its opposite, only the cosine can be fitted.
    power = np.divide(energy - (wave * wave * window.conj()).real, spread, out=energy / 2, where=spread > 1e-12) / count
    result = {
        band: 2 * float(power[_first_bin(low, size) : _first_bin(high, size)].sum()) / size
        for band, (low, high) in BANDS_MHZ.items()
    }
    if upper := result["mf"] + result["hf"]:
        result["lf_ratio"] = result["lf"] / upper
    return result


def _first_bin(frequency_mhz: int, size: int) -> int:
    """The first bin at or over a frequency. In integers, because band edges fall exactly on bins."""
    return -(-frequency_mhz * size // (1000 * RATE_HZ))


def _trend_at_start(run: Floats) -> float:
    head = run[:END_FIT_SAMPLES].copy()  # contiguous, so that one compiled signature serves
    if len(head) == 1:
        return float(head[0])
    return float(head.mean()) - slope(np.arange(len(head), dtype=np.float64), head, 2) * (len(head) - 1) / 2
