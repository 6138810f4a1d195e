"""Cutting windows from a signal, and laying them over intervals."""

import numpy as np

from ...arrays import Bools, Floats


def overlap_s(starts_s: Floats, length_s: float, intervals: Floats) -> Floats:
    """How much of each window lies in the intervals, which are in order and do not overlap."""
    if not len(intervals):
        return np.zeros(len(starts_s))
    covered = np.repeat(np.append(0, np.diff(intervals).cumsum()), 2)[1:-1]  # up to each edge
    before, through = np.interp([starts_s, starts_s + length_s], intervals.ravel(), covered)
    return np.asarray(through - before)


def filled_windows(signal: Floats, starts: Floats, length: int, most_missing: float) -> tuple[Bools, Floats]:
    """Which windows lie in the signal and lack few enough samples, and those windows with their gaps bridged."""
    missing, at = np.isnan(signal), np.rint(starts).astype(np.int64)
    kept = (at >= 0) & (at + length <= len(signal))
    lost = np.append(0, missing.cumsum())
    kept[kept] = lost[at[kept] + length] - lost[at[kept]] <= most_missing * length
    return kept, bridged(signal)[at[kept, None] + np.arange(length)]


def bridged(signal: Floats) -> Floats:
    """The signal with straight lines across its gaps."""
    known = np.flatnonzero(~np.isnan(signal))
    return np.interp(np.arange(len(signal)), known, signal[known]) if len(known) else signal


def sliding_starts(first_s: float, end_s: float, length_s: float, step_s: float) -> Floats:
    """The starts of the windows that fit between two times, the last of which ends at `end_s`."""
    return end_s - length_s - step_s * np.arange((end_s - length_s - first_s) // step_s, -1, -1, dtype=np.float64)
