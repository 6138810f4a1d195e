"""The 20 variability measures of one signal."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, as_signal
from .catalog import VARIABILITY_KEYS
from .entropy import entropies
from .phase_space import phase_measures
from .spectrum import band_powers
from .time_domain import MIN_SAMPLES, hurst, short_term


def variability(x: ArrayLike) -> dict[str, float]:
    """The 20 variability measures of a 4 Hz signal of any length. docs/features.md defines them.

    NaN marks a sample that is left out, as does an infinite or masked one. No difference, template or window spans
    it. A measure that is undefined is NaN: all of them under 60 samples, and all but `sd`, `stv` and `delta` for a
    flat signal.

    Keys: `sd`, `stv`, `delta`, `prsa_ac`, `prsa_dc` and `prsa_dr` in the signal's unit; `lyapunov` per second; and the
    pure numbers `interval_index`, `lf`, `mf`, `hf`, `lf_ratio`, `apen_r01` to `apen_r03`, `sampen_r01` to
    `sampen_r03`, `hurst` and `correlation_dimension`.
    """
    with np.errstate(all="ignore"):  # values near the limits of a float give NaN, and no warning
        found = measure(as_signal(x, "x"))
    return {key: found[key] if math.isfinite(found.get(key, math.nan)) else math.nan for key in VARIABILITY_KEYS}


def measure(x: Floats) -> dict[str, float]:
    """The measures of a float array. One that is undefined is left out, or is not finite."""
    samples = x[~np.isnan(x)]
    if len(samples) < MIN_SAMPLES:
        return {}
    if samples.min() == samples.max():  # not `sd == 0`: the mean of equal values may be rounded
        return {"sd": 0.0, "stv": 0.0, "delta": 0.0}
    mean = float(samples.sum()) / len(samples)
    sd = math.sqrt(np.square(samples - mean).sum() / len(samples))
    if not 0 < sd < math.inf:
        return {}
    changes = short_term(x)
    return {
        "sd": sd,
        **changes,
        "interval_index": changes["stv"] / sd,
        **band_powers(x, mean, sd, len(samples)),
        **entropies(x, sd),
        "hurst": hurst(x),
        **phase_measures(x, sd),
    }
