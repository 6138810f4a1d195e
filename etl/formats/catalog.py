"""The table of formats: which one a file has, and reading it by that format."""

from contextlib import ExitStack
from pathlib import Path

from ..settings import Settings
from ..tables.files import open_file
from ..tables.text import NotText
from ..tables.unreadable import Unreadable
from ..tables.workbook import WORKBOOK_SUFFIXES
from . import fhrma, ge, mosos, tall, wfdb
from .format import LOOSE_TEXT_SUFFIXES, Candidate, Recognised
from .lake import recognise as lake
from .matlab import recording as matlab
from .plain import columns as plain
from .readout import EMPTY, NoClock, Readout
from .record_names import guid_in_name

# Of the formats that share a suffix, the first to recognise a file takes it. The identified ones come first, so that
# a file that could be either is never taken for a public one.
FORMATS = (
    ge.FORMAT,
    lake.FORMAT,
    tall.FORMAT,
    plain.FORMAT,
    wfdb.FORMAT,
    fhrma.FORMAT,
    matlab.FORMAT,
    mosos.FORMAT,
)
_ANY_CONTENT = (".txt", *LOOSE_TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)  # few such files are recordings
COLUMN_NAMES = tuple(name for format in FORMATS for name in format.columns)


def recognise(path: Path, settings: Settings) -> Recognised | None:
    """Tell the format from the suffix and the file's head. None if it is not a recording.

    A table or Parquet file whose head is damaged counts as tall, so that reading it reports the damage.
    """
    if path.name.startswith("._"):  # macOS leaves such a file beside each one that it copies to a foreign disk
        return None
    if is_companion(path):
        return None
    suffix = path.suffix.lower()
    try:
        with ExitStack() as open_files:
            file = Candidate(path, settings, open_files)
            answers = (format.recognise(file) for format in FORMATS if suffix in format.suffixes)
            return next(filter(None, answers), None)
    except NotText:
        return None
    except Unreadable:
        return None if suffix in _ANY_CONTENT else Recognised(tall.FORMAT.name, "", guid_in_name(path), (path,))


def why_not(path: Path, settings: Settings) -> str:
    """The cause and the cure for a file that `recognise` passes over. Wordings are few, so that they can be counted."""
    suffix = path.suffix.lower()
    if path.name.startswith(("._", "~$")):
        return "a working file of macOS or Office, which holds no data: ignore it"
    if is_companion(path):
        return "a WFDB record's signal file, which is read with its header"
    formats = [format for format in FORMATS if suffix in format.suffixes]
    try:
        with open_file(path, any_size=True) as file:
            if not file.read(1):
                return EMPTY
        if not formats:
            return "no format of recordings has this suffix: if it is a table of samples, save it as .csv"
        with ExitStack() as open_files:
            candidate = Candidate(path, settings, open_files)
            for format in formats:
                format.recognise(candidate)
    except NotText as error:
        if "zip" in error.cause:
            return "a zip archive of several files, or of none: unpack it first"
        return "it is not text, as a table with this suffix is: if it is a recording, give it its format's suffix"
    except Unreadable as error:
        return f"{error.cause}: if it is a recording, export or copy it again"
    return next((format.why_not for format in formats if format.why_not), plain.FORMAT.why_not)


def is_companion(path: Path) -> bool:
    """Whether the file is read as part of another beside it, as a WFDB header's signal file is."""
    return any(format.is_companion(path) for format in FORMATS if format.is_companion)


def files_of(path: Path, settings: Settings) -> tuple[Path, ...]:
    """The file and its companions. Only a file of a format that has companions is opened."""
    has_companions = any(format.is_companion and path.suffix.lower() in format.suffixes for format in FORMATS)
    kind = recognise(path, settings) if has_companions else None
    return kind.files if kind else (path,)


def read_file(path: Path, format: str, settings: Settings) -> Readout:
    """Read a file of one recording. The readout of an empty file has no streams. Raises Unreadable."""
    readers = {known.name: known.read for known in FORMATS if known.read}
    return readers[format](path, settings)


def read_identified(path: Path, format: str, settings: Settings) -> list[Readout]:
    """Read an export's file: a readout on the `utc` clock for each MRN and Trace Identifier, by their first rows.

    An identifier is None if the file has no such column. Raises NoClock, or another Unreadable.
    """
    if not (read := next(known.read_identified for known in FORMATS if known.name == format)):
        raise NoClock()
    return read(path, settings)
