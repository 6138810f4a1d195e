"""A GE-style tracing: each row is one minute of one signal, at a calendar time."""

import re
from collections import Counter
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from ctgdb.arrays import Floats, Ints

from ..settings import Settings
from ..tables.limits import check_samples
from ..tables.table import Table, read_table
from ..tables.unreadable import Unreadable
from .format import TEXT_FILE_SUFFIXES, Candidate, Format, Recognised
from .identifiers import IDENTIFIER_COLUMNS, TRACE_ID, refuse_several, tracings_of
from .readout import Readout, Stream, left_out
from .row_header import GE_COLUMNS, GE_REQUIRED, first_cell, row_header, row_instants, row_times
from .samples import NOT_A_READING, ROW_SAMPLES, parse_readings, with_samples
from .words import rows_by_stream


def _recognise(file: Candidate) -> Recognised | None:
    header = row_header(file)
    if not header or ((TRACE_ID not in header.names or "Reading" in header.names) and len(header.names) <= ROW_SAMPLES):
        return None
    trace_id = first_cell(file.head, header, TRACE_ID) or None
    return Recognised(FORMAT.name, file.stem, trace_id, (file.path,), is_identified=True)


def read_ge(path: Path, settings: Settings) -> Readout:
    """A file of one tracing."""
    table = _read_table(path, settings, GE_COLUMNS)
    if not len(table):
        return Readout("utc", [])
    refuse_several(table, IDENTIFIER_COLUMNS)
    [readout] = _tracings(table, settings)
    return replace(readout, trace_id=readout.trace_id or None)


def _read_table(path: Path, settings: Settings, required: tuple[str, ...] = GE_REQUIRED) -> Table:
    table = read_table(path, settings, required, IDENTIFIER_COLUMNS)
    table.refuse_bad_rows()
    return table


def _tracings(table: Table, settings: Settings) -> list[Readout]:
    if not len(table):
        return []
    positions = _sample_positions(tuple(table.others.items()))
    notes = left_out(
        "column", (table.others[at] for at in sorted(table.others.keys() - set(positions.tolist())) if table.others[at])
    )
    times, readouts = row_times(table, settings), []
    for (mrn, trace_id), places, own in tracings_of(table):
        check_samples(len(own) * ROW_SAMPLES)
        start_ms, recorded_ms = row_instants(times, places, own.lines)
        rows_of, ignored = rows_by_stream(own.columns, own.lines, settings)
        streams = [
            Stream(
                s.measure, s.sensor, s.monitor, start_ms[rows], rows, _samples(own, rows, positions), recorded_ms[rows]
            )
            for s, rows in rows_of.items()
        ]
        readouts.append(Readout("utc", with_samples(streams), trace_id, ignored, mrn=mrn, notes=notes))
    return readouts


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


def _samples(table: Table, rows: Ints, positions: Ints) -> Floats:
    readings = parse_readings(table.cells, (table.first_cells[rows, None] + positions).ravel())
    if readings.failed.any():
        row, sample = divmod(int(readings.failed.argmax()), ROW_SAMPLES)
        raise Unreadable(f"sample {sample + 1} {NOT_A_READING}", int(table.lines[rows[row]]))
    return readings.values.reshape(-1, ROW_SAMPLES)


FORMAT: Format = Format(
    name="ge",
    suffixes=TEXT_FILE_SUFFIXES,
    recognise=_recognise,
    read=read_ge,
    read_identified=lambda path, settings: _tracings(_read_table(path, settings), settings),
    columns=(*GE_COLUMNS, *IDENTIFIER_COLUMNS),
)
