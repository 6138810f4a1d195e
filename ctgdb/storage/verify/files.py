"""Checking the signal files against ctg.signal_file, in both directions."""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ..connection import Connection
from ..home import UNFINISHED, is_signal_path, signal_paths
from ..signal_files import FORMAT_VERSION, SignalFile
from ..upgrade.revisions import WRITER_LOCK
from .checks import Check, Finding

INTACT = Check(
    "files_intact",
    "A listed signal file exists and matches its size, checksum, tracing, stage and count of samples.",
    "files",
    "damage",
)
NO_ORPHANS = Check(
    "no_orphan_files", "Every file in the signals folder is listed in ctg.signal_file.", "files", "damage"
)
BATCH_FILES = 1000

_LISTED = "select trace_guid::text, stage, path, sha256, size_bytes, samples from ctg.signal_file order by path"
_WRITER = """select from pg_locks
             where locktype = 'advisory' and granted and (classid::bigint << 32 | objid::bigint) = %s
               and database = (select oid from pg_database where datname = current_database())"""


@dataclass(frozen=True)
class FileFinding(Finding):
    offenders: dict[str, str]  # what is wrong with each path


def check_listed_files(connection: Connection, home: Path) -> FileFinding:
    listed = _listed(connection)
    problems: dict[SignalFile, str] = {}
    with ThreadPoolExecutor() as pool:
        for first in range(0, len(listed), BATCH_FILES):
            batch = listed[first : first + BATCH_FILES]
            found = zip(batch, pool.map(partial(_problem, home), batch), strict=True)
            problems.update((file, problem) for file, problem in found if problem)
    still_listed = set(_listed(connection)) if problems else set()  # an ingest may have replaced a file meanwhile
    offenders = {file.path: problem for file, problem in problems.items() if file in still_listed}
    return FileFinding(INTACT, len(offenders), len(listed), offenders)


def check_orphans(connection: Connection, home: Path) -> FileFinding | None:
    """None while a command is writing, as its files reach the disk before their rows commit."""
    present = list(signal_paths(home))
    if connection.execute(_WRITER, [WRITER_LOCK]).fetchall():
        return None
    unlisted = set(present) - {file.path for file in _listed(connection)}
    check, problem = NO_ORPHANS, "is not listed"
    if (home / UNFINISHED).exists():
        check, problem = replace(check, severity="warning"), "is left by an interrupted run; the next one removes it"
    offenders = {path: problem for path in sorted(unlisted) if (home / path).exists()}
    return FileFinding(check, len(offenders), len(present), offenders)


def _listed(connection: Connection) -> list[SignalFile]:
    return [SignalFile(*row) for row in connection.execute(_LISTED)]


def _problem(home: Path, file: SignalFile) -> str | None:
    if not is_signal_path(file.path):
        return "is outside the signals folder"
    try:
        data = (home / file.path).read_bytes()
    except FileNotFoundError:
        return "is missing"
    except OSError as error:
        return f"cannot be read: {error.strerror}"
    if len(data) != file.size_bytes:
        return f"has {len(data)} bytes, and its row says {file.size_bytes}"
    if hashlib.sha256(data).hexdigest() != file.sha256:
        return "does not match its checksum"
    try:
        return _content_problem(pq.ParquetFile(pa.BufferReader(data)), file)
    except (pa.ArrowException, OSError, KeyError, ValueError):
        return "is not a signal file"


def _content_problem(parquet: pq.ParquetFile, file: SignalFile) -> str | None:
    about = parquet.metadata.metadata or {}
    if int(about[b"ctgdb_format"]) > FORMAT_VERSION:
        return "was written by a newer ctgdb"
    if (about[b"trace_guid"].decode(), about[b"stage"].decode()) != (file.trace_guid, file.stage):
        return "holds another tracing or stage than its row says"
    samples = sum(parquet.read(["samples"], use_threads=False)["samples"].to_pylist())
    return None if samples == file.samples else f"has {samples} samples, and its row says {file.samples}"
