"""What every reader of recordings returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from ctgdb.arrays import Floats, Ints

from ..tables.unreadable import Unreadable

EMPTY = "it is empty, with no samples: if it should have some, export or copy it again"
EMPTIED = "it is now empty"  # the fault of a file that had samples: more often a failed copy than a correction
_NO_CLOCK = "it has no dates and times of day, which linking it to a birth needs: export it with them"
_MAX_NAMED, _MAX_NAME_LETTERS = 30, 60


class NoClock(Unreadable):
    """A sound recording that cannot be placed on the calendar."""

    def __init__(self, cause: str = _NO_CLOCK, line: int | None = None) -> None:
        super().__init__(cause, line)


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


def left_out(kind: str, names: Iterable[str]) -> tuple[str, ...]:
    """A note that names the columns, signals or variables that were not read. No note if there are none."""
    shown = [name[:_MAX_NAME_LETTERS] for name in dict.fromkeys(names)]
    if len(shown) < 2:
        return tuple(f"the {kind} {name} is left out" for name in shown)
    more = f" and {len(shown) - _MAX_NAMED} more" if len(shown) > _MAX_NAMED else ""
    return (f"the {kind}s {', '.join(shown[:_MAX_NAMED])}{more} are left out",)
