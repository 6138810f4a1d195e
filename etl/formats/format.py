"""What a format's module declares, and what it is given to recognise a file by."""

from collections.abc import Callable, Collection
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pyarrow.parquet as pq

from ..settings import Settings
from ..tables.header import first_lines
from ..tables.parquet import open_parquet
from ..tables.table import TEXT_SUFFIXES, table_stem
from ..tables.text import PACKED_SUFFIXES, read_head
from ..tables.unreadable import Unreadable
from .readout import Readout
from .record_names import looks_personal

TEXT_FILE_SUFFIXES = (*TEXT_SUFFIXES, *PACKED_SUFFIXES)
LOOSE_TEXT_SUFFIXES = (".cts", ".prn", ".dat")  # plain tables have these too, and so do files of many other kinds
MIN_COLUMNS = 4  # a file with this many of a format's columns has that format; its reader names any that is missing


@dataclass(eq=False)
class Candidate:
    """A file of unknown format. Its head or footer is read once, however many formats look at it."""

    path: Path
    settings: Settings
    open_files: ExitStack

    @property
    def stem(self) -> str:
        """The file's name without its suffixes: `1001` of 1001.csv.gz."""
        return table_stem(self.path) or self.path.stem

    @cached_property
    def head(self) -> bytes:
        """The first lines of a text file. Raises NotText or Unreadable."""
        head = read_head(self.path, self.settings.encoding)
        if not any(first_lines(head)):
            raise Unreadable("the file is blank")
        return head

    @cached_property
    def parquet(self) -> pq.ParquetFile:
        """The file opened as Parquet, which reads only its footer. Raises Unreadable."""
        return self.open_files.enter_context(open_parquet(self.path))


@dataclass(frozen=True)
class Recognised:
    """A file that holds a recording, or many if it is a data lake's."""

    format: str
    name: str  # the record's name; blank if the file is too damaged to show that it is not an identified source
    trace_id: str | None  # a GE file's Trace Identifier, or a tall file's GUID
    files: tuple[Path, ...]  # every file that the format's reader will read
    is_personal: bool = False  # the first row has a calendar time where none belongs, or a patient named like the file
    is_identified: bool = False  # the file must be linked through a vault

    @property
    def public_name(self) -> str | None:
        """The name, unless it may identify a patient."""
        return None if self.is_personal or looks_personal(self.name) else self.name or None


@dataclass(frozen=True, kw_only=True)
class Format:
    """How files of one format are recognised and read."""

    name: str  # stored in ctg.tracing.source_format
    suffixes: Collection[str]  # in lower case; `recognise` sees only files whose last suffix is among them
    recognise: Callable[[Candidate], Recognised | None]  # runs on every file of an export, so it reads only the head
    read: Callable[[Path, Settings], Readout] | None  # None if a file holds many tracings, and must be split first
    read_identified: Callable[[Path, Settings], list[Readout]] | None = None  # None if it never has clock times
    columns: Collection[str] = ()  # the names onto which export.toml may map a site's own
    is_companion: Callable[[Path], bool] | None = None  # whether a file is read as part of another
    why_not: str = ""  # the cause and the cure for a sound file with one of the suffixes that is not recognised
