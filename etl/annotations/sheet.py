"""A table of annotations as rows of text, and what is gathered from those rows."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ctgdb.errors import CtgdbError
from ctgdb.review.names import SCALES, kind_name

from ..settings import Settings, name_key
from ..tables.cells import blank_missing
from ..tables.table import Table, read_table
from ..tables.unreadable import Unreadable

TRACING_COLUMNS = ("trace_guid", "source_record")  # the first that a row fills names its tracing
PATIENT_COLUMNS = ("infant_id", "trace_identifier", "patient_id", "mrn")  # the same, through the vault
UNITS = {"seconds": ("start_s", "end_s"), "samples": ("start_sample", "end_sample")}
_OTHER_COLUMNS = ("kind", "source", "date", "revision", "state", "reviewed_from_s", "rating")
COLUMNS = (*TRACING_COLUMNS, *PATIENT_COLUMNS, *UNITS["seconds"], *UNITS["samples"], *_OTHER_COLUMNS)
ALIASES = {
    "record": "source_record",
    "traceid": "trace_identifier",
    "stops": "end_s",
    "stopsample": "end_sample",
    "eventtype": "kind",
    "episodetype": "kind",
}
NO_SAMPLES = "no samples of that tracing are stored"

Interval = tuple[float, float]  # in seconds from birth


class Rejected(Exception):
    """Why a row is left out. It quotes no cell, as any may identify someone."""


@dataclass
class Review:
    """All that a sheet says of one tracing."""

    trace_guid: str
    revision: str
    reviewed_from_s: float | None
    complete: bool = True  # no row of it was rejected
    intervals: set[Interval] = field(default_factory=set)
    ratings: dict[Interval | None, str] = field(default_factory=dict)  # None for the whole tracing

    def rate(self, window: Interval | None, rating: str) -> None:
        if self.ratings.setdefault(window, rating) != rating:
            raise Rejected("an earlier row gives the same time another rating")

    @property
    def state(self) -> str:
        return "complete" if self.complete and not self.ratings else "partial"


@dataclass
class Findings:
    reviews: dict[str, Review] = field(default_factory=dict)
    problems: list[tuple[int, str]] = field(default_factory=list)  # by line
    passed_over: int = 0  # rows of another kind or source

    def review(self, trace_guid: str, revision: str, reviewed_from_s: float | None) -> Review:
        return self.reviews.setdefault(trace_guid, Review(trace_guid, revision, reviewed_from_s))

    def sound(self) -> list[Review]:
        """In the order of their GUIDs, which tells nothing. A tracing with only rejected rows is left out."""
        return [r for _, r in sorted(self.reviews.items()) if r.complete or r.intervals or r.ratings]


@dataclass(frozen=True)
class Subject:
    """What a sheet is read for."""

    kind: str
    source: str
    reviewed_from_s: float | None
    choices: tuple[str, ...]  # of a sheet of ratings. Empty for one of marks

    def rating(self, cells: dict[str, str]) -> str:
        """As the list spells it. No other text passes, since a cell may hold anything."""
        text = cells["rating"].strip().casefold()
        spellings = {choice.casefold(): choice for choice in self.choices}
        if self.kind in SCALES:
            spellings |= {str(number): choice for number, choice in enumerate(self.choices, 1)}
        if text not in spellings:
            raise Rejected(f"the rating is not one of {', '.join(self.choices)}" if text else "the rating is blank")
        return spellings[text]


def pair_column(name: str, kind: str = "") -> tuple[bool, int] | None:
    """Whether a column is a start or a stop, and its pair's number. Matched whole, or `Labor start` would pass."""
    pattern = rf"(?:{re.escape(name_key(kind))}|episode|interval)?(\d*)(?:(start|begin)|stop|end)(?:time)?(\d*)"
    match = re.fullmatch(pattern, name_key(name))
    return (bool(match[2]), int(match[1] or match[3] or 0)) if match else None


def has_times(table: Table, kind: str) -> bool:
    """Whether any column looks like a start or an end, so that a window's rating cannot pass for the whole's."""
    is_relative = any(name in table.columns for pair in UNITS.values() for name in pair)
    return is_relative or any(pair_column(name, kind) for name in table.others.values())


def read_sheet(path: Path, settings: Settings) -> Table:
    naming = f"the table needs a column that names the tracing: {', '.join(TRACING_COLUMNS + PATIENT_COLUMNS)}"
    try:
        table = read_table(path, settings.with_columns(ALIASES), known=COLUMNS)
    except Unreadable as error:
        raise CtgdbError(f"{path}: {naming if 'known column' in error.cause else error}") from None
    if table.columns.keys().isdisjoint(TRACING_COLUMNS + PATIENT_COLUMNS):
        raise CtgdbError(f"{path}: {naming}")
    return table


def read_rows(table: Table, subject: Subject, read_row: Callable[[int, dict[str, str], Findings], None]) -> Findings:
    """Pass each row of this kind and source, with its place, to a function that may reject it."""
    kind, source = subject.kind, subject.source
    findings = Findings(problems=[(row.line, row.cause) for row in table.bad_rows])
    for place, cells in enumerate(_rows(table)):
        if kind_name(cells.get("kind") or kind) != kind or name_key(cells.get("source") or source) != name_key(source):
            findings.passed_over += 1
            continue
        try:
            read_row(place, cells, findings)
        except Rejected as cause:
            findings.problems.append((int(table.lines[place]), str(cause)))
    findings.problems.sort()
    return findings


def _rows(table: Table) -> Iterator[dict[str, str]]:
    columns = [blank_missing(cells).to_pylist() for cells in table.columns.values()]
    if "rating" in table.columns:  # "none" and "unknown" may be ratings, where elsewhere they are blanks
        columns[list(table.columns).index("rating")] = table.columns["rating"].fill_null("").to_pylist()
    return (dict(zip(table.columns, cells, strict=True)) for cells in zip(*columns, strict=True))
