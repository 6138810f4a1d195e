"""The FHR histogram's summary, with the columns of the SisPorto data set."""

import numpy as np

from ...arrays import Floats
from ..compiled import kernel

PEAK_REACH_BPM = 5  # ours: a peak is the fullest bin this far to each side
MIN_PEAK_SHARE = 0.05  # ours: of the mode's count


def histogram_features(samples: Floats) -> dict[str, float]:
    """The `histogram_` columns, from an epoch's usable samples."""
    ordered = np.sort(samples)
    mode, peaks = _mode_and_peaks(ordered)
    mean = float(ordered.sum()) / len(ordered)
    return {
        "histogram_width_bpm": ordered[-1] - ordered[0],
        "histogram_min_bpm": ordered[0],
        "histogram_max_bpm": ordered[-1],
        "histogram_peak_count": float(peaks),
        "histogram_mode_bpm": mode,
        "histogram_mean_bpm": mean,
        "histogram_median_bpm": (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2,
        "histogram_variance_bpm2": float(np.square(ordered - mean).sum()) / len(ordered),
    }


@kernel
def _mode_and_peaks(ordered: Floats) -> tuple[float, int]:
    """The fullest bin and the number of peaks. Of equally full bins, the lowest wins."""
    bins, counts, size, fullest = np.empty(len(ordered)), np.zeros(len(ordered), np.int64), 0, 0
    for value in ordered:
        nearest = np.floor(value + 0.5)
        size += size == 0 or nearest != bins[size - 1]
        bins[size - 1] = nearest
        counts[size - 1] += 1
        fullest = size - 1 if counts[size - 1] > counts[fullest] else fullest
    peaks = 0
    for at in range(size):
        is_peak = counts[at] >= MIN_PEAK_SHARE * counts[fullest]
        for other in range(max(at - PEAK_REACH_BPM, 0), min(at + PEAK_REACH_BPM + 1, size)):
            if abs(bins[other] - bins[at]) <= PEAK_REACH_BPM:
                is_peak &= counts[other] < counts[at] or (counts[other] == counts[at] and other >= at)
        peaks += is_peak
    return bins[fullest], peaks
