"""Whether a text is a plain recording, and which of its lines and columns say what."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

import numpy as np

from ctgdb.vocabulary import FETAL_MEASURES, RAW_MEASURES

from ...settings import Settings, name_key
from ...tables.header import SEPARATORS, Header, find_header, first_lines, split_line
from ...tables.text import HEAD_BYTES
from ..identifiers import IDENTIFIER_COLUMNS
from ..sampled import SHARED_SCALES, USUAL_FHR_BPM
from ..units import PRESSURE_UNITS
from ..words import SIGNAL_NAMES
from .times import CLOCK_COLUMNS, is_time, rises

CATHETER = "IUP"  # a column of its own, as a table may have it beside the tocometer's
SIGNAL_COLUMNS = (*RAW_MEASURES, CATHETER)
RECORD_COLUMNS = ("record", "record_id", "subject_id")
COLUMNS = (*SIGNAL_COLUMNS, *CLOCK_COLUMNS, *IDENTIFIER_COLUMNS, *RECORD_COLUMNS)
_ENDINGS = ("", "bpm", "mmhg", "nd", "au", "value", "signal", "raw")
_UP_ENDINGS = (*_ENDINGS, "toco", "pct", "percent", *PRESSURE_UNITS)
ALIASES = {
    name + ending: CATHETER if name == "iup" else ours
    for name, ours in SIGNAL_NAMES.items()
    for ending in (_UP_ENDINGS if ours == "UP" else _ENDINGS)
}
_LOOSE_NAMES = {
    name for name in ALIASES if not re.fullmatch(r"([fm]?hr[123m]?|u[acp]|toco|iup)(bpm|mmhg|nd|au)?", name)
}

_BARE_ROWS = 8  # a file without a header is a recording if it starts with this many rows of numbers
_NUMBER = re.compile(r"-?\d+([.,]\d+)?(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
_BARE_CELL = re.compile(rf"{_NUMBER.pattern}|-|nan?|n/a|null|\"\"|", _NUMBER.flags)
_STARTS_AS_NUMBER = re.compile(r"-?\d+([-.,/:]\d|$)")
_SPACES = re.compile(rb"(?<=\S) +(?=\S)")  # spaces that line up columns
_WIDE_SPACES = re.compile(rb"(?<=\S)  +(?=\S)")  # where a name or a time has a space of its own
_QUARTERS = re.compile(r"\d+(,(00?|25|50?|75)0*)?")


def layout(text: bytes, settings: Settings) -> tuple[bytes, Header] | None:
    """The text with its header, which has no names for bare numbers. None if this is not a plain recording."""
    if header := _bare(text) or _named(text, settings):
        return text, header
    first, newline, rest = text.partition(b"\n")
    if first.startswith(b"#") and (found := _spaced(_SPACES.sub(b",", first) + newline + rest, settings)):
        return found
    return _spaced(_SPACES.sub(b"\t", text), settings) or _spaced(_WIDE_SPACES.sub(b"\t", text), settings)


def _spaced(text: bytes, settings: Settings) -> tuple[bytes, Header] | None:
    """The layout of a text in which spaces were made separators."""
    if header := _bare(text):
        return text, header
    if not (header := _named(text, settings)):
        return None
    rows = [split_line(line, header.separator) for line in _lines(text, header.end)]
    if header.written[0] in ("#", "%") and max(map(len, rows), default=0) == len(header.written) - 1:
        header = replace(header, written=header.written[1:], names=header.names[1:])
    if None in header.names:  # a sentence may hold the word FHR
        rows = rows[1:] or rows  # the first may have units
        if not rows or not all(len(row) == len(header.names) and _are_readings(row) for row in rows):
            return None
    return (text, header) if any(len(row) == len(header.names) for row in rows) else None


def _are_readings(row: list[str]) -> bool:
    return all(map(_BARE_CELL.fullmatch, row[is_time(row[0]) :]))


def _lines(text: bytes, start: int = 0, most: int | None = _BARE_ROWS) -> list[str]:
    return [line for _, _, line in islice(first_lines(text[start : start + HEAD_BYTES]), most)]


def _named(text: bytes, settings: Settings) -> Header | None:
    header = find_header(text, settings.with_columns(ALIASES), (), COLUMNS)
    if not header or not set(header.names) & set(FETAL_MEASURES):
        return None
    # A row of a GE or tall file also has a cell HR1, but beside times or readings.
    if any(_STARTS_AS_NUMBER.match(cell) for cell in header.written):
        return None
    # Beside UC, a column such as `Uterine Contraction` is more likely a label than a second pressure.
    is_loose = [key in _LOOSE_NAMES and key not in settings.columns for key in map(name_key, header.written)]
    firm = {name for name, loose in zip(header.names, is_loose, strict=True) if not loose}
    names = (None if loose and name in firm else name for name, loose in zip(header.names, is_loose, strict=True))
    return replace(header, names=tuple(names))


def _bare(text: bytes) -> Header | None:
    if len(lines := _lines(text)) < _BARE_ROWS:
        return None
    number, end, first = next(first_lines(text))
    is_numbered = first.lstrip(",") in ("0,1", "0,1,2") or (first in ("0", ",0") and "." in lines[1])
    above = (number, end) if is_numbered else (0, 0)  # pandas numbers the columns that have no names
    alone = Header(*above, SEPARATORS[-1], ("",), (None,))
    is_one_cell = all(_BARE_CELL.fullmatch(line.strip()) for line in lines)
    cells = [line.strip() for line in _lines(text, most=None)[:-1]] if is_one_cell else []  # the last may be cut
    if _has_decimal_commas(cells) and _is_fhr(cells):
        return alone
    for separator in reversed(SEPARATORS):  # the comma last, as it may be a decimal mark
        rows = [split_line(line, separator) for line in lines]
        widths = {len(row) for row in rows}
        if widths == {4} and not any(row[3] for row in rows):  # each row ends in a separator
            rows, widths = [row[:3] for row in rows], {3}
        if widths not in ({2}, {3}) or not all(map(_are_readings, rows)):
            continue
        if not is_time(rows[0][0]) or _is_fhr(
            [*split_line(line, separator), "", ""][1] for line in _lines(text, most=None)
        ):
            return Header(*above, separator, ("",) * len(rows[0]), (None,) * len(rows[0]))
    return alone if _is_fhr(cells) else None


def _has_decimal_commas(cells: list[str]) -> bool:
    """`140,25` is one rate in quarter bpm, and not two columns, unless what follows the comma never changes."""
    fractions = {cell.partition(",")[2] for cell in cells}
    return len(fractions) > 1 and not fractions.isdisjoint(("25", "75")) and all(map(_QUARTERS.fullmatch, cells))


def _is_fhr(cells: Iterable[str]) -> bool:
    """Whether one bare column is a heart rate, and not a list of records or of other numbers."""
    values = np.array([float(cell.replace(",", ".")) for cell in cells if _NUMBER.fullmatch(cell)])
    live = values[(values > 0) & np.isfinite(values)]
    if len(live) < 2 or rises(live):
        return False
    usual, change = np.quantile(live, 0.5, method="lower"), np.quantile(np.abs(np.diff(live)), 0.5, method="lower")
    return change < usual / 20 and any(USUAL_FHR_BPM[0] <= usual / scale <= USUAL_FHR_BPM[1] for scale in SHARED_SCALES)
