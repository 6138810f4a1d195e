"""The one reader of tables in any kind of file: tracings, registers and clinical tables alike."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ctgdb.arrays import Bools, Ints
from ctgdb.errors import CtgdbError

from ..settings import Settings, name_key
from .header import Header, check_names, find_header, first_lines
from .limits import MAX_BAD_ROWS, check_table
from .parquet import PARQUET_SUFFIXES, read_parquet
from .statistical import STATISTICAL_SUFFIXES, read_statistical
from .text import PACKED_SUFFIXES, read_head, read_text
from .unreadable import Unreadable
from .workbook import WORKBOOK_SUFFIXES, read_sheets

TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".rpt")
BINARY_SUFFIXES = (*WORKBOOK_SUFFIXES, *STATISTICAL_SUFFIXES)
HEAD_ROWS = 200


@dataclass(frozen=True)
class BadRow:
    """A line that could not be cut into the header's columns."""

    line: int
    cause: str


@dataclass(frozen=True)
class Table:
    """The well-formed rows of a table, as trimmed text. A blank cell is "", never null."""

    columns: dict[str, pa.StringArray]  # the known columns that the file has, by ctgdb's names
    lines: Ints  # where each row starts in the file, from 1
    bad_rows: tuple[BadRow, ...] = ()
    others: dict[int, str] = field(default_factory=dict)  # the other columns' names as written, by position
    cells: pa.StringArray = field(default_factory=lambda: pa.array([], pa.string()))  # every cell, row after row
    first_cells: Ints = field(default_factory=lambda: np.empty(0, np.int64))  # where each row starts in `cells`
    is_blank: bool = False  # the file has not even a header
    written: dict[str, str] = field(default_factory=dict)  # the names of `columns` in the file

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def unknown(self) -> tuple[str, ...]:
        """The names of the columns that are not known, to show to the user."""
        return tuple(name for name in self.others.values() if name)

    def other(self, at: int) -> pa.StringArray:
        """The column at one of the positions of `others`."""
        return self.cells.take(self.first_cells + at)

    def refuse_bad_rows(self) -> None:
        """Raise Unreadable at the first malformed row, for a file that is read whole or not at all."""
        if self.bad_rows:
            raise Unreadable(self.bad_rows[0].cause, self.bad_rows[0].line)

    def refuse(self, failed: Bools, cause: str) -> None:
        """Raise Unreadable at the first row that failed, if any did."""
        if failed.any():
            raise Unreadable(cause, int(self.lines[failed.argmax()]))


def table_stem(path: Path) -> str | None:
    """A table's name without its suffixes (`births` of births.csv.gz); None if they are not a table's."""
    packed = path.suffix.lower() in PACKED_SUFFIXES
    inner = Path(path.stem) if packed else path
    if inner.suffix.lower() in TEXT_SUFFIXES + BINARY_SUFFIXES:
        return inner.stem
    return path.stem if packed else None


def find_table(folder: Path, stem: str) -> Path | None:
    """The table of that name in a folder, in any letter case and with any table's suffix."""
    found = [
        path
        for path in (sorted(folder.iterdir()) if folder.is_dir() else [])
        if not path.name.startswith((".", "~$")) and name_key(table_stem(path) or "") == name_key(stem)
    ]
    if len(found) > 1:
        raise CtgdbError(f"{folder} holds both {found[0].name} and {found[1].name}: keep one")
    return found[0] if found else None


def read_texts(path: Path, encoding: str | None) -> list[bytes]:
    """The text of each table in a file of any kind, leaving out blank ones. Only a workbook may have several."""
    return _texts(path, encoding, None)


def read_heads(path: Path, encoding: str | None) -> list[bytes]:
    """The first lines of each of `read_texts`, the last of which may be cut short."""
    return _texts(path, encoding, HEAD_ROWS)


def _texts(path: Path, encoding: str | None, max_rows: int | None) -> list[bytes]:
    suffix = path.suffix.lower()
    if suffix in WORKBOOK_SUFFIXES:
        texts = read_sheets(path, max_rows)
    elif suffix in STATISTICAL_SUFFIXES:
        texts = [read_statistical(path, encoding, max_rows)]
    elif suffix in PARQUET_SUFFIXES:
        texts = [read_parquet(path, max_rows)]
    else:
        texts = [(read_head if max_rows else read_text)(path, encoding)]
    return [text for text in texts if any(first_lines(text))]


