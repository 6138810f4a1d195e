"""Whether two tracings of one infant differ where they overlap, told from a few bytes for each half minute.

The vault keeps these sketches, since the earlier file may be gone when the later one comes. A half minute is compared
only if both tracings cover all of it, and a dead monitor contradicts nothing: neither its lost FHR nor its flat UP.
"""

import zlib
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ctgdb.arrays import Floats
from ctgdb.signals import Signal
from ctgdb.signals.signal import sample_at
from ctgdb.vocabulary import RATE_HZ

BLOCK_SAMPLES = 30 * RATE_HZ
_BLOCK = np.dtype([("live", "u1"), ("FHR", "<u2"), ("UP", "<u2")])  # a checksum of 0 means that there is none
_PRIME = 65_521
_WEIGHTS = np.arange(1, BLOCK_SAMPLES + 1)


def sketch(combined: Mapping[str, Signal]) -> bytes:
    """The blocks count back from time 0."""
    blocks = -(sample_at(min(combined["FHR"].start_s, combined["UP"].start_s)) // BLOCK_SAMPLES)
    fhr, up = (
        combined[measure].to_array(-blocks * BLOCK_SAMPLES / RATE_HZ, 0).reshape(blocks, BLOCK_SAMPLES)[::-1]
        for measure in ("FHR", "UP")
    )
    rows = np.zeros(blocks, _BLOCK)
    rows["live"] = (fhr > 0).sum(axis=1)
    rows["FHR"] = _checksums(fhr) * (rows["live"] > 0)
    rows["UP"] = _checksums(up) * (up.max(axis=1) > up.min(axis=1))
    return zlib.compress(rows.tobytes(), 1)


def differ(one: bytes, other: bytes) -> bool:
    first, second = (np.frombuffer(zlib.decompress(data), _BLOCK) for data in (one, other))
    first, second = first[: len(second)], second[: len(first)]
    fhr, up = ((first[name] > 0) & (second[name] > 0) & (first[name] != second[name]) for name in ("FHR", "UP"))
    # Where one monitor hands over to another, each is live for part of a block and no sample need clash.
    clashing = (first["live"].astype(int) + second["live"] > BLOCK_SAMPLES) | (first["live"] == second["live"])
    both_or_neither_live = clashing & (first["live"] > 0) | ((first["live"] == 0) & (second["live"] == 0))
    return bool(((fhr & clashing) | (up & both_or_neither_live)).any())


def _checksums(blocks: Floats) -> NDArray[np.int64]:
    """Any change of a single sample by under 655 changes its block's checksum."""
    hundredths = np.rint(np.nan_to_num(blocks) * 100).astype(np.int64)
    return np.asarray((hundredths @ _WEIGHTS % _PRIME + 1) * ~np.isnan(blocks).any(axis=1))
