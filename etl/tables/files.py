"""Opening a file, on disk or in a zip. A member's path runs through its zip: `strips/march.zip/0412.csv`."""

import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO

from .limits import check_size, check_unpacked
from .unreadable import Unreadable

MAX_MEMBERS = 200_000


@contextmanager
def file_errors() -> Iterator[None]:
    """Report a failure to read or unpack as Unreadable, without the library's message: that may name the file."""
    try:
        yield
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError) as error:
        reason = isinstance(error, OSError) and error.errno and error.strerror
        raise Unreadable(f"cannot read the file: {reason}" if reason else "the file is damaged or cut short") from None


def on_disk(path: Path) -> Path:
    """The zip that holds a member. For any other path, the path itself."""
    return next((parent for parent in path.parents if parent.suffix.lower() == ".zip" and parent.is_file()), path)


def members(path: Path) -> list[Path]:
    """The paths of a zip's files, if it holds several. Otherwise just `path`, which the readers unpack themselves.

    A zip that cannot be listed is also given as itself, so that reading it reports the cause.
    """
    if path.suffix.lower() != ".zip":
        return [path]
    try:
        with file_errors():
            names = sorted(_listing(path)[1])
    except Unreadable:
        return [path]
    return [path.joinpath(*name) for name in names] if len(names) > 1 else [path]


@contextmanager
def open_file(path: Path, any_size: bool = False) -> Iterator[IO[bytes]]:
    """A file or a member, within the limits of size. A failure within the `with` block is raised as Unreadable."""
    with file_errors():
        if (outer := on_disk(path)) == path:
            with path.open("rb") as file:
                check_size(0 if any_size else os.fstat(file.fileno()).st_size)
                yield file
        else:
            archive, listed = _listing(outer)
            if not (member := listed.get(path.relative_to(outer).parts)):
                raise Unreadable("the zip archive no longer holds the file")
            with open_member(archive, member) as file:
                yield file


def read_bytes(path: Path) -> bytes:
    with open_file(path) as file:
        return file.read()


def packed_size(path: Path) -> int:
    """The bytes that a file or a member takes on disk."""
    if (outer := on_disk(path)) == path:
        return path.stat().st_size
    return _listing(outer)[1][path.relative_to(outer).parts].compress_size


def files_in(archive: zipfile.ZipFile) -> dict[tuple[str, ...], zipfile.ZipInfo]:
    """The members by the parts of their paths, none of which can lead out of the zip."""
    entries = archive.infolist()
    if len(entries) > MAX_MEMBERS:
        raise Unreadable(f"the zip archive holds more than the limit of {MAX_MEMBERS:,} files")
    found: dict[tuple[str, ...], zipfile.ZipInfo] = {}
    for member in entries:
        name = member.filename.replace("\\", "/").replace(":", "_")  # a colon would name a drive on Windows
        parts = tuple(part for part in name.split("/") if part not in ("", ".", ".."))
        if name.endswith("/") or not parts or parts[-1].startswith("."):  # macOS adds dot files
            continue
        if found.setdefault(parts, member) is not member:
            raise Unreadable("the zip archive holds two files of one name: unpack it first")
    return found


def open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & 1:
        raise Unreadable("the zip archive needs a password: unpack it first")
    check_unpacked(member.file_size, member.compress_size)
    return archive.open(member)


def open_zip(file: Path | IO[bytes]) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(file)
    except UnicodeError:  # in a member's name
        raise zipfile.BadZipFile from None


def _listing(path: Path) -> tuple[zipfile.ZipFile, dict[tuple[str, ...], zipfile.ZipInfo]]:
    status = path.stat()
    return _kept_open(path, (os.getpid(), status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))


@lru_cache(maxsize=1)
def _kept_open(path: Path, _version: object) -> tuple[zipfile.ZipFile, dict[tuple[str, ...], zipfile.ZipInfo]]:
    """The last zip stays open: reading its directory again for each of its members would take quadratic time."""
    archive = open_zip(path)
    return archive, files_in(archive)
