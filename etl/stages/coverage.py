"""How much of each epoch has a signal: the columns of ctg.signal_coverage."""

from collections.abc import Collection

import numpy as np

from ctgdb.arrays import Floats, Ints
from ctgdb.signals import Recording
from ctgdb.signals.recording import is_valid
from ctgdb.vocabulary import EPOCH_S, EPOCH_SAMPLES, RATE_HZ

from .repaired import first_epoch_s

USABLE = ("measured", "interpolated")
COMBINED_SHARES = {"fhr_share": "FHR", "up_share": "UP", "mhr_share": "MHR"}
REPAIRED_SHARES = {
    "fhr_usable_share": ("FHR", USABLE),
    "fhr_interpolated_share": ("FHR", ("interpolated",)),
    "fhr_noise_share": ("FHR", ("noise",)),
    "fhr_maternal_share": ("FHR", ("maternal",)),
    "up_usable_share": ("UP", USABLE),
}


def coverage(combined: Recording, repaired: Recording | None = None) -> dict[str, Floats | Ints]:
    starts_s = np.arange(first_epoch_s(combined), 0, EPOCH_S)
    edges = np.append(starts_s, 0) * RATE_HZ
    columns: dict[str, Floats | Ints] = {"epoch_start_s": starts_s}
    for name, measure in COMBINED_SHARES.items():
        columns[name] = _shares(combined, measure, (None,), edges)
    if repaired:
        for name, (measure, qualities) in REPAIRED_SHARES.items():
            columns[name] = _shares(repaired, measure, qualities, edges)
    return columns


def _shares(recording: Recording, measure: str, qualities: Collection[str | None], edges: Ints) -> Floats:
    counts = np.zeros(len(edges) - 1)
    for channel in recording.channels:
        if channel.measure == measure and channel.quality in qualities:
            signal = channel.signal
            segment = np.maximum(np.searchsorted(signal.starts, edges, side="right") - 1, 0)
            within = np.clip(edges - signal.starts[segment], 0, signal.lengths[segment])
            before = (np.cumsum(signal.lengths) - signal.lengths)[segment] + within  # samples before each edge
            if channel.quality is None:
                before = before - np.searchsorted(np.flatnonzero(~is_valid(measure, signal.values)), before)
            counts += np.diff(before)
    return counts / EPOCH_SAMPLES
