"""A de-identified tracing with one row a sample, timed in milliseconds before birth."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from ctgdb.arrays import Floats

from ..settings import Settings
from ..tables.cells import distinct
from ..tables.header import check_names
from ..tables.limits import check_samples, check_size
from ..tables.parquet import PARQUET_SUFFIXES, as_numbers, as_text, column_names, open_parquet
from ..tables.table import Table, read_table
from ..tables.times.spellings import is_calendar_time
from ..tables.unreadable import Unreadable
from .format import MIN_COLUMNS, TEXT_FILE_SUFFIXES, Candidate, Format, Recognised
from .readout import Readout
from .record_names import as_guid, guid_in_name, is_named_after_patient
from .row_header import GUID, MATLAB_NAMES, TALL_COLUMNS, TALL_REQUIRED, first_cell, row_header
from .samples import NOT_A_READING, PLAUSIBLE_READINGS, as_readings, folded_stream, with_samples
from .words import rows_by_stream

_WORDS = (GUID, "Measurement", "Sensor", "Monitor")
_MAX_MS = 2.0**53  # a float cannot hold every whole number beyond this


def _recognise(file: Candidate) -> Recognised | None:
    if file.path.suffix.lower() in PARQUET_SUFFIXES:
        return _recognise_parquet(file)
    if not (header := row_header(file)):
        return None
    guid = as_guid(first_cell(file.head, header, GUID)) or guid_in_name(file.path)
    is_dated = is_calendar_time(first_cell(file.head, header, "Trace DT"))
    is_personal = is_dated or is_named_after_patient(file.stem, file.head, header)
    return Recognised(FORMAT.name, file.stem, guid, (file.path,), is_personal)


def _recognise_parquet(file: Candidate) -> Recognised | None:
    names = column_names(file.parquet, file.settings.with_columns(MATLAB_NAMES), TALL_COLUMNS)
    if len(names) < MIN_COLUMNS:
        return None
    wanted = [theirs for theirs, ours in names.items() if ours in (GUID, "Trace DT")]
    first = next(file.parquet.iter_batches(1, columns=wanted, use_threads=False), None)
    cells = {names[theirs]: as_text(first[theirs])[0].as_py() for theirs in wanted} if first else {}
    guid = as_guid(cells[GUID]) if GUID in cells else guid_in_name(file.path)
    return Recognised(FORMAT.name, file.stem, guid, (file.path,), is_calendar_time(cells.get("Trace DT", "")))


def read_tall(path: Path, settings: Settings) -> Readout:
    settings = settings.with_columns(MATLAB_NAMES)
    if path.suffix.lower() in PARQUET_SUFFIXES:
        table = _read_parquet(path, settings)
    else:
        table = read_table(path, settings, TALL_REQUIRED, TALL_COLUMNS)
    table.refuse_bad_rows()
    if not len(table):
        return Readout("birth", [])
    guid = guid_in_name(path)
    if GUID in table.columns:
        texts, which = distinct(table.columns[GUID])
        guids = np.array([as_guid(text) or text for text in texts], object)
        table.refuse((guids != guids[which[0]])[which], f"the {GUID} differs from the first row's")
        guid = as_guid(texts[which[0]])
    ms = _from_birth(table, "Trace DT")
    table.refuse(np.isnan(ms), "Trace DT is blank")
    recorded_ms = _from_birth(table, "Recorded DT") if "Recorded DT" in table.columns else np.full(len(table), np.nan)
    readings = as_readings(as_numbers(table.columns["Reading"], PLAUSIBLE_READINGS))
    rows_of, ignored = rows_by_stream(table.columns, table.lines, settings)
    streams = []
    for key, rows in rows_of.items():
        if (failed := rows[readings.failed[rows]]).size:
            raise Unreadable(f"the reading {NOT_A_READING}", int(table.lines[failed[0]]))
        streams.append(folded_stream(key, ms[rows].astype(np.int64), rows, readings.values[rows], recorded_ms[rows]))
    return Readout("birth", with_samples(streams), guid, ignored)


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
        names = column_names(file, settings, TALL_COLUMNS)
        check_names(list(names.values()), TALL_REQUIRED)
        check_samples(file.metadata.num_rows)
        check_size(path.stat().st_size)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        check_size(sum(group.total_byte_size for group in groups), "the unpacked file")
    with open_parquet(path, [theirs for theirs, ours in names.items() if ours in _WORDS]) as file:
        stored = file.read(list(names), use_threads=False)
        columns = {ours: stored[theirs].combine_chunks() for theirs, ours in names.items()}
        columns |= {name: _encoded(columns[name]) for name in _WORDS if name in columns}
    return Table(columns, np.arange(1, len(stored) + 1))


def _encoded(column: pa.Array) -> pa.Array:
    if column.null_count or not pa.types.is_dictionary(column.type):
        return as_text(column)
    return pa.DictionaryArray.from_arrays(column.indices, as_text(column.dictionary))


FORMAT: Format = Format(
    name="tall",
    suffixes=(*TEXT_FILE_SUFFIXES, *PARQUET_SUFFIXES),
    recognise=_recognise,
    read=read_tall,
    columns=(*TALL_COLUMNS, *MATLAB_NAMES),
)
