"""Telling whether a file has changed."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from .tables.files import on_disk, open_file
from .tables.unreadable import Unreadable


def digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


def stamp_of(files: Iterable[Path]) -> str:
    """Changes when a file's size, age or permissions do. No file is opened."""
    facts = []
    for path in files:
        try:
            status = on_disk(path).stat()
            facts.append((status.st_size, status.st_mtime_ns, status.st_mode, status.st_uid, status.st_gid))
        except OSError:
            facts.append((0, 0, 0, 0, 0))
    return digest(facts)


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def content_of(files: Iterable[Path]) -> str:
    """Changes when the bytes do. A file that its reader will refuse unread is not read here either."""
    parts = []
    for path in files:
        try:
            with open_file(path) as file:
                parts.append(hashlib.file_digest(file, "sha256").hexdigest())  # type: ignore[call-overload]
        except Unreadable:
            parts.append(stamp_of([path]))
    return digest(parts)
