"""The usable samples of a combined or repaired signal file, read straight into arrays for a model."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from ..arrays import Floats
from ..signals.recording import is_valid
from ..vocabulary import RATE_HZ
from .signal_files import FORMAT_VERSION, _touches, read_recording


class Arrays(NamedTuple):
    first: int  # in samples from birth
    values: NDArray[np.float32]  # one row a measure, NaN where it has no usable sample

    @property
    def end(self) -> int:
        return self.first + int(self.values.shape[1])

    def between(self, first: int, end: int) -> "Arrays":
        """Cut or padded to that span."""
        if (first, end) == (self.first, self.end):
            return self
        values = np.full((len(self.values), end - first), np.nan, np.float32)
        low, high = max(first, self.first), min(end, self.end)
        if low < high:
            values[:, low - first : high - first] = self.values[:, low - self.first : high - self.first]
        return Arrays(first, values)


def read_arrays(path: Path, measures: Sequence[str], first: int, end: int) -> Arrays:
    """As `Recording.to_array` of the window from sample `first` to `end`, without the cost of making channels."""
    rows = _read_rows(path, first / RATE_HZ, end / RATE_HZ)
    starts = np.rint(rows["start_s"].to_numpy() * RATE_HZ).astype(np.int64)
    ends = starts + rows["samples"].to_numpy()
    inside = (starts < end) & (ends > first)
    if not inside.any():
        return Arrays(0, np.empty((len(measures), 0), np.float32))
    low, high = max(first, int(starts[inside].min())), min(end, int(ends[inside].max()))
    values = np.full((len(measures), high - low), np.nan, np.float32)
    stored = rows["values"].chunk(0) if rows["values"].num_chunks == 1 else rows["values"].combine_chunks()
    offsets, samples = stored.offsets.to_numpy(), stored.values.to_numpy()
    names = rows["measure"].to_numpy()
    stored_ends = starts + np.diff(offsets)  # a segment of removed samples has no values
    lefts, rights = np.maximum(starts, low), np.minimum(stored_ends, high)
    copies = np.column_stack([lefts - low, rights - low, offsets[:-1] + lefts - starts])
    for measure, row in zip(measures, values, strict=True):
        for left, right, head in copies[(names == measure) & (lefts < rights)].tolist():
            row[left:right] = samples[head : head + right - left]
        row[~is_valid(measure, cast(Floats, row))] = np.nan
    return Arrays(low, values)


def _read_rows(path: Path, start_s: float, end_s: float) -> pa.Table:
    try:
        with pa.OSFile(str(path)) as source, pq.ParquetFile(source, page_checksum_verification=True) as file:
            if int(file.metadata.metadata[b"ctgdb_format"]) > FORMAT_VERSION:
                raise ValueError("a newer format")
            groups = [group for group in range(file.num_row_groups) if _touches(file, group, start_s, end_s)]
            return file.read_row_groups(groups, ["measure", "start_s", "samples", "values"], use_threads=False)
    except (pa.ArrowException, OSError, KeyError, TypeError, ValueError):
        read_recording(path, start_s, end_s)  # which fails too, and tells the user why
        raise
