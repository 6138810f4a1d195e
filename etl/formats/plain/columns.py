"""A plain table: one recording, a row a sample and a column a signal, with or without a header."""

import re
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ctgdb.arrays import Floats

from ...settings import Settings
from ...tables.cells import blank_missing, parse_numbers
from ...tables.header import SEPARATORS, Header, check_names, find_header, first_lines, split_line
from ...tables.table import Table, cut_table
from ...tables.text import HEAD_BYTES, read_text
from ...tables.unreadable import Unreadable
from ..format import TEXT_FILE_SUFFIXES, Candidate, Format, Recognised
from ..readout import Readout
from ..record_names import is_named_after_patient
from ..samples import MAX_READING, NOT_A_READING, PLAUSIBLE_READINGS, at_four_hertz, in_use, whole_stream
from ..words import SIGNAL_NAMES, UNKNOWN
from .clock import CLOCK_COLUMNS, COUNTER, rises, row_ticks

_FETAL = ("HR1", "HR2", "HR3")
_SIGNALS = (*_FETAL, "MHR", "UP")
_WHOSE = ("PatientID", "MRN", "record", "record_id", "subject_id")
COLUMNS = (*_SIGNALS, *CLOCK_COLUMNS, *_WHOSE)
_USUAL_FHR_BPM = (30, 250)  # the range of a recording's median FHR
_SHARED_SCALES = (1, 100)  # the scales that can be guessed: at 2, 4 and 10 the ranges of the median overlap
_MAX_UNSCALED_UP = 255
_BARE_ROWS = 8  # a file without a header is a recording if it starts with this many rows of numbers
_BARE_CELL = re.compile(r"-?\d+([.,]\d+)?(e[-+]?\d+)?|-|nan?|n/a|null|", re.IGNORECASE)
_STARTS_AS_NUMBER = re.compile(r"-?\d+([-.,/:]\d|$)")
_SPACES = re.compile(rb"(?<=\S) +(?=\S)")  # spaces that line up columns
_UNITS = ("", "bpm", "mmhg", "nd", "au")
ALIASES = {name + unit: ours for name, ours in SIGNAL_NAMES.items() for unit in _UNITS}


def _recognise(file: Candidate) -> Recognised | None:
    if not (found := layout(file.head, file.settings)):
        return None
    return Recognised(FORMAT.name, file.stem, None, (file.path,), is_named_after_patient(file.stem, *found))


def layout(text: bytes, settings: Settings) -> tuple[bytes, Header] | None:
    """The text with its header, which has no names for bare numbers. None if this is not a plain recording."""
    if header := _header(text, settings):
        return text, header
    aligned = _SPACES.sub(b"\t", text)
    header = _header(aligned, settings)
    is_prose = header and header.line and None in header.names  # a sentence may hold the word FHR
    return (aligned, header) if header and not is_prose else None


def _header(text: bytes, settings: Settings) -> Header | None:
    lines = [line for _, _, line in islice(first_lines(text), _BARE_ROWS)]
    for separator in reversed(SEPARATORS):  # the comma last, as it may be a decimal mark
        rows = [split_line(line, separator) for line in lines]
        widths = {len(row) for row in rows}
        if widths == {4} and not any(row[3] for row in rows):  # each row ends in a separator
            rows, widths = [row[:3] for row in rows], {3}
        if len(rows) == _BARE_ROWS and widths in ({2}, {3}) and all(_BARE_CELL.fullmatch(c) for r in rows for c in r):
            return Header(0, 0, separator, ("",) * len(rows[0]), (None,) * len(rows[0]))
    header = find_header(text, settings.with_columns(ALIASES), (), COLUMNS)
    if not header or not set(header.names) & set(_FETAL):
        return None
    # A row of a GE or tall file also has a cell HR1, but beside times or readings.
    return None if any(_STARTS_AS_NUMBER.match(cell) for cell in header.written) else header


