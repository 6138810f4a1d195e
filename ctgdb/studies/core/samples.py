"""Windows of raw samples, kept on disk so that memory does not grow with the cohort."""

import tempfile
import weakref
from array import array
from collections.abc import Iterator, Sequence
from copy import copy
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...errors import CtgdbError

Singles = NDArray[np.float32]


class Samples:
    """Examples of one shape, a row for each column of signal, in a temporary file that has no name.

    A network reads each example once an epoch, and this is far quicker than decoding its signal file each time.
    """

    def __init__(self, columns: Sequence[str], length: int) -> None:
        self.columns, self.shape = list(columns), (len(columns), length)
        self._size = len(columns) * length * np.dtype(np.float32).itemsize
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._places = array("q")
        self._whole: Samples | None = None  # a selection keeps the file's owner alive
        weakref.finalize(self, self._file.close)

    def append(self, example: ArrayLike) -> None:
        try:
            place = self._file.seek(0, 2) // self._size
            self._file.write(np.asarray(example, np.float32).reshape(self.shape).tobytes())
            self._file.flush()
        except OSError as error:
            folder = tempfile.gettempdir()
            raise CtgdbError(f"Cannot keep the samples in {folder}: {error.strerror}. Set TMPDIR.") from None
        self._places.append(place)

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, chosen: NDArray[np.int64] | NDArray[np.bool_] | slice) -> Self:
        """Some of the examples, still on disk."""
        selection = copy(self)
        selection._places, selection._whole = array("q", np.asarray(self._places)[chosen].tobytes()), self
        return selection

    def batches(self, size: int) -> Iterator[Singles]:
        for first in range(0, len(self), size):
            places = self._places[first : first + size]
            batch = np.empty((len(places), *self.shape), np.float32)
            for example, place in zip(batch, places, strict=True):
                self._file.seek(place * self._size)
                self._file.readinto(example.data)
            yield batch


def end_to_end(samples: Samples) -> Singles:
    """Each example as one row, in memory."""
    return next(samples.batches(len(samples))).reshape(len(samples), -1)
