"""The header of GE and tall files. Their columns overlap, so one search serves to recognise both."""

from functools import lru_cache

from ..settings import name_key
from ..tables.header import Header, find_header, first_row
from .format import MIN_COLUMNS, Candidate

TRACE_ID = "Trace Identifier"
GE_COLUMNS = (TRACE_ID, "Trace DT", "Recorded DT", "Measurement", "Monitor", "Sensor")
GUID = "Tracing GUID"
TALL_REQUIRED = ("Trace DT", "Measurement", "Sensor", "Monitor", "Reading")
TALL_COLUMNS = (GUID, "Recorded DT", *TALL_REQUIRED)
MATLAB_NAMES = {name_key("deltaInMillisecs"): "Trace DT", name_key("deltaRecordedInMillisecs"): "Recorded DT"}


@lru_cache(maxsize=1)
def row_header(file: Candidate) -> Header | None:
    """The header of a text file, if it has enough of the two formats' columns."""
    header = find_header(file.head, file.settings.with_columns(MATLAB_NAMES), GE_COLUMNS, TALL_COLUMNS)
    return header if header and len(set(header.names) - {None}) >= MIN_COLUMNS else None


def first_cell(head: bytes, header: Header, column: str) -> str:
    """A column's cell in the first row. Blank if that row is short: the cell may then be another column's, or cut."""
    row = first_row(head, header)
    if column not in header.names or len(row) <= header.names.index(column) + (header.names[-1] != column):
        return ""
    return row[header.names.index(column)]
