"""Telling whether a file has changed."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from .tables.limits import MAX_FILE_BYTES


def digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


def stamp_of(files: Iterable[Path]) -> str:
    """Changes when a file's size, age or permissions do. No file is opened."""
    facts = []
    for path in files:
        try:
            status = path.stat()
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
            parts.append(sha256_of(path) if path.stat().st_size <= MAX_FILE_BYTES else stamp_of([path]))
        except OSError:
            parts.append(stamp_of([path]))
    return digest(parts)
