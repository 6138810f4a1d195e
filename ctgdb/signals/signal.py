"""One signal, held as the segments between its gaps."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, Ints, as_signal, runs, spread
from ..vocabulary import RATE_HZ


def sample_at(time_s: float) -> int:
    """The first point of the grid at or after a time."""
    return math.ceil(min(max(time_s * RATE_HZ, -(2.0**60)), 2.0**60))


@dataclass(frozen=True, eq=False, repr=False)
class Signal:
    """Samples at 4 Hz, in segments with gaps between them. Times are seconds from birth, and an end is excluded.

    Make one with `Signal.from_array`.
    """

    starts: Ints  # of the segments, in samples from birth, ascending. Segments do not touch
    lengths: Ints
    values: Floats  # the segments' samples, end to end

    @classmethod
    def from_array(cls, values: ArrayLike, start_s: float | None = None) -> "Signal":
        """The signal of an array in which NaN or a masked sample is a gap. Without `start_s` it ends at time 0."""
        array = as_signal(values, "values")
        first = -len(array) if start_s is None else round(start_s * RATE_HZ)
        return cls._masked(array, ~np.isnan(array), first)

    @classmethod
    def _masked(cls, values: Floats, keep: Bools, first: int) -> "Signal":
        starts, ends = runs(keep)
        return cls(starts + first, ends - starts, values[keep])

    @classmethod
    def _joined(cls, starts: Ints, lengths: Ints, values: Floats) -> "Signal":
        """The signal of stretches that come in any order and may touch."""
        if not len(starts):
            return cls(starts, lengths, values)
        if (np.diff(starts) < 0).any():
            order = np.argsort(starts)
            values = values[spread((np.cumsum(lengths) - lengths)[order], lengths[order])]
            starts, lengths = starts[order], lengths[order]
        apart = starts[1:] - (starts + lengths)[:-1]
        if (apart < 0).any():
            raise ValueError(f"the signals overlap at {starts[1:][apart < 0][0] / RATE_HZ} s")
        heads = np.flatnonzero(np.concatenate([[True], apart > 0]))
        return cls(starts[heads], np.add.reduceat(lengths, heads), values)

    def __len__(self) -> int:
        return len(self.values)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Signal)
            and np.array_equal(self.starts, other.starts)
            and np.array_equal(self.lengths, other.lengths)
            and np.array_equal(self.values, other.values, equal_nan=True)
        )

    def __repr__(self) -> str:
        return f"<Signal: {len(self)} samples in {len(self.starts)} segments, {self.start_s} s to {self.end_s} s>"

    @property
    def start_s(self) -> float:
        """The time of the first sample, or 0 if there is none."""
        return float(self.starts[0] / RATE_HZ) if len(self) else 0.0

    @property
    def end_s(self) -> float:
        """The time just after the last sample, or 0 if there is none."""
        return float((self.starts[-1] + self.lengths[-1]) / RATE_HZ) if len(self) else 0.0

    @property
    def times_s(self) -> Floats:
        """The time of each of `values`."""
        return spread(self.starts, self.lengths) / RATE_HZ

    def to_array(self, start_s: float | None = None, end_s: float | None = None) -> Floats:
        """Every point of the grid from `start_s` to `end_s` (by default the signal's own), with NaN in the gaps."""
        start_s, end_s = self.start_s if start_s is None else start_s, self.end_s if end_s is None else end_s
        first, part = sample_at(start_s), self.window(start_s, end_s)
        array = np.full(max(sample_at(end_s) - first, 0), np.nan)
        if len(part.starts) == 1:
            array[part.starts[0] - first :][: len(part)] = part.values
        else:
            array[spread(part.starts - first, part.lengths)] = part.values
        return array

    def segments(self) -> list["Signal"]:
        """Each stretch without a gap, as a signal of its own."""
        offsets = np.cumsum(self.lengths) - self.lengths
        return [
            Signal(self.starts[i : i + 1], self.lengths[i : i + 1], self.values[offset : offset + self.lengths[i]])
            for i, offset in enumerate(offsets)
        ]

    def gaps(self) -> list[tuple[float, float]]:
        """The start and end of each gap between segments."""
        ends = (self.starts + self.lengths)[:-1] / RATE_HZ
        return list(zip(ends.tolist(), (self.starts[1:] / RATE_HZ).tolist(), strict=True))

    def window(self, start_s: float | None = None, end_s: float | None = None) -> "Signal":
        """The samples from `start_s` up to, but not at, `end_s`."""
        first = sample_at(-math.inf if start_s is None else start_s)
        last = max(first, sample_at(math.inf if end_s is None else end_s))
        starts, ends = np.clip(self.starts, first, last), np.clip(self.starts + self.lengths, first, last)
        skipped, lengths = np.clip(first - self.starts, 0, self.lengths).sum(), ends - starts
        return Signal(starts[lengths > 0], lengths[lengths > 0], self.values[skipped : skipped + lengths.sum()])

    def where(self, keep: ArrayLike) -> "Signal":
        """The samples for which `keep`, as long as `values`, is true."""
        mask = np.asarray(keep, np.bool_)
        values, offsets = self.values[mask], np.cumsum(self.lengths) - self.lengths
        first, end = runs(mask)
        cuts = offsets[1:][mask[offsets[1:]] & mask[offsets[1:] - 1]]  # where a run of kept samples crosses a gap
        first, end = np.sort(np.append(first, cuts)), np.sort(np.append(end, cuts))
        segment = np.searchsorted(offsets, first, side="right") - 1
        return Signal(first + (self.starts - offsets)[segment], end - first, values)

    def intersect(self, other: "Signal") -> "Signal":
        """This signal's samples at the times where the other has one too."""
        return self.where(np.isin(spread(self.starts, self.lengths), spread(other.starts, other.lengths)))

    def concat(self, *others: "Signal") -> "Signal":
        """The samples of all the signals, in order of time. Raises ValueError if any overlap."""
        return join([self, *others])

    def filter(self, function: Callable[[Floats], ArrayLike]) -> "Signal":
        """Apply a function to each segment on its own, so that nothing leaks across a gap. NaN makes a gap."""
        pieces = [np.asarray(function(segment.values.copy()), np.float64) for segment in self.segments()]
        if [piece.shape for piece in pieces] != [(length,) for length in self.lengths]:
            raise ValueError("the function must return as many samples as it was given")
        values = np.concatenate([np.empty(0), *pieces])
        return Signal(self.starts, self.lengths, values).where(~np.isnan(values))


def join(signals: Sequence[Signal]) -> Signal:
    """One signal from any number that do not overlap."""
    if len(signals) == 1:
        return signals[0]
    none = np.empty(0, np.int64)
    return Signal._joined(
        np.concatenate([none, *(signal.starts for signal in signals)]),
        np.concatenate([none, *(signal.lengths for signal in signals)]),
        np.concatenate([np.empty(0), *(signal.values for signal in signals)]),
    )
