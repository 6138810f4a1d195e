"""The onset of labor, as far as contractions can tell it."""

from collections.abc import Sequence

import numpy as np

from ...vocabulary import MINUTE_SAMPLES
from ..events.subtypes import peak_of
from ..results import Event

WINDOW_SAMPLES = 10 * MINUTE_SAMPLES  # Kandefelt and Perklev 2022
MIN_CONTRACTIONS = 3  # in a window: the active phase (Kandefelt and Perklev 2022). Ours: taking it for the onset
SUSTAINED_WINDOWS = 3  # ours: one busy window is common long before labor


def find_labor_onset(contractions: Sequence[Event]) -> int | None:
    """The start of the first contraction from which three 10-minute windows in a row each hold three peaks or more.

    None if there is none. That rate marks the active phase, so labor itself began earlier.
    """
    starts = np.array([contraction.start for contraction in contractions], np.int64)
    peaks = np.array([peak_of(contraction) for contraction in contractions], np.int64)
    edges = starts[:, None] + WINDOW_SAMPLES * np.arange(SUSTAINED_WINDOWS + 1)
    sustained = (np.diff(np.searchsorted(peaks, edges)) >= MIN_CONTRACTIONS).all(axis=1)
    return int(starts[sustained][0]) if sustained.any() else None
