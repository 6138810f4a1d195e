"""Fixed-length windows of FHR and UP, in batches."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Floats
from ..signals import Recording
from ..signals.signal import sample_at
from ..vocabulary import RATE_HZ

SHUFFLED_SAMPLES = 10_000_000  # of each measure, held back to mix the windows of many tracings: 80 MB in all


@dataclass(frozen=True, eq=False, repr=False)
class Batch:
    """Windows, one a row. A mask is True at a usable sample; elsewhere the signal is 0."""

    fhr: NDArray[np.float32]
    up: NDArray[np.float32]
    fhr_mask: Bools
    up_mask: Bools
    label: NDArray[Any] | None
    trace_guid: NDArray[np.str_]
    start_s: Floats

    def __len__(self) -> int:
        return len(self.fhr)

    def __repr__(self) -> str:
        return f"<Batch: {len(self)} windows of {self.fhr.shape[1]} samples>"


class Window(NamedTuple):
    trace_guid: str
    start_s: float
    signals: NDArray[np.float32]  # FHR and UP, NaN where unusable


@dataclass(frozen=True)
class Grid:
    """Where windows lie, in samples from birth: counted back from `end`, and none starting before `first`."""

    length: int
    step: int
    first: int
    end: int
    min_coverage: float


def cut(recording: Recording, grid: Grid) -> Iterator[Window]:
    """The windows that overlap the recording and have enough FHR, in order of time."""
    if not recording.channels:
        return
    earliest = max(grid.first, sample_at(recording.start_s) - grid.length + 1)
    starts = np.arange(grid.end - grid.length, earliest - 1, -grid.step)[::-1]
    starts = starts[starts < sample_at(recording.end_s)]
    if not len(starts):
        return
    span = starts[0] / RATE_HZ, (starts[-1] + grid.length) / RATE_HZ
    signals = np.array([recording.to_array(measure, *span) for measure in ("FHR", "UP")], np.float32)
    usable = np.concatenate([[0], np.cumsum(~np.isnan(signals[0]))])
    offsets = starts - starts[0]
    enough = (usable[offsets + grid.length] - usable[offsets]) / grid.length >= grid.min_coverage
    for start, offset in zip(starts[enough].tolist(), offsets[enough].tolist(), strict=True):
        yield Window(recording.trace_guid, start / RATE_HZ, signals[:, offset : offset + grid.length].copy())


def shuffled(windows: Iterable[Window], grid: Grid, random: np.random.Generator) -> Iterator[Window]:
    held: list[Window] = []
    for window in windows:
        held.append(window)
        if len(held) * grid.length > SHUFFLED_SAMPLES:
            yield held.pop(random.integers(len(held)))
    yield from (held[place] for place in random.permutation(len(held)))


def batches(windows: Iterator[Window], size: int, labels: Mapping[str, Any] | None) -> Iterator[Batch]:
    dtype = None if labels is None else np.array(list(labels.values())).dtype  # the same in every batch
    while some := list(islice(windows, size)):
        signals = np.stack([window.signals for window in some], axis=1)
        masks = ~np.isnan(signals)
        signals[~masks] = 0
        guids = [window.trace_guid for window in some]
        yield Batch(
            fhr=signals[0],
            up=signals[1],
            fhr_mask=masks[0],
            up_mask=masks[1],
            label=None if labels is None else np.array([labels[guid] for guid in guids], dtype),
            trace_guid=np.array(guids),
            start_s=np.array([window.start_s for window in some]),
        )
