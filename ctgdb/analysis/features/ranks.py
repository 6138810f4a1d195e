"""A signal as ranks, so that the entropies and the phase-space measures share one sort."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Ranked:
    """A signal in which each gap is a single sample. Long gaps then cost nothing, and still part their neighbours."""

    levels: Floats  # the distinct values, ascending
    ranks: Ints  # each sample's position in `levels`, or -1 for a gap. The last sample is a gap
    times: Ints  # each sample's position in the original signal

    def starts(self, length: int) -> Bools:
        """The samples that begin `length` in a row without a gap."""
        whole = self.ranks >= 0
        for ahead in range(1, length):
            whole[:-ahead] &= self.ranks[ahead:] >= 0
        return whole


def rank(x: Floats) -> Ranked:
    """Rank a signal in which NaN is no sample."""
    valid = np.append(~np.isnan(x), False)
    kept = valid.copy()
    kept[1:] |= valid[:-1]
    times = np.flatnonzero(kept)
    levels, positions = np.unique(x[valid[:-1]], return_inverse=True)
    ranks = np.full(len(times), -1)
    ranks[valid[times]] = positions
    return Ranked(levels, ranks, times)
