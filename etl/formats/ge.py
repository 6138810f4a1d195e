"""A GE-style tracing: each row is one minute of one signal, at a calendar time."""

import re
from collections import Counter
from functools import lru_cache
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ctgdb.arrays import Floats, Ints

from ..settings import Settings
from ..tables.cells import blank_missing
from ..tables.limits import check_samples
from ..tables.table import Table, read_table
from ..tables.times.autumn import RESEND_MS, UNTOLD, resolve_passes
from ..tables.times.parse import NOT_A_TIME, SKIPPED_TIME, Times, parse_times
from ..tables.unreadable import Unreadable
from .format import TEXT_FILE_SUFFIXES, Candidate, Format, Recognised
from .readout import Readout, Stream
from .row_header import GE_COLUMNS, TRACE_ID, first_cell, row_header
from .samples import NOT_A_READING, ROW_SAMPLES, parse_readings, with_samples
from .words import rows_by_stream


def _recognise(file: Candidate) -> Recognised | None:
    header = row_header(file)
    if not header or (TRACE_ID not in header.names and len(header.names) <= ROW_SAMPLES):
        return None
    trace_id = first_cell(file.head, header, TRACE_ID) or None
    return Recognised(FORMAT.name, file.stem, trace_id, (file.path,), is_identified=True)


def read_ge(path: Path, settings: Settings) -> Readout:
    table = read_table(path, settings, required=GE_COLUMNS)
    table.refuse_bad_rows()
    if not len(table):
        return Readout("utc", [])
    check_samples(len(table) * ROW_SAMPLES)
    positions = _sample_positions(tuple(table.others.items()))
    identifiers = table.columns[TRACE_ID]
    differs = pc.not_equal(identifiers, identifiers[0]).to_numpy(zero_copy_only=False)
    table.refuse(differs, f"the {TRACE_ID} differs from the first row's: a file holds one tracing")
    start_ms, recorded_ms = _row_times(table, settings)
    rows_of, ignored = rows_by_stream(table.columns, table.lines, settings)
    streams = [
        Stream(
            s.measure, s.sensor, s.monitor, start_ms[rows], rows, _samples(table, rows, positions), recorded_ms[rows]
        )
        for s, rows in rows_of.items()
    ]
    return Readout("utc", with_samples(streams), identifiers[0].as_py() or None, ignored)


@lru_cache(maxsize=8)  # an export's files share one header
def _sample_positions(others: tuple[tuple[int, str], ...]) -> Ints:
    """The sample columns, in order of time: those whose names differ only in a number, or else all unknown ones."""
    stems = {at: re.sub(r"[\d.,]+", "", name).casefold() for at, name in others}
    stem, count = Counter(stems.values()).most_common(1)[0] if others else ("", 0)
    alike = [(at, name) for at, name in others if stems[at] == stem]
    columns = alike if count == ROW_SAMPLES or (count > ROW_SAMPLES // 2 and len(others) != ROW_SAMPLES) else others
    if len(columns) != ROW_SAMPLES:
        raise Unreadable(f"there are {len(columns)} sample columns where {ROW_SAMPLES} are expected")
    positions = np.array([at for at, _ in columns])
    numbers = np.array([int(re.sub(r"\D", "", name)[-9:] or 0) for _, name in columns])
    return positions[np.argsort(numbers)] if (np.diff(np.sort(numbers)) == 1).all() else positions


def _row_times(table: Table, settings: Settings) -> tuple[Ints, Floats]:
    """When each row starts and when it was received. The columns are read as one, so they share a date order."""
    both = parse_times(
        pa.concat_arrays([table.columns["Trace DT"], blank_missing(table.columns["Recorded DT"])]), settings
    )
    start, recorded = (
        Times(both.ms[half], both.later_ms[half], both.failed[half], both.skipped[half], both.date_order)
        for half in (slice(len(table)), slice(len(table), None))
    )
    table.refuse(np.isnan(start.ms) & ~start.skipped, f"Trace DT {NOT_A_TIME}")
    table.refuse(start.skipped, f"Trace DT {SKIPPED_TIME}: check timezone in export.toml")
    table.refuse(recorded.failed & ~recorded.skipped, f"Recorded DT {NOT_A_TIME}")
    table.refuse(recorded.skipped, f"Recorded DT {SKIPPED_TIME}: check timezone in export.toml")
    start_ms = resolve_passes(start)
    table.refuse(np.isnan(start_ms), UNTOLD)
    # A row is not received before it starts, give or take the difference between two clocks.
    return start_ms.astype(np.int64), np.where(recorded.ms < start_ms - RESEND_MS, recorded.later_ms, recorded.ms)


def _samples(table: Table, rows: Ints, positions: Ints) -> Floats:
    readings = parse_readings(table.cells, (table.first_cells[rows, None] + positions).ravel())
    if readings.failed.any():
        row, sample = divmod(int(readings.failed.argmax()), ROW_SAMPLES)
        raise Unreadable(f"sample {sample + 1} {NOT_A_READING}", int(table.lines[rows[row]]))
    return readings.values.reshape(-1, ROW_SAMPLES)


FORMAT: Format = Format(name="ge", suffixes=TEXT_FILE_SUFFIXES, recognise=_recognise, read=read_ge, columns=GE_COLUMNS)
