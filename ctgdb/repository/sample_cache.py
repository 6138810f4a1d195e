"""A data set's samples in one plain temporary file, which the processes of a loader map into memory and share."""

import os
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import CtgdbError
from ..storage.signal_arrays import Arrays
from .windows import MEASURES


class SampleCache:
    """The file lasts as long as the object that made it. A pickled copy only reads it."""

    def __init__(self, folder: Path | str) -> None:
        try:
            descriptor, self._path = tempfile.mkstemp(".f32", "ctgdb-dataset-", Path(folder).expanduser().resolve())
        except OSError as error:
            raise CtgdbError(f"The cache_dir {folder} cannot be written: {error.strerror}.") from None
        os.close(descriptor)
        weakref.finalize(self, _remove, self._path, os.getpid())
        self._firsts: list[int] = []
        self._offsets = [0]
        self._mapped: NDArray[np.float32] | None = None

    def append(self, signals: Arrays) -> None:
        try:
            with Path(self._path).open("ab") as file:
                file.write(signals.values.tobytes())
        except OSError as error:
            _remove(self._path, os.getpid())
            raise CtgdbError(f"The samples cannot be written to {self._path}: {error.strerror}.") from None
        self._firsts.append(signals.first)
        self._offsets.append(self._offsets[-1] + signals.values.size)

    def get(self, number: int) -> Arrays | None:
        """None if the file is gone, or on another machine."""
        if self._mapped is None:
            try:
                self._mapped = np.asarray(np.memmap(self._path, np.float32, "r"))
            except FileNotFoundError:
                return None
        values = self._mapped[self._offsets[number] : self._offsets[number + 1]]
        return Arrays(self._firsts[number], values.reshape(len(MEASURES), -1))

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_mapped": None}


def _remove(path: str, owner: int) -> None:
    if os.getpid() == owner:  # and not a forked worker
        with suppress(OSError):
            Path(path).unlink()