def read_table(path: Path, settings: Settings, required: Collection[str] = (), known: Collection[str] = ()) -> Table:
    """Read the `required` columns, and those of the `known` that are there. A blank file has no rows.

    Raises Unreadable for a fault of the whole file. A fault of one row goes to `bad_rows`.
    """
    texts = read_texts(path, settings.encoding)
    if not texts:
        return Table({name: pa.array([], pa.string()) for name in required}, np.empty(0, np.int64), is_blank=True)
    headed = [(text, header) for text in texts if (header := find_header(text, settings, required, known))]
    complete = [(text, header) for text, header in headed if set(header.names).issuperset(required)]
    if len(required) == 1:  # every sheet of a workbook may have the identifier
        own = [(text, header) for text, header in complete if _mapped_others(header, settings)]
        complete = own or complete
    if len(complete) > 1:
        raise Unreadable("several sheets have this table's columns: keep one")
    if not headed:
        check_names((), required)
        raise Unreadable("no line names a known column")
    text, header = (complete or headed)[0]
    check_names(header.names, required, header.line)
    return cut_table(text, header)


def _mapped_others(header: Header, settings: Settings) -> bool:
    others = (written for written, name in zip(header.written, header.names, strict=True) if not name)
    return any(name_key(written) in settings.columns for written in others)


def cut_table(text: bytes, header: Header) -> Table:
    """The rows below a header."""
    from .scanning import BAD_QUOTE, cut_cells  # Numba is slow to import, and recognising a file does without it

    data = np.frombuffer(text, np.uint8)[header.end :]
    line_count = int(np.count_nonzero(data == ord("\n")))
    check_table(line_count, len(header.names))
    content, offsets = np.empty(len(data), np.uint8), np.empty(len(data) + 1, np.int32)
    rows = np.empty((line_count, 3), np.int64)
    row_count, cell_count = cut_cells(data, ord(header.separator), len(header.names), content, offsets, rows)
    first_cells, counts, lines = rows[:row_count].T
    lines = lines + header.line + 1
    cells = pa.StringArray.from_buffers(cell_count, pa.py_buffer(offsets), pa.py_buffer(content))
    if not text.isascii():
        cells = pc.utf8_trim(cells, " \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{ZERO WIDTH SPACE}\ufeff")
    if b"=" in text:  # ="00123" is how an export keeps Excel from dropping the zeros
        cells = pc.replace_substring_regex(cells, r'^="([^"]*)"$', r"\1")

    width = len(header.names)
    usual = int(np.bincount(counts.clip(0)).argmax()) if row_count else width
    if 0 < usual < width and not any(header.written[usual:]):  # only the header ends in separators
        width = usual
    good = (counts == width) | (counts == len(header.names))
    if usual > width:  # only the rows end in separators
        longer = np.flatnonzero(counts == usual)
        good[longer] = offsets[first_cells[longer] + width] == offsets[first_cells[longer] + usual]
    if np.count_nonzero(~good) > MAX_BAD_ROWS:
        raise Unreadable(f"more than {MAX_BAD_ROWS:,} rows do not fit the header", int(lines[good.argmin()]))
    bad_rows = tuple(
        BadRow(line, "a quotation mark is not closed" if count == BAD_QUOTE else _ragged(count, width))
        for line, count in zip(lines[~good].tolist(), counts[~good].tolist(), strict=True)
    )
    first_cells = first_cells[good]
    columns = {name: cells.take(first_cells + at) for at, name in enumerate(header.names) if name}
    others = {at: header.written[at] for at in range(width) if not header.names[at]}
    written = {name: header.written[at] for at, name in enumerate(header.names) if name}
    return Table(columns, lines[good], bad_rows, others, cells, first_cells, written=written)


def _ragged(count: int, width: int) -> str:
    return f"the row has {count} cell{'s' * (count != 1)} where {width} are expected"
