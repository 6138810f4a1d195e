"""The repaired FHR: false signal removed and short holes bridged."""

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Codes, Floats, as_signal, runs, spread
from ...vocabulary import DROPOUT, INTERPOLATED, MEASURED, NOISE
from ..results import Repaired
from .false_signal import judge_samples

MAX_BRIDGED_SAMPLES = 59  # under 15 s (Kearney et al. 2024)
MIN_RATE_BPM, MAX_RATE_BPM = 30.0, 240.0  # ctgdb's own limits: a rate outside them is noise, whatever surrounds it


def repair_fhr(fhr: ArrayLike, *, mhr: ArrayLike | None = None, scalp: ArrayLike | None = None) -> Repaired:
    """Remove false signal from a 4 Hz FHR, and bridge the dropouts under 15 s between the samples that remain.

    `fhr` and `mhr` are in bpm, with 0 or NaN for a dropout. `scalp` says which samples, or whether all, come from
    a scalp electrode. Leave out whichever of the two is unknown. The arguments are not changed.
    """
    given = as_signal(fhr, "fhr")
    maternal = np.full(len(given), np.nan) if mhr is None else plausible(as_signal(mhr, "mhr", beside=given))
    if scalp is not None and np.ndim(scalp) == 0:
        scalp = np.full(len(given), scalp)
    on_scalp = None if scalp is None else as_signal(scalp, "scalp", beside=given) > 0

    values = plausible(given)
    quality = judge_samples(values, maternal, on_scalp)
    quality[np.isnan(values)] = NOISE
    quality[~(given > 0)] = DROPOUT
    values[quality != MEASURED] = np.nan
    _bridge(values, quality)
    return Repaired(values, quality)


def plausible(rates: Floats) -> Floats:
    """A copy with NaN for every dropout and every rate outside the limits."""
    return np.where((rates >= MIN_RATE_BPM) & (rates <= MAX_RATE_BPM), rates, np.nan)


def _bridge(values: Floats, quality: Codes) -> None:
    """Fill, in place, each short dropout that has a measured sample on both sides."""
    starts, ends = runs(quality == DROPOUT)
    short = (ends - starts <= MAX_BRIDGED_SAMPLES) & (starts > 0) & (ends < len(values))
    starts, ends = starts[short], ends[short]
    anchored = (quality[starts - 1] == MEASURED) & (quality[ends] == MEASURED)
    starts, ends = starts[anchored], ends[anchored]
    if len(starts):
        holes = spread(starts, ends - starts)
        anchors = np.union1d(starts - 1, ends)
        values[holes] = np.interp(holes, anchors, values[anchors])
        quality[holes] = INTERPOLATED
