"""Stretches and events summed by epoch, each in one pass over the tracing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats
from ...vocabulary import EPOCH_SAMPLES, RATE_HZ
from ..results import Episode, Event


@dataclass(frozen=True)
class Timeline:
    """The epochs of a tracing, counted back from its end. Samples by epoch are arrays with one row an epoch."""

    length: int  # samples

    @property
    def padding(self) -> int:
        """The samples that the first epoch lacks."""
        return -self.length % EPOCH_SAMPLES

    @property
    def starts(self) -> range:
        """Each epoch's first sample, which is negative for a partial first epoch."""
        return range(-self.padding, self.length, EPOCH_SAMPLES)

    def by_epoch(self, signal: Floats) -> Floats:
        """A signal's samples by epoch."""
        return np.concatenate((np.full(self.padding, np.nan), signal)).reshape(-1, EPOCH_SAMPLES)

    def covered(self, stretches: Iterable[Event | Episode]) -> Bools:
        """Which samples, by epoch, lie in one of the stretches."""
        inside = np.concatenate((np.zeros(self.padding, np.bool_), covered(stretches, self.length)))
        return inside.reshape(-1, EPOCH_SAMPLES)

    def total(self, events: Sequence[Event], amounts: Sequence[float] | None = None) -> Floats:
        """For each epoch, the number of events that start in it, or the sum of their amounts."""
        totals = np.zeros(len(self.starts))
        for event, amount in zip(events, amounts or [1] * len(events), strict=True):
            if 0 <= event.start < self.length:
                totals[(event.start + self.padding) // EPOCH_SAMPLES] += amount
        return totals


def covered(stretches: Iterable[Event | Episode], length: int) -> Bools:
    """Which samples of an array lie in one of the stretches."""
    inside = np.zeros(length, np.bool_)
    for stretch in stretches:
        inside[max(stretch.start, 0) : max(stretch.end, 0)] = True
    return inside


def seconds(inside: Bools) -> Floats:
    """For each epoch, the time that its marked samples cover."""
    return np.array([np.count_nonzero(epoch) / RATE_HZ for epoch in inside])
