"""Restoring a backup. The rows arrive in one transaction, which commits when the files are safely on the disk."""

import hashlib
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import BadZipFile, ZipFile

import psycopg
from psycopg.sql import SQL, Identifier

from ...errors import CtgdbError
from ..connection import Connection, cause, driver
from ..durable import sync
from ..home import is_signal_path, make_home, read_marker, signal_paths, write_marker
from ..store import Store, open_database
from ..upgrade.migrate import migrate, schema_transaction
from .archive import SESSION, Manifest, TableDump, copy_target, data_tables, member_name, quoted, read_manifest

CHUNK_BYTES = 1 << 20
_DAMAGE = (BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError)  # as zipfile reports it

_FOREIGN_KEYS = """select conrelid::regclass::text, conname, pg_get_constraintdef(oid) from pg_constraint
                   where contype = 'f' and conrelid = any(%s::regclass[])"""
_SEQUENCES = """select pg_get_serial_sequence(%(table)s, name), name from unnest(%(columns)s::text[]) name
                where pg_get_serial_sequence(%(table)s, name) is not null"""


def restore_backup(path: Path, home: Path | None, url: str | None) -> tuple[Manifest, list[str]]:
    """Fill an empty database and home. Also returns the tables that ctgdb does not make, which stay in the backup."""
    try:
        with ZipFile(path) as archive:
            manifest = read_manifest(archive)
            with open_database(home, url, access="create") as store, store.writer_lock():
                _check_target(store, archive, manifest)
                with _tidying(store.home):
                    skipped = _restore(store, archive, manifest)
                write_marker(store.home, str(store.state().database_guid))
                return manifest, skipped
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
    # The files of an interrupted restore are welcome: no other database claims them, and they are in the backup.
    present = set(signal_paths(store.home))
    if present and (read_marker(store.home) not in (None, state.database_guid) or present - set(archive.namelist())):
        raise CtgdbError(f"The home {store.home} is not empty: it holds other signal files. Restore into a new home.")


def _restore(store: Store, archive: ZipFile, manifest: Manifest) -> list[str]:
    with schema_transaction(store.engine) as transaction:
        connection = driver(transaction)
        connection.execute(SESSION)
        migrate(transaction, manifest.revision)
        tables = list(data_tables(connection))
        dumps = {dump.name: dump for dump in manifest.tables}
        with _without_foreign_keys(connection, tables):
            connection.execute(SQL("truncate {}").format(SQL(", ").join(map(quoted, tables))))  # rows of migrations
            for table in tables:
                if table not in dumps:
                    raise BadZipFile(f"its manifest lacks {table}")
                _load(connection, archive, dumps.pop(table))
        make_home(store.home, private=store.server is not None)
        _extract_files(connection, archive, store.home)
        migrate(transaction, "head")
    return list(dumps)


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


@contextmanager
def _without_foreign_keys(connection: Connection, tables: list[str]) -> Iterator[None]:
    """Checking each key once at the end is far quicker than row by row, and lets tables come in any order."""
    keys = connection.execute(_FOREIGN_KEYS, [tables]).fetchall()
    try:
        for table, name, _ in keys:
            connection.execute(SQL("alter table {} drop constraint {}").format(SQL(table), Identifier(name)))
        yield
        for table, name, rule in keys:
            connection.execute(
                SQL("alter table {} add constraint {} {}").format(SQL(table), Identifier(name), SQL(rule))
            )
    except psycopg.Error as error:
        raise CtgdbError(f"Nothing was restored, as the database refused the backup's rows: {cause(error)}") from None


def _load(connection: Connection, archive: ZipFile, dump: TableDump) -> None:
    name, table = member_name(dump.name), quoted(dump.name)
    _require(archive, name)
    checksum = hashlib.sha256()
    with archive.open(name) as member, connection.cursor() as cursor:
        with cursor.copy(copy_target(dump.name, dump.columns) + SQL(" from stdin")) as copy:
            while chunk := member.read(CHUNK_BYTES):
                checksum.update(chunk)
                copy.write(chunk)
        if checksum.hexdigest() != dump.sha256 or cursor.rowcount != dump.rows:
            raise BadZipFile(f"{name} does not match its checksum")
    for sequence, column in connection.execute(_SEQUENCES, {"table": dump.name, "columns": dump.columns}).fetchall():
        connection.execute(SQL("select setval({}, max({})) from {}").format(sequence, Identifier(column), table))
    connection.execute(SQL("analyze {}").format(table))


def _extract_files(connection: Connection, archive: ZipFile, home: Path) -> None:
    """Only what ctg.signal_file lists, and only as plain files, whatever else the archive holds."""
    folders: set[Path] = set()
    for name, sha256 in connection.execute("select path, sha256 from ctg.signal_file order by path").fetchall():
        if not is_signal_path(name):
            raise BadZipFile(f"it lists a file outside the signals folder, {name!r}")
        _require(archive, name)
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


def _require(archive: ZipFile, name: str) -> None:
    try:
        encrypted = archive.getinfo(name).flag_bits & 1
    except KeyError:
        raise BadZipFile(f"it lacks {name}") from None
    if encrypted:
        raise BadZipFile(f"{name} is encrypted")
