"""From a file, however packed and encoded, to UTF-8 text whose lines all end in a line feed."""

import bz2
import codecs
import gzip
import lzma
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path
from typing import IO

from .files import file_errors as file_errors
from .files import files_in, open_file, open_member, open_zip, packed_size
from .limits import MAX_LINE_BYTES, MIB, check_lines, check_size, check_unpacked
from .query_output import bare_rows
from .unreadable import Unreadable

PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
HEAD_BYTES = 1 << 16
_CHUNK_BYTES = 16 * MIB
_MARKS = (  # UTF-32 first: its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOS_END_OF_FILE = b"\x1a"


class NotText(Unreadable):
    """A sound file of another kind, as opposed to a damaged table."""


def read_text(path: Path, encoding: str | None) -> bytes:
    """The whole text. `encoding` is that of a file that turns out not to be Unicode."""
    with open_file(path) as packed, _unpacked(packed) as file:
        chunks, size, stored = [], 0, packed_size(path)
        while chunk := file.read(_CHUNK_BYTES):
            chunks.append(chunk)
            check_unpacked(size := size + len(chunk), min(packed.tell(), stored))  # so a zip bomb stops early
            if len(chunk) > MAX_LINE_BYTES and b"\n" not in chunk and b"\r" not in chunk:
                check_lines(b"".join(chunks))
    text = _tidy(_to_utf8(b"".join(chunks), encoding, whole=True))
    check_size(len(text), "the unpacked file")
    check_lines(text)
    return bare_rows(text)


def read_head(path: Path, encoding: str | None) -> bytes:
    """The first lines of the text, the last of which may be cut short."""
    with open_file(path) as packed, _unpacked(packed) as file:
        return bare_rows(_tidy(_to_utf8(file.read(HEAD_BYTES), encoding, whole=False)))


@contextmanager
def _unpacked(file: IO[bytes]) -> Iterator[IO[bytes] | BufferedIOBase]:
    """The unpacked file. Its packing is told from its first bytes, since a suffix may be wrong."""
    magic = file.read(6)
    file.seek(0)
    if magic.startswith(b"\x1f\x8b"):
        with gzip.open(file) as inner:
            yield inner
    elif magic.startswith(b"BZh") and magic[3:4].isdigit():
        with bz2.open(file) as inner:
            yield inner
    elif magic == b"\xfd7zXZ\x00":
        with lzma.open(file) as inner:
            yield inner
    elif magic.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with open_zip(file) as archive, open_member(archive, _only_member(archive)) as member:
            yield member
    else:
        yield file


def _only_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    members = list(files_in(archive).values())
    if len(members) != 1:
        raise NotText(f"the zip archive holds {len(members)} files, not one: unpack it first")
    return members[0]


def _to_utf8(data: bytes, encoding: str | None, whole: bool) -> bytes:
    wide = _wide_encoding(data)
    if not wide:
        if b"\0" in data:
            data = data[: data.index(b"\0")]
            if whole or not data.count(b"\n"):  # a head with a sound first line can still be recognised
                raise NotText("the file is not text, or is damaged", data.count(b"\n") + 1)
        data = data.removeprefix(codecs.BOM_UTF8)
        if data.isascii():
            return data
    for name in [wide] if wide else ["utf-8", encoding or "cp1252"]:
        try:
            return codecs.getincrementaldecoder(name)().decode(data, final=whole).encode()
        except UnicodeError as error:
            line = data[: getattr(error, "start", 0)].decode(name, "replace").count("\n") + 1
    if wide:
        raise Unreadable(f"the {wide.upper()} text is damaged or cut short", line)
    if encoding and whole:  # a head only serves to recognise the file, and reading it whole reports the fault
        raise Unreadable(f"the text is neither UTF-8 nor {encoding}: check encoding in export.toml", line)
    # Another code page. Its digits and ASCII letters are the same, and its other letters are mostly in names.
    return data.decode("latin-1").encode()


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or else by the zero half of each Latin letter."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[0:256:2], data[1:256:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 4:
            return name
    return None


def _tidy(text: bytes) -> bytes:
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    text = text.removesuffix(_DOS_END_OF_FILE)
    return text if text.endswith(b"\n") else text + b"\n"
