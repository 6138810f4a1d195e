"""Windows of FHR and UP by index, as PyTorch's DataLoader wants them. Nothing here imports torch."""

import operator
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..errors import CtgdbError
from ..storage.signal_arrays import Arrays, read_arrays
from ..vocabulary import RATE_HZ
from .sample_cache import SampleCache
from .windows import MEASURES, Grid, place_windows, read_signals

HELD_BYTES = 256 << 20  # of samples that one process keeps: some 2,000 hours of FHR and UP


class Dataset:
    """Made by `Database.dataset`. An item is a dict with the fields of a `Batch`, for one window.

    It holds no connection, so it pickles and outlives the database's. `trace_guid`, `start_s` and `label` are arrays
    with an entry for each window.
    """

    def __init__(
        self, files: Mapping[str, Path], grid: Grid, labels: Mapping[str, Any] | None, cache: SampleCache | None = None
    ) -> None:
        self._paths, self._length = list(files.values()), grid.length
        self._held: dict[int, Arrays] = {}
        self._cache, self._previous = cache, -1
        starts, size = [], 0
        for tracing, path in enumerate(self._paths):
            found, signals = place_windows(read_signals(path, grid), grid)
            starts.append(found)
            size += signals.values.nbytes
            if cache:
                cache.append(signals)
            elif size <= HELD_BYTES:
                self._held[tracing] = signals
        self._all_fit = size <= HELD_BYTES
        self._guids = list(files)
        self._labels = None if labels is None else np.array([labels[guid] for guid in files])
        self._starts = np.concatenate([np.empty(0, np.int64), *starts])
        self._edges = np.cumsum([0, *map(len, starts)])  # the windows of tracing n are edges[n] up to edges[n + 1]
        self._tracings = np.repeat(np.arange(len(starts), dtype=np.int32), np.diff(self._edges))

    @property
    def trace_guid(self) -> NDArray[np.str_]:
        return np.array(self._guids, np.str_)[self._tracings]

    @property
    def start_s(self) -> Floats:
        return np.asarray(self._starts / RATE_HZ)

    @property
    def label(self) -> NDArray[Any] | None:
        return None if self._labels is None else self._labels[self._tracings]

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, index: SupportsIndex) -> dict[str, Any]:
        place = range(len(self))[operator.index(index)]
        tracing, start = int(self._tracings[place]), int(self._starts[place])
        first, values = self._held.get(tracing) or self._read(tracing, place)
        self._previous = place
        signals = values[:, start - first : start - first + self._length].copy()
        masks = signals == signals
        signals[~masks] = 0
        item = {"fhr": signals[0], "up": signals[1], "fhr_mask": masks[0], "up_mask": masks[1]}
        if self._labels is not None:  # a loader cannot collate None
            item["label"] = self._labels[tracing].item()
        return item | {"trace_guid": self._guids[tracing], "start_s": start / RATE_HZ}

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (self[place] for place in range(len(self)))

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_held": {}}

    def __repr__(self) -> str:
        tracings = np.count_nonzero(np.diff(self._edges))
        return f"<Dataset: {len(self):,} windows of {self._length:,} samples, from {tracings:,} tracings>"

    def _read(self, tracing: int, place: int) -> Arrays:
        """All of the tracing's windows if they will be of use again, or else just the one."""
        if self._cache and (cached := self._cache.get(tracing)):
            return cached
        if not self._all_fit and place != self._previous + 1:
            return self._span(tracing, [self._starts[place]])
        signals = self._span(tracing, self._starts[self._edges[tracing] : self._edges[tracing + 1]].tolist())
        if not self._all_fit:
            self._held = {}
        self._held[tracing] = signals
        return signals

    def _span(self, tracing: int, starts: Sequence[int]) -> Arrays:
        first, end, path = int(starts[0]), int(starts[-1]) + self._length, self._paths[tracing]
        try:
            return read_arrays(path, MEASURES, first, end).between(first, end)
        except CtgdbError:
            if path.exists():
                raise
            raise CtgdbError(
                f"The signals of {self._guids[tracing]} are no longer in {path}. If it was reprocessed or withdrawn, "
                "make the data set again."
            ) from None
