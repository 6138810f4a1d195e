"""The columns that GE and tall files share: one search recognises both, and their times are read alike."""

from functools import lru_cache

import numpy as np
import pyarrow as pa

from ctgdb.arrays import Floats, Ints

from ..settings import Settings, name_key
from ..tables.cells import blank_missing
from ..tables.header import Header, find_header, first_row
from ..tables.table import Table
from ..tables.times.autumn import RESEND_MS
from ..tables.times.parse import Times, parse_times
from .format import MIN_COLUMNS, Candidate
from .identifiers import IDENTIFIER_COLUMNS, MRN, PATIENT, TRACE_ID, instants, refuse_bad_times, times_at

GE_REQUIRED = ("Trace DT", "Recorded DT", "Measurement", "Monitor", "Sensor")
GE_COLUMNS = (TRACE_ID, *GE_REQUIRED)
GUID = "Tracing GUID"
TALL_REQUIRED = ("Trace DT", "Measurement", "Sensor", "Monitor", "Reading")
TALL_COLUMNS = (GUID, "Recorded DT", *TALL_REQUIRED)
MATLAB_NAMES = {name_key("deltaInMillisecs"): "Trace DT", name_key("deltaRecordedInMillisecs"): "Recorded DT"}


@lru_cache(maxsize=1)
def row_header(file: Candidate) -> Header | None:
    """The header of a text file, if it has enough of the two formats' columns."""
    header = find_header(
        file.head, file.settings.with_columns(MATLAB_NAMES), GE_COLUMNS, (*TALL_COLUMNS, *IDENTIFIER_COLUMNS)
    )
    return header if header and len(set(header.names) - {None, MRN, PATIENT}) >= MIN_COLUMNS else None


def first_cell(head: bytes, header: Header, column: str) -> str:
    """A column's cell in the first row. Blank if that row is short: the cell may then be another column's, or cut."""
    row = first_row(head, header)
    if column not in header.names or len(row) <= header.names.index(column) + (header.names[-1] != column):
        return ""
    return row[header.names.index(column)]


def row_times(table: Table, settings: Settings) -> tuple[Times, Times]:
    """When each row starts and when it was received. The columns are read as one, so they share a date order."""
    received = table.columns.get("Recorded DT", pa.repeat("", len(table)))
    both = parse_times(pa.concat_arrays([table.columns["Trace DT"], blank_missing(received)]), settings)
    start, recorded = times_at(both, slice(len(table))), times_at(both, slice(len(table), None))
    refuse_bad_times(table, "Trace DT", start)
    refuse_bad_times(table, "Recorded DT", recorded, may_be_blank=True)
    return start, recorded


def row_instants(times: tuple[Times, Times], rows: Ints, lines: Ints) -> tuple[Ints, Floats]:
    """The `row_times` of rows that follow each other in time, with the repeated autumn hour settled."""
    start_ms, recorded = instants(times_at(times[0], rows), lines), times_at(times[1], rows)
    # A row is not received before it starts, give or take the difference between two clocks.
    return start_ms.astype(np.int64), np.where(recorded.ms < start_ms - RESEND_MS, recorded.later_ms, recorded.ms)
