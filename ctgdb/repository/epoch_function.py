"""Running an analyst's function on the epochs of one tracing, in a worker."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import CtgdbError
from ..signals import Recording
from ..storage.signal_files import read_recording
from ..vocabulary import EPOCH_S
from ..workers.portable import Portable

EpochFunction = Callable[[Recording], Mapping[str, Any] | None]

LONGEST_ERROR = 500  # characters


class Epoch(NamedTuple):
    start_s: int
    numbers: dict[str, float | None]
    error: str | None = None


@dataclass(frozen=True)
class Computed:
    trace_guid: str
    sha256: str
    epochs: list[Epoch] = field(default_factory=list)
    problem: str | None = None  # why the function could not be run at all


@dataclass(frozen=True)
class Computation:
    portable: Portable
    trace_guid: str
    path: Path
    sha256: str
    starts_s: list[int]

    def __call__(self) -> Computed:
        function = self.portable.function
        try:
            recording = read_recording(self.path)
        except CtgdbError as error:
            return self.lost(str(error))
        return Computed(self.trace_guid, self.sha256, [_apply(function, recording, start) for start in self.starts_s])

    def lost(self, cause: str) -> Computed:
        return Computed(self.trace_guid, self.sha256, problem=cause)


def _apply(function: EpochFunction, recording: Recording, start_s: int) -> Epoch:
    try:
        returned = function(recording.window(start_s, start_s + EPOCH_S))
    except Exception as error:
        text = f"{type(error).__name__}: {error}"[:LONGEST_ERROR]
        return Epoch(start_s, {}, "".join(letter if letter.isprintable() else " " for letter in text))
    if returned is None:
        return Epoch(start_s, {})
    if not hasattr(returned, "items"):
        raise CtgdbError(f"The function must return a dict of numbers by name, not a {type(returned).__name__}.")
    return Epoch(start_s, {name: _number(name, value) for name, value in returned.items()})


def _number(name: object, value: Any) -> float | None:
    """NaN and infinity are NULL, as in the built-in features."""
    if not isinstance(name, str):
        raise CtgdbError(f"A feature's name is text, not {name!r}.")
    if value is None or value is np.ma.masked:
        return None
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    if not isinstance(value, Real):
        raise CtgdbError(f"The feature {name!r} must be one number or None, not a {type(value).__name__}.")
    return float(value) if math.isfinite(value) else None
