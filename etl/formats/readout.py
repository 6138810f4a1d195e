"""What every reader of recordings returns."""

from dataclasses import dataclass, field
from typing import Literal

from ctgdb.arrays import Floats, Ints

EMPTY = "it is empty, with no samples: if it should have some, export or copy it again"
EMPTIED = "it is now empty"  # the fault of a file that had samples: more often a failed copy than a correction


@dataclass(frozen=True)
class Stream:
    """The rows of one measurement, sensor and monitor, in the order received, repeats and all.

    A row is a run of samples 250 ms apart: 240 in a GE file, one in a tall file, any number in a binary one.
    """

    measure: str  # one of RAW_MEASURES
    sensor: str  # one of SENSORS
    monitor: str
    start_ms: Ints  # of each row's first sample, on the readout's clock
    order: Ints  # each row's place among all the file's rows, ascending
    values: Floats  # rows by samples, C order; NaN is no sample
    recorded_ms: Floats | None = None  # when the server received each row; NaN if unknown


@dataclass(frozen=True)
class Readout:
    """One recording as its file holds it.

    The clock is `utc` (ms since 1970: identified), `birth` (ms from birth, negative before it) or `end`
    (ms from the recording's end: sample i of n lies at (i - n) * 250).
    """

    clock: Literal["utc", "birth", "end"]
    streams: list[Stream]
    trace_id: str | None = None  # the identifier that the rows carry, if any
    ignored_rows: int = 0  # rows from a socket with no sensor plugged in
    comments: dict[str, str] = field(default_factory=dict)  # a WFDB header's clinical values, by their own keys
    mrn: str | None = None  # as the rows carry it, if they do
    notes: tuple[str, ...] = ()  # what the reader left out, for the user; they may name a column, but never a cell
