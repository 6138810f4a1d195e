"""The FHR histogram's summary, with the columns of the SisPorto data set."""

import numpy as np

from ...arrays import Floats

PEAK_REACH_BPM = 5  # ours: a peak is the fullest bin this far to each side
MIN_PEAK_SHARE = 0.05  # ours: of the mode's count


def histogram_features(samples: Floats) -> dict[str, float]:
    """The `histogram_` columns, from an epoch's usable samples."""
    ordered = np.sort(samples)
    bins, counts = np.unique(np.floor(ordered + 0.5), return_counts=True)
    fullest_nearby = np.where(np.abs(bins[:, None] - bins) <= PEAK_REACH_BPM, counts, 0).argmax(axis=1)
    peaks = (fullest_nearby == np.arange(len(bins))) & (counts >= MIN_PEAK_SHARE * counts.max())
    return {
        "histogram_width_bpm": ordered[-1] - ordered[0],
        "histogram_min_bpm": ordered[0],
        "histogram_max_bpm": ordered[-1],
        "histogram_peak_count": float(peaks.sum()),
        "histogram_mode_bpm": bins[counts.argmax()],
        "histogram_mean_bpm": float(ordered.mean()),
        "histogram_median_bpm": (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2,
        "histogram_variance_bpm2": float(ordered.var()),
    }
