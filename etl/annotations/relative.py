"""Sheets that identify nobody: a row an interval, by GUID or source record, in seconds from birth or in samples."""

import csv
import io
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ctgdb.vocabulary import RATE_HZ

from ..load.loader import Loader
from ..tables.cells import blank_missing, parse_numbers
from ..tables.table import Table
from ..tables.unreadable import Unreadable
from .sheet import (
    NO_SAMPLES,
    TRACING_COLUMNS,
    UNITS,
    Findings,
    Interval,
    Rejected,
    Review,
    Subject,
    has_times,
    read_rows,
)

_TRACINGS = """
select t.trace_guid::text, t.revision::text, t.source_record, min(s.start_s), max(s.end_s)
from ctg.tracing as t left join ctg.signal_stats as s using (trace_guid)
where t.trace_guid::text = any(%s) or t.source_record = any(%s) group by t.trace_guid
"""


@dataclass(frozen=True)
class _Tracing:
    trace_guid: str
    revision: str
    source_record: str | None
    start_s: float | None  # None without samples
    end_s: float | None


def read_relative(table: Table, loader: Loader, subject: Subject) -> Findings:
    unit, columns = _unit(table, subject)
    numbers = _numbers(table, columns, counts=unit == "samples") | _numbers(table, ["reviewed_from_s"])
    by_name = _tracings(table, loader)

    def read_row(place: int, cells: dict[str, str], findings: Findings) -> None:
        tracing = _named(cells, by_name)
        start, end, first = (values[place] for values in numbers.values())
        review = findings.review(tracing.trace_guid, tracing.revision, first if first < 0 else subject.reviewed_from_s)
        try:
            if cells.get("revision", "").lower() not in ("", tracing.revision):
                raise Rejected("the tracing's samples or birth time differ from those that this row was made for")
            if cells.get("state", "").lower() == "outdated":
                raise Rejected("the review is outdated")
            if unread := [name for name, values in numbers.items() if math.isinf(values[place])]:
                raise Rejected(f"{unread[0]} is not a number")
            interval = None if math.isnan(start) and math.isnan(end) else _interval(start, end, unit, tracing)
            if subject.choices:
                review.rate(interval, subject.rating(cells))
            elif interval:
                review.intervals.add(interval)
        except Rejected:
            review.complete = False
            raise
        review.complete &= cells.get("state", "").lower() != "partial"

    return read_rows(table, subject, read_row)


def as_csv(reviews: Iterable[Review], subject: Subject) -> str:
    """A sheet that `read_relative` turns back into these reviews."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    rating = ["rating"] if subject.choices else []
    writer.writerow(
        ["trace_guid", "revision", "kind", "source", "state", "reviewed_from_s", *UNITS["seconds"], *rating]
    )
    for review in reviews:
        cells = [review.trace_guid, review.revision, subject.kind, subject.source, review.state, review.reviewed_from_s]
        rows = [*sorted(review.intervals), *((*(window or ("", "")), it) for window, it in review.ratings.items())]
        writer.writerows([*cells, *row] for row in rows or [("", "")])
    return text.getvalue()


def _unit(table: Table, subject: Subject) -> tuple[str, tuple[str, str]]:
    for unit, columns in UNITS.items():
        if table.columns.keys() >= set(columns):
            return unit, columns
    if subject.choices and not has_times(table, subject.kind):
        return "seconds", UNITS["seconds"]  # all blank: the ratings are of whole tracings
    raise Unreadable(
        "the table needs the columns start_s and end_s (seconds from birth), or start_sample and end_sample "
        "(from the record's start)"
    )


def _numbers(table: Table, names: Sequence[str], *, counts: bool = False) -> dict[str, list[float]]:
    """NaN for a blank, and infinity for what is no number. Read as one, the columns share a decimal mark."""
    blank = pa.repeat("", len(table))
    cells = blank_missing(pa.concat_arrays([table.columns.get(name, blank) for name in names]))
    parsed = parse_numbers(cells, counts=counts)
    columns = np.where(parsed.failed, np.inf, parsed.values).reshape(len(names), len(table))
    return dict(zip(names, columns.tolist(), strict=True))


def _tracings(table: Table, loader: Loader) -> dict[str | None, list[_Tracing]]:
    names = [text for name in TRACING_COLUMNS if name in table.columns for text in table.columns[name].to_pylist()]
    by_name = defaultdict(list)
    for row in loader.fetch(_TRACINGS, [[name.lower() for name in names], names]):
        tracing = _Tracing(*row)
        for name in (tracing.trace_guid, tracing.source_record):
            by_name[name].append(tracing)
    return by_name


def _named(cells: dict[str, str], by_name: dict[str | None, list[_Tracing]]) -> _Tracing:
    name = cells.get("trace_guid", "").lower() or cells.get("source_record")
    if not name:
        raise Rejected("the row names no tracing")
    if name not in by_name:
        raise Rejected("the database has no such tracing")
    stored = [tracing for tracing in by_name[name] if tracing.start_s is not None]
    if len(stored) != 1:
        raise Rejected("several tracings have that source record: give a trace_guid" if stored else NO_SAMPLES)
    return stored[0]


def _interval(start: float, end: float, unit: str, tracing: _Tracing) -> Interval:
    assert tracing.start_s is not None and tracing.end_s is not None
    if math.isnan(start) or math.isnan(end):
        raise Rejected("the interval has a start or an end, but not both")
    if unit == "samples":
        if start < 0 or start % 1 or end % 1:
            raise Rejected("samples are whole numbers, counted from 0")
        start, end = tracing.start_s + start / RATE_HZ, tracing.start_s + end / RATE_HZ
    elif start >= 0:
        raise Rejected("start_s is in seconds from birth, and so negative")
    if end <= start:
        raise Rejected("the interval does not end after it starts")
    if end <= tracing.start_s or start >= tracing.end_s:
        raise Rejected("the interval lies outside the tracing")
    return max(start, tracing.start_s), min(end, tracing.end_s)
