"""What a folder holds: its tables, grouped by their headers, its recordings, and the rest."""

import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from ctgdb.storage.home import MARKER, VAULT_FILE

from ..formats.catalog import is_companion, recognise
from ..settings import Settings, name_key
from ..tables.files import members, on_disk
from ..tables.header import MAX_TITLE_LINES, SEPARATORS, Header, first_lines, split_line
from ..tables.parquet import PARQUET_SUFFIXES
from ..tables.table import cut_table, read_heads, read_texts, table_stem
from ..tables.unreadable import Unreadable
from .fields import is_known_header, match_signal
from .labels import Label, own_labels, redcap_dictionary

MAX_ALIKE = 200  # files of one suffix under one top folder that are opened; the rest are taken to be like them
MAX_ROWS = 100_000  # of a table, beyond which no further file of it is read
MAX_TRACINGS = 12  # of one layout that are read whole
_MIN_KNOWN_NAMES = 2
_MIN_SAMPLE_COLUMNS = 60  # a row of this many columns with numbered names is a stretch of signal
_A_VALUE = re.compile(r"^[-+<>]?[\d.,:/ -]+$|\d{5}|\d[-/.]\d+[-/.]\d|\d:\d\d|\w@\w")
NO_HEADER = "no line names columns that init knows. If it is a table of yours, give it a header line"


@dataclass(eq=False)
class Sheet:
    """The files that share a header, and the cells of the first of them by column."""

    names: tuple[str, ...]
    paths: list[Path] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    labels: dict[str, Label] = field(default_factory=dict)

    @property
    def is_tracing(self) -> bool:
        """Whether a row is a sample, or a stretch of samples."""
        signals = set(map(match_signal, self.names))
        has_fhr = any(re.match(r"f(h[rf]|etal)", name_key(name)) for name in self.names)
        is_charted = any(re.search(r"apgar|temp|sbp|systolic|birth|dilat", name_key(name)) for name in self.names)
        return "HR1" in signals and (has_fhr or "UP" in signals) and not is_charted


@dataclass
class Survey:
    folder: Path
    tables: list[Sheet] = field(default_factory=list)
    tracings: list[Sheet] = field(default_factory=list)  # one sample a row; only each file's first and last row is kept
    recordings: list[Path] = field(default_factory=list)  # those in ctgdb's other formats
    trace_ids: set[str] = field(default_factory=set)  # as the recordings give them
    left: dict[Path, str] = field(default_factory=dict)  # why each other file has no place


def survey(folder: Path) -> Survey:
    found, sheets, labels = Survey(folder), dict[tuple[str, ...], Sheet](), dict[str, Label]()
    for path in sample_of(folder, MAX_ALIKE):
        try:
            if dictionary := redcap_dictionary(path):
                labels |= dictionary
                found.left[path] = "it is a data dictionary, which told init the meanings of names and codes"
                continue
            headers = headers_of(path)
        except Unreadable as error:
            found.left[path] = error.cause
            continue
        kind = recognise(path, Settings())
        if kind and kind.name and (kind.format != "plain" or not headers):
            found.recordings.append(path)
            found.trace_ids.add(kind.trace_id or "")
            continue
        for header in headers:
            sheets.setdefault(tuple(map(name_key, header.written)), Sheet(header.written)).paths.append(path)
        if not headers and not is_companion(path):
            found.left[path] = NO_HEADER if _is_table(path) else "it is neither a table nor a recording"
    for sheet in sheets.values():
        if sum(bool(re.search(r"\d$", name)) for name in sheet.names) >= max(
            _MIN_SAMPLE_COLUMNS, len(sheet.names) - 12
        ):
            found.recordings += sheet.paths
        else:
            sheet.labels |= labels
            _fill(sheet, found.left)
            (found.tracings if sheet.is_tracing else found.tables).append(sheet)
    return found


def sample_of(folder: Path, alike: int) -> Iterator[Path]:
    """The files to open, a zip's members among them. Odd names come first, as a register does among its tracings."""
    paths = list(_files(folder))
    shapes = Counter(_shape(path) for path in paths)
    taken: Counter[tuple[str, str]] = Counter()
    for path in sorted(paths, key=lambda path: shapes[_shape(path)]):
        top, *below = path.relative_to(folder).parts
        group = (top if below else "", path.suffix.lower())
        for member in members(path) if taken[group] < alike else ():
            if taken[group] < alike:
                taken[group] += 1
                yield member


def headers_of(path: Path) -> list[Header]:
    """The header of each table in a file. Raises Unreadable."""
    return [header for text in (read_heads(path, None) if _is_table(path) else ()) if (header := _header(text))]


def _files(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        if MARKER in names or VAULT_FILE in names:
            folders.clear()
            continue
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        paths = (Path(parent, name) for name in sorted(names) if not name.startswith((".", "~$")))
        yield from (path for path in paths if path.suffix.lower() != ".toml" and path.is_file())


def _shape(path: Path) -> str:
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d_]+", "a", on_disk(path).name))


def _is_table(path: Path) -> bool:
    return table_stem(path) is not None or path.suffix.lower() in PARQUET_SUFFIXES


def _header(text: bytes) -> Header | None:
    """The line with most known names. Its cells will be shown, so a line that holds any value cannot be the header."""
    best, most = None, _MIN_KNOWN_NAMES - 1
    lines = list(islice(first_lines(text), MAX_TITLE_LINES + 1))
    for at, (number, end, line) in enumerate(lines):
        separator = max(SEPARATORS, key=line.count)
        names = split_line(line, separator)
        if any(map(_A_VALUE.search, names)):
            if best:
                break
            continue
        below = [split_line(row, separator) for _, _, row in lines[at + 1 :] if row != line]
        recurs = any(name and name == cell for row in below for name, cell in zip(names, row, strict=False))
        if not recurs and (known := sum(map(is_known_header, names))) > most:
            best, most = Header(number, end, separator, tuple(names), (None,) * len(names)), known
    return best


def _fill(sheet: Sheet, left: dict[Path, str]) -> None:
    sheet.columns = {name: [] for name in sheet.names if name}
    is_tracing, keys, rows = sheet.is_tracing, list(map(name_key, sheet.names)), 0
    for path in sheet.paths[: MAX_TRACINGS if is_tracing else None]:
        try:
            headed = [(text, _header(text)) for text in read_texts(path, None)] if rows < MAX_ROWS else []
            tables = [cut_table(text, own) for text, own in headed if own and list(map(name_key, own.written)) == keys]
            sheet.labels |= own_labels(path, sheet.names) if tables else {}
        except Unreadable as error:
            left[path] = error.cause
            continue
        for table in filter(len, tables):
            rows += 2 if is_tracing else len(table)
            for name, cells in sheet.columns.items():
                column = table.other(sheet.names.index(name))
                cells += (column.take([0, len(table) - 1]) if is_tracing else column[:MAX_ROWS]).to_pylist()
