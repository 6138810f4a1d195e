"""A plain table: a row a sample and a column a signal, with or without a header."""

import re
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ctgdb.arrays import Floats, Ints

from ...settings import Settings, name_key
from ...tables.cells import blank_missing, parse_numbers
from ...tables.header import Header, check_names, first_lines, split_line
from ...tables.limits import check_file_samples
from ...tables.parquet import PARQUET_SUFFIXES, open_parquet
from ...tables.table import Table, cut_table, read_heads, read_texts
from ...tables.text import HEAD_BYTES
from ...tables.unreadable import Unreadable
from ...tables.workbook import WORKBOOK_SUFFIXES
from ..format import LOOSE_TEXT_SUFFIXES, TEXT_FILE_SUFFIXES, Candidate, Format, Recognised
from ..identifiers import IDENTIFIER_COLUMNS, instants, refuse_several, rows_by_tracing, times_at
from ..readout import Readout, left_out
from ..record_names import is_named_after_patient
from ..sampled import Signals, Stated, counted, on_calendar, scaled, timed
from ..samples import NOT_A_READING, PLAUSIBLE_READINGS
from ..units import PRESSURE_UNITS, unit_factor, unit_notes
from ..words import UNKNOWN
from .layout import ALIASES, CATHETER, COLUMNS, RECORD_COLUMNS, SIGNAL_COLUMNS, layout
from .times import COUNTER, Clock, calendar_times, clocks, is_time, rises, stated_times, unit_ms_of

_NOT_TEXT = (*WORKBOOK_SUFFIXES, *PARQUET_SUFFIXES)
_MAX_NUMBER = 1e30  # at any scale
_SWAPPED_RATIO = 1.25  # a pressure this many times the FHR is itself the FHR
_MIN_BLANK_RUN = 4  # this many blank rows in a run are missing samples


@dataclass(frozen=True)
class _Sheet:
    table: Table
    units: dict[str | int, str]  # by a column's name, or by its position if it has no known one
    notes: tuple[str, ...] = ()


def _recognise(file: Candidate) -> Recognised | None:
    heads = read_heads(file.path, file.settings.encoding) if file.path.suffix.lower() in _NOT_TEXT else [file.head]
    if not (found := _recordings(heads, file.settings)):
        return None
    return Recognised(FORMAT.name, file.stem, None, (file.path,), is_named_after_patient(file.stem, *found[0]))


def _recordings(texts: list[bytes], settings: Settings) -> list[tuple[bytes, Header]]:
    found = [laid for text in texts if (laid := layout(text, settings))]
    named = [(text, header) for text, header in found if any(header.names)]
    return named or (found if len(texts) == 1 else [])  # among several sheets, bare numbers may be anything


def read_plain(path: Path, settings: Settings) -> Readout:
    if not (sheet := _read_sheet(path, settings)):
        return Readout("end", [])
    table = sheet.table
    refuse_several(table, (*IDENTIFIER_COLUMNS, *RECORD_COLUMNS))
    signals = _signals(sheet, settings)
    if clock := next(clocks(table, sheet.units), None):
        readout = timed(signals, stated_times(table, clock, settings), settings.rate_hz)
    else:
        ticks, notes = _line_ticks(table.lines)
        readout = counted(signals, ticks, settings.rate_hz)
        readout = replace(readout, notes=readout.notes + notes)
    return replace(readout, notes=(*_notes(sheet, clock), *readout.notes))


def _read_identified(path: Path, settings: Settings) -> list[Readout]:
    if not (sheet := _read_sheet(path, settings)):
        return []
    table = sheet.table
    if table.columns.keys().isdisjoint(IDENTIFIER_COLUMNS):
        refuse_several(table, RECORD_COLUMNS)
    clock, times = calendar_times(table, sheet.units, settings)
    signals, notes, readouts = _signals(sheet, settings), _notes(sheet, clock), []
    held = 0
    for (mrn, trace_id), rows in rows_by_tracing(table).items():
        lines = table.lines[rows]
        stated = Stated(clock.name, instants(times_at(times, rows), lines), 1, "calendar", lines)
        readout = on_calendar({key: values[rows] for key, values in signals.items()}, stated)
        readouts.append(replace(readout, mrn=mrn, trace_id=trace_id, notes=(*notes, *readout.notes)))
        check_file_samples(held := held + sum(stream.values.size for stream in readout.streams))
    return readouts


def _read_sheet(path: Path, settings: Settings) -> _Sheet | None:
    """None if the file has no rows."""
    if not (texts := read_texts(path, settings.encoding)):
        return None
    if not (found := _recordings(texts, settings)):
        raise Unreadable(FORMAT.why_not)
    if len(found) > 1:
        raise Unreadable("several sheets have a column named FHR: save each recording as a file of its own")
    text, header = found[0]
    check_names(header.names, (), header.line)
    header, units = _with_units(text, header)
    if path.suffix.lower() in PARQUET_SUFFIXES:
        with open_parquet(path) as file:  # its durations were turned into seconds
            units |= {at: "seconds" for at, field in enumerate(file.schema_arrow) if pa.types.is_duration(field.type)}
    if len(header.names) == 1:  # pandas writes a lone blank cell in quotes, so that it is not taken for a stray line
        text = text[: header.end] + re.sub(rb'(?m)^""$', b"NA", text[header.end :])
    table = cut_table(text, header)
    table.refuse_bad_rows()
    if not len(table):
        return None
    notes = ("the sheets without a column named FHR are left out",) if len(texts) > 1 else ()
    by_name: dict[str | int, str] = {header.names[at] or at: unit for at, unit in units.items()}
    return _Sheet(table if table.columns else _with_names(table), by_name, notes)