def read_plain(path: Path, settings: Settings) -> Readout:
    text = read_text(path, settings.encoding)
    if not any(first_lines(text)):
        return Readout("end", [])
    if not (found := layout(text, settings)):
        raise Unreadable("no column is named FHR")
    check_names(found[1].names, (), found[1].line)
    table = cut_table(found[0], _with_units(*found))
    table.refuse_bad_rows()
    if not len(table):
        return Readout("end", [])
    table = table if table.columns else _with_names(table)
    for name in set(_WHOSE) & set(table.columns):
        differs = pc.not_equal(table.columns[name], table.columns[name][0]).to_numpy(zero_copy_only=False)
        table.refuse(differs, f"{name} differs from the first row's: a plain table holds one recording")
    signals = {name: _numbers(table, name) for name in _SIGNALS if name in table.columns}
    if "HR3" in signals and not any((signals[name] > 0).any() for name in ("HR1", "HR2") if name in signals):
        signals["HR1"] = signals["HR3"]  # the only fetus, on a triplet monitor's third socket
    signals.pop("HR3", None)
    fhr = np.concatenate([values for name, values in signals.items() if name in _FETAL])
    scale = settings.scale or _scale(fhr, signals.get("UP", np.zeros(1)))
    ticks, rate_hz = row_ticks(table, fhr / scale, settings)
    streams = []
    for measure, values in signals.items():
        table.refuse(np.abs(values) > MAX_READING * scale, f"{measure} {NOT_A_READING}")
        streams.append(whole_stream(measure, UNKNOWN, at_four_hertz(ticks, values / scale, rate_hz, measure)))
    return Readout("end", in_use(streams), notes=tuple(f"the column {name} is left out" for name in table.unknown))


def _with_units(text: bytes, header: Header) -> Header:
    """The header extended over a line of units below it, as PhysioNet's rdsamp writes one."""
    for number, end, line in islice(first_lines(text[header.end : header.end + HEAD_BYTES]), 1):
        if "bpm" in line.lower() and not any(letter.isdigit() for letter in line):
            return replace(header, line=header.line + number, end=header.end + end)
    return header


def _with_names(table: Table) -> Table:
    """Bare columns are FHR and then UP, after a counter if the first column only ever rises."""
    columns = [table.other(at) for at in table.others]
    if len(columns) > 2 and not pc.any(pc.not_equal(columns[-1], "")).as_py():
        columns.pop()
    names = (COUNTER, "HR1", "UP") if rises(parse_numbers(columns[0]).values) else ("HR1", "UP")
    if len(columns) > len(names):
        raise Unreadable("the columns cannot be told apart: add a header line such as FHR,UP,MHR")
    return Table(dict(zip(names, columns, strict=False)), table.lines)


def _numbers(table: Table, name: str) -> Floats:
    cells: pa.StringArray = blank_missing(table.columns[name])
    numbers = parse_numbers(pc.if_else(pc.equal(cells, "-"), "", cells), PLAUSIBLE_READINGS)  # rdsamp writes a dash
    table.refuse(numbers.failed, f"{name} {NOT_A_READING}")
    return numbers.values


def _scale(fhr: Floats, up: Floats) -> float:
    if (fhr > 0).any():
        median = np.median(fhr[fhr > 0])
        for scale in _SHARED_SCALES:
            if _USUAL_FHR_BPM[0] <= median / scale <= _USUAL_FHR_BPM[1]:
                return scale
    elif not (up > _MAX_UNSCALED_UP).any():
        return 1
    raise Unreadable("the scale cannot be told: pass --scale with the number that the values were multiplied by")


FORMAT: Format = Format(
    why_not="no column is named FHR: if it is a recording, rename its FHR, or map it under [columns] in export.toml",
    name="plain",
    suffixes=TEXT_FILE_SUFFIXES,
    recognise=_recognise,
    read=read_plain,
    columns=(*COLUMNS, *ALIASES),
)
