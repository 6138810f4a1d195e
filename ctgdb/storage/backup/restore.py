"""Restoring a backup. The rows arrive in one transaction, which commits when the files are safely on the disk."""

import hashlib
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import BadZipFile, ZipFile

import psycopg

from ...errors import CtgdbError
from ..connection import Connection, cause, driver
from ..durable import sync
from ..home import is_signal_path, make_home, read_marker, signal_paths, write_marker
from ..store import Store, open_database
from ..upgrade.migrate import migrate, schema_transaction
from ..upgrade.revisions import head_revision
from .archive import QUALIFIED_NAMES, SESSION, Manifest, read_manifest, require
from .rebuild import rebuild

_DAMAGE = (BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError)  # as zipfile reports it


def restore_backup(
    path: Path, home: Path | None, url: str | None, *, trusted: bool = False
) -> tuple[Manifest, list[str]]:
    """Fill an empty database and home. Also returns what could not be restored, each with its cause."""
    try:
        with ZipFile(path) as archive:
            manifest = read_manifest(archive)
            with open_database(home, url, access="create") as store, store.writer_lock():
                _check_target(store, archive, manifest)
                with _tidying(store.home):
                    left_out = _restore(store, archive, manifest, trusted)
                write_marker(store.home, str(store.state().database_guid))
                return manifest, left_out
    except _DAMAGE as error:
        reason = error if isinstance(error, BadZipFile) else "it cannot be unpacked"
        raise CtgdbError(f"{path} is damaged or is no ctgdb backup, so nothing was restored: {reason}.") from None
    except OSError as error:
        raise CtgdbError(f"Cannot restore: {error.filename or path}: {error.strerror}.") from None


def _check_target(store: Store, archive: ZipFile, manifest: Manifest) -> None:
    state = store.state()
    if state.database_guid:
        with store.connect() as connection:
            used = connection.execute("select from ctg.tracing union all select from early.maternal limit 1").fetchall()
        if used:
            raise CtgdbError(f"The database {store.name} is not empty. Restore into a new home or an empty database.")
    if state.revision not in (None, manifest.revision):
        raise CtgdbError(
            f"The database {store.name} has the tables of another release than the backup. "
            "Restore into a new home, or a database that has no tables."
        )
    # Signal files may stay if an interrupted restore left them: no other database claims them, and the backup has them.
    present = set(signal_paths(store.home))
    if present and (read_marker(store.home) not in (None, state.database_guid) or present - set(archive.namelist())):
        raise CtgdbError(f"The home {store.home} is not empty: it holds other signal files. Restore into a new home.")


def _restore(store: Store, archive: ZipFile, manifest: Manifest, trusted: bool) -> list[str]:
    with schema_transaction(store.engine) as transaction:
        connection = driver(transaction)
        connection.execute(SESSION)
        migrate(transaction, manifest.revision)
        connection.execute(QUALIFIED_NAMES)
        try:
            left_out = rebuild(connection, archive, manifest, trusted=trusted)
        except psycopg.Error as error:
            raise CtgdbError(f"Nothing was restored, as the database refused the backup: {cause(error)}") from None
        make_home(store.home, private=store.server is not None)
        _extract_files(connection, archive, store.home)
        if manifest.revision != head_revision():
            connection.execute("set local search_path = public")
            migrate(transaction, "head")
    return left_out


@contextmanager
def _tidying(home: Path) -> Iterator[None]:
    """A damaged backup leaves no file behind, so that another can be restored in its place."""
    before = set(signal_paths(home))
    try:
        yield
    except _DAMAGE:
        for path in set(signal_paths(home)) - before:
            (home / path).unlink()
        raise


def _extract_files(connection: Connection, archive: ZipFile, home: Path) -> None:
    """Only what ctg.signal_file lists, and only as plain files, whatever else the archive holds."""
    folders: set[Path] = set()
    for name, sha256 in connection.execute("select path, sha256 from ctg.signal_file order by path").fetchall():
        if not is_signal_path(name):
            raise BadZipFile(f"it lists a file outside the signals folder, {name!r}")
        require(archive, name)
        data = archive.read(name)
        if hashlib.sha256(data).hexdigest() != sha256:
            raise BadZipFile(f"{name} does not match its checksum")
        path = home / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if not (path.is_file() and path.read_bytes() == data):
            path.unlink(missing_ok=True)
            path.write_bytes(data)
        sync(path)
        folders.update(Path(name).parents)
    for folder in folders:
        sync(home / folder)
