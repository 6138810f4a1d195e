"""From FHR to symbols: artefact removal, piecewise aggregate approximation (PAA), SAX, and LZ77 phrases."""

from collections.abc import Iterator
from string import ascii_lowercase

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import PchipInterpolator

from ...arrays import Floats

MAX_STEP_BPM = 25  # the SAX study
STABLE_SAMPLES = 5  # the SAX study's five beats
STABLE_BPM = 10  # the SAX study


def without_artefacts(fhr: Floats) -> Floats:
    """Bridge every gap, and every stretch from a large step to the next stable one. It needs two samples or more.

    The spline is monotone, as an ordinary one swings far out in a long gap.
    """
    times = np.flatnonzero(~np.isnan(fhr))
    values, kept = fhr[times], np.ones(len(times), np.bool_)
    padded = np.append(values, np.full(STABLE_SAMPLES - 1, np.inf))
    stable = np.append(
        np.flatnonzero(np.ptp(sliding_window_view(padded, STABLE_SAMPLES), axis=1) < STABLE_BPM), len(kept)
    )
    for step in np.flatnonzero(np.abs(np.diff(values)) > MAX_STEP_BPM) + 1:
        kept[step : stable[np.searchsorted(stable, step)]] = False
    times, values = times[kept], values[kept]
    if len(times) == 1:
        return np.full(len(fhr), values[0])
    bridged: Floats = PchipInterpolator(times, values)(np.clip(np.arange(len(fhr)), times[0], times[-1]))
    return bridged


def paa(signal: Floats, frame: int) -> Floats:
    """The mean of each `frame` samples."""
    means: Floats = signal.reshape(-1, frame).mean(axis=1)
    return means


def breakpoints(values: Floats, letters: int) -> Floats:
    """The levels that cut the values' histogram into equal parts."""
    return np.quantile(values, np.arange(1, letters) / letters)


def spell(approximation: Floats, levels: Floats) -> str:
    """A letter for each value, `a` being the lowest."""
    return "".join(map(ascii_lowercase.__getitem__, np.searchsorted(levels, approximation, "right").tolist()))


def symbol_groups(word: str, length: int) -> Iterator[str]:
    return (word[at : at + length] for at in range(len(word) - length + 1))


def lz77_phrases(word: str) -> Iterator[str]:
    """Each phrase is the longest copy of something that began earlier, and one more letter (Ziv and Lempel 1977)."""
    start = 0
    while start < len(word):
        end = start + 1
        while end < len(word) and word[start:end] in word[: end - 1]:
            end += 1
        yield word[start:end]
        start = end