def _with_units(text: bytes, header: Header) -> tuple[Header, dict[int, str]]:
    """The columns' units by position, and the header extended over a line of units or dashes, as rdsamp writes one."""
    names = enumerate(map(name_key, header.written))
    units = {at: unit for at, name in names for unit in sorted(PRESSURE_UNITS, key=len) if name.endswith(unit)}
    for number, end, line in islice(first_lines(text[header.end : header.end + HEAD_BYTES]), any(header.names)):
        cells = split_line(line, header.separator)[: len(header.names)]
        is_words = all(unit_ms_of(cell) or not any(map(str.isdigit, cell.replace("H2O", ""))) for cell in cells)
        says_units = "bpm" in line.lower() or any(map(unit_ms_of, cells))
        has_clock = not set(header.names) <= set(SIGNAL_COLUMNS)  # without one, dashes are a missing sample
        if (is_words and says_units) or (has_clock and not line.strip(header.separator + "- ")):
            header = replace(header, line=header.line + number, end=header.end + end)
            units = dict(enumerate(cells)) | units
    return header, units


def _with_names(table: Table) -> Table:
    """Bare columns are FHR and then UP, after a clock if the first column holds times or only ever rises."""
    columns = [table.other(at) for at in table.others]
    if len(columns) > 2 and not pc.any(pc.not_equal(columns[-1], "")).as_py():
        columns.pop()
    has_clock = len(columns) > 1 and (is_time(columns[0][0].as_py()) or rises(parse_numbers(columns[0]).values))
    names = (COUNTER, "HR1", "UP") if has_clock else ("HR1", "UP")
    is_swapped = len(columns) == len(names) and _level(columns[-1]) > _SWAPPED_RATIO * _level(columns[-2]) > 0
    if len(columns) > len(names) or is_swapped:
        raise Unreadable("the columns cannot be told apart: add a header line such as FHR,UP,MHR")
    return Table(dict(zip(names, columns, strict=False)), table.lines)


def _level(cells: pa.StringArray) -> float:
    """The median live value; 0 for a flat signal."""
    values = parse_numbers(cells, PLAUSIBLE_READINGS).values
    return float(np.median(live)) if len(np.unique(live := values[values > 0])) > 1 else 0


def _key(name: str) -> tuple[str, str]:
    return ("UP", "iup") if name == CATHETER else (name, UNKNOWN)


def _signals(sheet: _Sheet, settings: Settings) -> Signals:
    signals = {
        _key(name): _numbers(sheet.table, name) * unit_factor(_key(name)[0], sheet.units.get(name, ""))
        for name in SIGNAL_COLUMNS
        if name in sheet.table.columns
    }
    if _key(CATHETER) in signals and _key("UP") in signals:  # an idle socket's zeros must not outrank the tocometer
        catheter = signals[_key(CATHETER)]
        catheter[(catheter == 0) & (signals[_key("UP")] > 0)] = np.nan
    return scaled(signals, settings, sheet.table.lines)


def _numbers(table: Table, name: str) -> Floats:
    cells: pa.StringArray = blank_missing(table.columns[name])
    numbers = parse_numbers(pc.if_else(pc.equal(cells, "-"), "", cells), PLAUSIBLE_READINGS)  # rdsamp writes a dash
    table.refuse(numbers.failed | (np.abs(numbers.values) > _MAX_NUMBER), f"{name} {NOT_A_READING}")
    return numbers.values


def _notes(sheet: _Sheet, clock: Clock | None) -> tuple[str, ...]:
    table = sheet.table
    others = [
        name or f"number {at + 1}"
        for at, name in table.others.items()
        if not (clock and clock.position == at) and (name or _says_something(table.other(at)))
    ]
    names = filter(table.columns.__contains__, SIGNAL_COLUMNS)
    units = (note for name in names for note in unit_notes(_key(name)[0], sheet.units.get(name, "")))
    return (*sheet.notes, *left_out("column", others), *units)


def _says_something(cells: pa.StringArray) -> bool:
    """Whether a column without a name is more than blanks or row numbers."""
    return pc.any(pc.not_equal(cells, "")).as_py() and not (np.diff(parse_numbers(cells).values) == 1).all()


def _line_ticks(lines: Ints) -> tuple[Ints, tuple[str, ...]]:
    """Without a clock, blank rows are missing samples if they come in runs. A stray one is no sample, and is noted."""
    steps = np.diff(lines)
    if not len(steps) or steps.max() == steps.min():  # the lines may be double-spaced
        return np.arange(len(lines)), ()
    if steps.max() <= _MIN_BLANK_RUN * steps.min():
        return np.arange(len(lines)), ("its blank rows are passed over: if they are missing samples, write NA in them",)
    return np.asarray((lines - lines[0]) // steps.min()), ()


FORMAT: Format = Format(
    name="plain",
    suffixes=(*TEXT_FILE_SUFFIXES, *LOOSE_TEXT_SUFFIXES, *_NOT_TEXT),
    recognise=_recognise,
    read=read_plain,
    read_identified=_read_identified,
    columns=(*COLUMNS, *ALIASES),
    why_not="no column is named FHR: if it is a recording, give it a header line with that name,"
    " or map it under [columns] in export.toml",
)
