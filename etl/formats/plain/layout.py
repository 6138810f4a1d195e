"""Whether a text is a plain recording, and which of its lines and columns say what."""

import re
from itertools import islice

import numpy as np

from ctgdb.vocabulary import FETAL_MEASURES, RAW_MEASURES

from ...settings import Settings
from ...tables.header import SEPARATORS, Header, find_header, first_lines, split_line
from ...tables.text import HEAD_BYTES
from ..identifiers import IDENTIFIER_COLUMNS
from ..sampled import SHARED_SCALES, USUAL_FHR_BPM
from ..units import PRESSURE_UNITS
from ..words import SIGNAL_NAMES
from .times import CLOCK_COLUMNS, rises

CATHETER = "IUP"  # a column of its own, as a table may have it beside the tocometer's
SIGNAL_COLUMNS = (*RAW_MEASURES, CATHETER)
RECORD_COLUMNS = ("record", "record_id", "subject_id")
COLUMNS = (*SIGNAL_COLUMNS, *CLOCK_COLUMNS, *IDENTIFIER_COLUMNS, *RECORD_COLUMNS)
_ENDINGS = ("", "bpm", "mmhg", "nd", "au", "value")
_UP_ENDINGS = (*_ENDINGS, "toco", "pct", "percent", *PRESSURE_UNITS)
ALIASES = {
    name + ending: CATHETER if name == "iup" else ours
    for name, ours in SIGNAL_NAMES.items()
    for ending in (_UP_ENDINGS if ours == "UP" else _ENDINGS)
}

_BARE_ROWS = 8  # a file without a header is a recording if it starts with this many rows of numbers
_NUMBER = re.compile(r"-?\d+([.,]\d+)?(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
_BARE_CELL = re.compile(rf"{_NUMBER.pattern}|-|nan?|n/a|null|", _NUMBER.flags)
_STARTS_AS_NUMBER = re.compile(r"-?\d+([-.,/:]\d|$)")
_SPACES = re.compile(rb"(?<=\S) +(?=\S)")  # spaces that line up columns
_QUARTERS = re.compile(r"\d+(,(00?|25|50?|75)0*)?")


def layout(text: bytes, settings: Settings) -> tuple[bytes, Header] | None:
    """The text with its header, which has no names for bare numbers. None if this is not a plain recording."""
    if header := _bare(text) or _named(text, settings):
        return text, header
    aligned = _SPACES.sub(b"\t", text)
    if header := _bare(aligned):
        return aligned, header
    if not (header := _named(aligned, settings)):
        return None
    if header.written[0] in ("#", "%") and _first_width(aligned, header) == len(header.written) - 1:
        header = Header(header.line, header.end, header.separator, header.written[1:], header.names[1:])
    is_prose = None in header.names and not _numbers_follow(aligned, header)  # a sentence may hold the word FHR
    return None if is_prose else (aligned, header)


def _lines(text: bytes, start: int = 0, most: int | None = _BARE_ROWS) -> list[str]:
    return [line for _, _, line in islice(first_lines(text[start : start + HEAD_BYTES]), most)]


def _first_width(text: bytes, header: Header) -> int:
    return max((len(split_line(line, header.separator)) for line in _lines(text, header.end)), default=0)


def _numbers_follow(text: bytes, header: Header) -> bool:
    rows = [split_line(line, header.separator) for line in _lines(text, header.end)]
    return bool(rows) and all(len(row) == len(header.names) and all(map(_BARE_CELL.fullmatch, row)) for row in rows)


def _named(text: bytes, settings: Settings) -> Header | None:
    header = find_header(text, settings.with_columns(ALIASES), (), COLUMNS)
    if not header or not set(header.names) & set(FETAL_MEASURES):
        return None
    # A row of a GE or tall file also has a cell HR1, but beside times or readings.
    return None if any(_STARTS_AS_NUMBER.match(cell) for cell in header.written) else header


def _bare(text: bytes) -> Header | None:
    if len(lines := _lines(text)) < _BARE_ROWS:
        return None
    alone = Header(0, 0, SEPARATORS[-1], ("",), (None,))
    is_one_cell = all(_BARE_CELL.fullmatch(line.strip()) for line in lines)
    cells = [line.strip() for line in _lines(text, most=None)[:-1]] if is_one_cell else []  # the last may be cut
    if _has_decimal_commas(cells) and _is_fhr(cells):
        return alone
    for separator in reversed(SEPARATORS):  # the comma last, as it may be a decimal mark
        rows = [split_line(line, separator) for line in lines]
        widths = {len(row) for row in rows}
        if widths == {4} and not any(row[3] for row in rows):  # each row ends in a separator
            rows, widths = [row[:3] for row in rows], {3}
        if widths in ({2}, {3}) and all(_BARE_CELL.fullmatch(cell) for row in rows for cell in row):
            return Header(0, 0, separator, ("",) * len(rows[0]), (None,) * len(rows[0]))
    return alone if _is_fhr(cells) else None


def _has_decimal_commas(cells: list[str]) -> bool:
    """`140,25` is one rate in quarter bpm, and not two columns, unless what follows the comma never changes."""
    fractions = {cell.partition(",")[2] for cell in cells}
    return len(fractions) > 1 and not fractions.isdisjoint(("25", "75")) and all(map(_QUARTERS.fullmatch, cells))


def _is_fhr(cells: list[str]) -> bool:
    """Whether one bare column is a heart rate, and not a list of records or of other numbers."""
    values = np.array([float(cell.replace(",", ".")) for cell in cells if _NUMBER.fullmatch(cell)])
    live = values[(values > 0) & np.isfinite(values)]
    if len(live) < 2 or rises(live):
        return False
    usual, change = np.quantile(live, 0.5, method="lower"), np.quantile(np.abs(np.diff(live)), 0.5, method="lower")
    return change < usual / 20 and any(USUAL_FHR_BPM[0] <= usual / scale <= USUAL_FHR_BPM[1] for scale in SHARED_SCALES)
