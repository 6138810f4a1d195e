"""A strip's samples in pieces of about a screen. A bin of level k holds the extremes of 2**k samples."""

from typing import Any

import numpy as np

from ..arrays import Floats
from ..reports.paper.strip import Strip, extremes
from ..reports.paper.viewer.page import NO_SAMPLE, to_steps
from .task import Refused

TILE_BINS = 2048
HIGHEST_LEVEL = 24


def tile(strip: Strip, level: int, number: int) -> dict[str, Any]:
    if level > HIGHEST_LEVEL:
        raise Refused("There is no such level of detail.")
    size = TILE_BINS << level
    lines = [_bins(line.values[number * size : (number + 1) * size], level) for line in strip.lines]
    return {"level": level, "number": number, "lines": lines}


def outline(strip: Strip) -> dict[str, Any]:
    """The finest tile that holds the whole strip."""
    samples = max((len(line.values) for line in strip.lines), default=1)
    return tile(strip, ((samples - 1) // TILE_BINS).bit_length(), 0)


def _bins(values: Floats, level: int) -> dict[str, list[int]]:
    pairs = extremes(values, 1 << level) if len(values) else values
    steps = np.nan_to_num(to_steps(pairs), nan=NO_SAMPLE).astype(np.int64)
    return {"low": steps[::2].tolist(), "high": steps[1::2].tolist()}
