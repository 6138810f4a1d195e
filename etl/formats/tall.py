"""A table with one row a sample: de-identified and timed in milliseconds before birth, or an export's, with dates."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from ctgdb.arrays import Floats, Ints

from ..settings import Settings
from ..tables.cells import distinct
from ..tables.files import packed_size
from ..tables.header import check_names
from ..tables.limits import check_samples, check_size
from ..tables.parquet import PARQUET_SUFFIXES, as_numbers, as_text, column_names, open_parquet
from ..tables.table import Table, read_table
from ..tables.times.spellings import is_calendar_time
from ..tables.unreadable import Unreadable
from .format import MIN_COLUMNS, TEXT_FILE_SUFFIXES, Candidate, Format, Recognised
from .identifiers import IDENTIFIER_COLUMNS, TRACE_ID, refuse_several, tracings_of
from .readout import NoClock, Readout, Stream, left_out
from .record_names import as_guid, guid_in_name, is_named_after_patient
from .row_header import GUID, MATLAB_NAMES, TALL_COLUMNS, TALL_REQUIRED, first_cell, row_header, row_instants, row_times
from .samples import NOT_A_READING, PLAUSIBLE_READINGS, as_readings, folded_stream, with_samples
from .words import StreamKey, rows_by_stream

_KNOWN = (*TALL_COLUMNS, *IDENTIFIER_COLUMNS)
_WORDS = (*IDENTIFIER_COLUMNS, GUID, "Measurement", "Sensor", "Monitor")
_MAX_MS = 2.0**53  # a float cannot hold every whole number beyond this


def _recognise(file: Candidate) -> Recognised | None:
    if file.path.suffix.lower() in PARQUET_SUFFIXES:
        return _recognise_parquet(file)
    if not (header := row_header(file)):
        return None
    guid = as_guid(first_cell(file.head, header, GUID)) or guid_in_name(file.path)
    is_dated = is_calendar_time(first_cell(file.head, header, "Trace DT"))
    is_personal = is_dated or is_named_after_patient(file.stem, file.head, header)
    is_identified = TRACE_ID in header.names or (is_dated and not set(header.names).isdisjoint(IDENTIFIER_COLUMNS))
    return Recognised(FORMAT.name, file.stem, guid, (file.path,), is_personal, is_identified)


def _recognise_parquet(file: Candidate) -> Recognised | None:
    names = column_names(file.parquet, file.settings.with_columns(MATLAB_NAMES), _KNOWN)
    if len(set(names.values()).intersection(TALL_COLUMNS)) < MIN_COLUMNS:
        return None
    wanted = [theirs for theirs, ours in names.items() if ours in (GUID, "Trace DT")]
    first = next(file.parquet.iter_batches(1, columns=wanted, use_threads=False), None)
    cells = {names[theirs]: as_text(first[theirs])[0].as_py() for theirs in wanted} if first else {}
    guid = as_guid(cells[GUID]) if GUID in cells else guid_in_name(file.path)
    is_dated = is_calendar_time(cells.get("Trace DT", ""))
    has_identifier = not set(names.values()).isdisjoint(IDENTIFIER_COLUMNS)
    return Recognised(
        FORMAT.name, file.stem, guid, (file.path,), is_dated or has_identifier, is_dated and has_identifier
    )


def _read_table(path: Path, settings: Settings) -> Table:
    settings = settings.with_columns(MATLAB_NAMES)
    is_parquet = path.suffix.lower() in PARQUET_SUFFIXES
    table = _read_parquet(path, settings) if is_parquet else read_table(path, settings, TALL_REQUIRED, _KNOWN)
    table.refuse_bad_rows()
    return table


def read_tall(path: Path, settings: Settings) -> Readout:
    table = _read_table(path, settings)
    if not len(table):
        return Readout("birth", [])
    refuse_several(table, IDENTIFIER_COLUMNS)
    guid = guid_in_name(path)
    if GUID in table.columns:
        texts, which = distinct(table.columns[GUID])
        guids = np.array([as_guid(text) or text for text in texts], object)
        table.refuse((guids != guids[which[0]])[which], f"the {GUID} differs from the first row's")
        guid = as_guid(texts[which[0]])
    ms = _from_birth(table, "Trace DT")
    table.refuse(np.isnan(ms), "Trace DT is blank")
    recorded_ms = _from_birth(table, "Recorded DT") if "Recorded DT" in table.columns else np.full(len(table), np.nan)
    rows_of, ignored = rows_by_stream(table.columns, table.lines, settings)
    streams = [_stream(table, key, rows, ms[rows].astype(np.int64), recorded_ms[rows]) for key, rows in rows_of.items()]
    return Readout("birth", with_samples(streams), guid, ignored, notes=left_out("column", table.unknown))


def _read_identified(path: Path, settings: Settings) -> list[Readout]:
    if not len(table := _read_table(path, settings)):
        return []
    times_as_text = {
        name: as_text(table.columns[name]) for name in ("Trace DT", "Recorded DT") if name in table.columns
    }
    table = replace(table, columns=table.columns | times_as_text)
    if not is_calendar_time(table.columns["Trace DT"][0].as_py()):
        raise NoClock()
    if table.columns.keys().isdisjoint(IDENTIFIER_COLUMNS):
        refuse_several(table, [GUID])
    times, notes, readouts = row_times(table, settings), left_out("column", table.unknown), []
    for (mrn, trace_id), places, own in tracings_of(table):
        rows_of, ignored = rows_by_stream(own.columns, own.lines, settings)
        streams = [
            _stream(own, key, rows, *row_instants(times, places[rows], own.lines[rows]))
            for key, rows in rows_of.items()
        ]
        readouts.append(Readout("utc", with_samples(streams), trace_id, ignored, mrn=mrn, notes=notes))
    return readouts


def _stream(table: Table, key: StreamKey, rows: Ints, ms: Ints, recorded_ms: Floats) -> Stream:
    readings = as_readings(as_numbers(table.columns["Reading"].take(rows), PLAUSIBLE_READINGS))
    if readings.failed.any():
        raise Unreadable(f"the reading {NOT_A_READING}", int(table.lines[rows[readings.failed.argmax()]]))
    return folded_stream(key, ms, rows, readings.values, recorded_ms)


def _from_birth(table: Table, column: str) -> Floats:
    before = as_numbers(table.columns[column], counts=True)
    failed = before.failed | (np.abs(before.values) > _MAX_MS)
    table.refuse(failed, f"{column} is not a number of milliseconds before birth")
    return -np.rint(before.values)


def _read_parquet(path: Path, settings: Settings) -> Table:
    """A row's number stands for its line. Words stay dictionary-encoded, which is most of the speed."""
    with open_parquet(path) as file:
        if not file.metadata.num_rows:
            return Table({}, np.empty(0, np.int64))
        names = column_names(file, settings, _KNOWN)
        others = {at: name for at, name in enumerate(file.schema_arrow.names) if name not in names}
        check_names(list(names.values()), TALL_REQUIRED)
        check_samples(file.metadata.num_rows)
        check_size(packed_size(path))
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        check_size(sum(group.total_byte_size for group in groups), "the unpacked file")
    with open_parquet(path, [theirs for theirs, ours in names.items() if ours in _WORDS]) as file:
        stored = file.read(list(names), use_threads=False)
        columns = {ours: stored[theirs].combine_chunks() for theirs, ours in names.items()}
        columns |= {name: _encoded(columns[name]) for name in _WORDS if name in columns}
    return Table(columns, np.arange(1, len(stored) + 1), others=others)


def _encoded(column: pa.Array) -> pa.Array:
    if column.null_count or not pa.types.is_dictionary(column.type):
        return as_text(column)
    return pa.DictionaryArray.from_arrays(column.indices, as_text(column.dictionary))


FORMAT: Format = Format(
    name="tall",
    suffixes=(*TEXT_FILE_SUFFIXES, *PARQUET_SUFFIXES),
    recognise=_recognise,
    read=read_tall,
    read_identified=_read_identified,
    columns=(*TALL_COLUMNS, *MATLAB_NAMES),
)
