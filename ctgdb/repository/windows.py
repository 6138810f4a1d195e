"""Fixed-length windows of FHR and UP, in batches."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Floats, Ints
from ..errors import CtgdbError
from ..signals.signal import sample_at
from ..storage.signal_arrays import Arrays, read_arrays
from ..vocabulary import RATE_HZ
from . import arguments

MEASURES = ("FHR", "UP")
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


def make_grid(
    length_s: float, step_s: float | None, start_s: float | None, end_s: float | None, min_coverage: float, stage: str
) -> Grid:
    if stage == "raw":
        raise CtgdbError("The raw stage has sockets (HR1, HR2) and no FHR. Cut windows from combined or repaired.")
    start, end = arguments.span(start_s, end_s)
    grid = Grid(
        length=arguments.steps(length_s, 1 / RATE_HZ, "length_s"),
        step=arguments.steps(length_s if step_s is None else step_s, 1 / RATE_HZ, "step_s"),
        first=sample_at(start),
        end=min(sample_at(end), 0),
        min_coverage=arguments.share(min_coverage, "min_coverage"),
    )
    if grid.length > grid.end - grid.first:
        raise CtgdbError(f"A window of {length_s:g} s does not fit between start_s and end_s.")
    return grid


def read_signals(path: Path, grid: Grid) -> Arrays:
    return read_arrays(path, MEASURES, grid.first, grid.end)


def place_windows(recorded: Arrays, grid: Grid) -> tuple[Ints, Arrays]:
    """The starts of the windows that overlap the recording and have enough FHR, and signals that span them all."""
    earliest = max(grid.first, recorded.first - grid.length + 1)
    starts = np.arange(grid.end - grid.length, earliest - 1, -grid.step)[::-1]
    starts = starts[starts < recorded.end]
    if not len(starts) or not recorded.values.size:
        return starts[:0], recorded
    signals = recorded.between(int(starts[0]), int(starts[-1]) + grid.length)
    missing, offsets = np.flatnonzero(np.isnan(signals.values[0])), starts - starts[0]
    usable = grid.length - (missing.searchsorted(offsets + grid.length) - missing.searchsorted(offsets))
    return starts[usable / grid.length >= grid.min_coverage], signals


def cut(trace_guid: str, recorded: Arrays, grid: Grid) -> Iterator[Window]:
    starts, (first, values) = place_windows(recorded, grid)
    for start in starts.tolist():
        yield Window(trace_guid, start / RATE_HZ, values[:, start - first : start - first + grid.length].copy())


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
