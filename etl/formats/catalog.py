"""Which format a file has, and reading it by that format."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..settings import Settings
from ..tables.header import Header, find_header, first_lines, split_line
from ..tables.parquet import PARQUET_SUFFIXES, as_text, column_names, open_parquet
from ..tables.table import table_stem
from ..tables.text import NotText, read_head
from ..tables.times.spellings import is_calendar_time
from ..tables.unreadable import Unreadable
from ..tables.workbook import WORKBOOK_SUFFIXES
from . import fhrma, ge, tall, wfdb
from .lake import split as lake
from .plain import columns as plain
from .readout import Readout
from .record_names import is_named_after_patient, looks_personal
from .samples import ROW_SAMPLES

Format = Literal["ge", "tall", "wfdb", "fhrma", "lake", "plain"]

_READERS: dict[str, Callable[[Path, Settings], Readout]] = {
    "ge": ge.read_ge,
    "tall": tall.read_tall,
    "wfdb": wfdb.read_wfdb,
    "fhrma": fhrma.read_fhrma,
    "plain": plain.read_plain,
}
_MIN_COLUMNS = 4  # of a format's own, to take a file for it; its reader then names any that is missing


@dataclass(frozen=True)
class Recognised:
    """A file that holds a recording, or many if it is a data lake's."""

    format: Format
    name: str  # the record's; blank if the file is too damaged to show that it is not an identified source
    trace_id: str | None  # a GE file's Trace Identifier, or a tall file's GUID
    files: tuple[Path, ...]  # all that is read for it
    is_personal: bool = False  # the first row shows a calendar time where none belongs, or whom the file is named after

    @property
    def is_identified(self) -> bool:
        return self.format in ("ge", "lake")

    @property
    def public_name(self) -> str | None:
        """The name, unless it may identify a patient."""
        return None if self.is_personal or looks_personal(self.name) else self.name or None


def recognise(path: Path, settings: Settings) -> Recognised | None:
    """Tell the format from the suffix and the file's head. None if it is not a recording.

    A table or Parquet file whose head is damaged counts as tall, so that reading it reports the damage.
    """
    suffix = path.suffix.lower()
    if path.name.startswith("._"):  # what macOS leaves beside each file on a foreign disk
        return None
    if suffix == ".hea":
        return Recognised("wfdb", path.stem, None, wfdb.record_files(path))
    if suffix in fhrma.LAYOUTS:
        return Recognised("fhrma", path.stem, None, (path,))
    try:
        if suffix in PARQUET_SUFFIXES:
            return _recognise_parquet(path, settings)
        if table_stem(path) is not None and suffix not in WORKBOOK_SUFFIXES:
            return _recognise_text(path, settings)
    except NotText:
        return None
    except Unreadable:
        return None if suffix == ".txt" else Recognised("tall", "", tall.guid_in_name(path), (path,))
    return None


def is_companion(path: Path) -> bool:
    """Whether this is the signal file of a WFDB header beside it."""
    return path.suffix.lower() == ".dat" and any(path.with_suffix(suffix).is_file() for suffix in (".hea", ".HEA"))


def read_recording(path: Path, format: str, settings: Settings) -> Readout:
    """Read a file of any format but the data lake's. It has no streams if it is empty. Raises Unreadable."""
    return _READERS[format](path, settings)


def _recognise_parquet(path: Path, settings: Settings) -> Recognised | None:
    with open_parquet(path) as file:
        in_lake = column_names(file, settings, lake.COLUMNS).values()
        if len(in_lake) >= _MIN_COLUMNS or {lake.PATIENT, "FHR1"} <= set(in_lake):
            return Recognised("lake", "", None, (path,))
        names = column_names(file, settings.with_columns(tall.MATLAB_NAMES), tall.COLUMNS)
        if len(names) < _MIN_COLUMNS:
            return None
        shown = [theirs for theirs, ours in names.items() if ours in (tall.GUID, "Trace DT")]
        first = next(file.iter_batches(1, columns=shown, use_threads=False), None)
        cells = {names[theirs]: as_text(first[theirs])[0].as_py() for theirs in shown} if first else {}
    guid = tall.as_guid(cells[tall.GUID]) if tall.GUID in cells else tall.guid_in_name(path)
    return Recognised("tall", path.stem, guid, (path,), is_calendar_time(cells.get("Trace DT", "")))


def _recognise_text(path: Path, settings: Settings) -> Recognised | None:
    head, name = read_head(path, settings.encoding), table_stem(path) or ""
    if not any(first_lines(head)):
        raise Unreadable("the file is blank")
    header = find_header(head, settings.with_columns(tall.MATLAB_NAMES), ge.COLUMNS, tall.COLUMNS)
    names = set(header.names) - {None} if header else set()
    if header and len(names) >= _MIN_COLUMNS:
        if ge.TRACE_ID in names or len(header.names) > ROW_SAMPLES:
            return Recognised("ge", name, _first_cell(head, header, ge.TRACE_ID), (path,))
        guid = tall.as_guid(_first_cell(head, header, tall.GUID) or "") or tall.guid_in_name(path)
        dated = is_calendar_time(_first_cell(head, header, "Trace DT") or "")
        return Recognised("tall", name, guid, (path,), dated or _is_named_after(name, head, header))
    found = plain.layout(head, settings)
    return Recognised("plain", name, None, (path,), _is_named_after(name, *found)) if found else None


def _first_row(head: bytes, header: Header) -> list[str]:
    return next((split_line(line, header.separator) for _, _, line in first_lines(head[header.end :])), [])


def _first_cell(head: bytes, header: Header, column: str) -> str | None:
    """From the first row, if that is whole: in a broken row the cell may be another column's, or cut short."""
    row = _first_row(head, header)
    if column not in header.names or len(row) <= header.names.index(column) + (header.names[-1] != column):
        return None
    return row[header.names.index(column)] or None


def _is_named_after(name: str, head: bytes, header: Header) -> bool:
    columns = (ours or written for ours, written in zip(header.names, header.written, strict=True))
    return is_named_after_patient(name, dict(zip(columns, _first_row(head, header), strict=False)))
