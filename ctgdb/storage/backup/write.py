"""Writing a backup."""

import hashlib
import io
import os
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from psycopg.sql import SQL

from ... import __version__
from ...errors import CtgdbError
from ...schema.base import SCHEMAS
from ..connection import Connection
from ..durable import sync
from ..home import SIGNALS, is_signal_path
from ..store import Store, no_database
from ..upgrade.revisions import read_state
from .archive import MANIFEST, SESSION, Manifest, TableDump, copy_target, data_tables, member_name

BUFFER_BYTES = 1 << 20  # COPY hands over a row at a time, which is too little to compress quickly


def write_backup(store: Store, path: Path) -> Manifest:
    """Copy the tables and the files that they list, and nothing else, while no ingest runs. `path` must be new."""
    if store.state().database_guid is None:
        raise no_database(store.name)
    if path.exists():
        raise CtgdbError(f"{path} exists already. Choose another name: a backup never replaces a file.")
    if path.resolve().is_relative_to(store.home / SIGNALS):
        raise CtgdbError(f"A backup cannot lie in {store.home / SIGNALS}, where ctgdb deletes what it does not list.")
    partial = path.with_name(f"{path.name}.partial")
    with store.exclusive(), store.connect() as connection:
        connection.execute(SESSION)
        connection.execute("begin isolation level repeatable read")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.unlink(missing_ok=True)
            with (
                os.fdopen(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file,
                ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive,
            ):
                manifest = _fill(archive, connection, store.home)
            sync(partial)
            partial.replace(path)
            sync(path.parent)
        except OSError as error:
            raise CtgdbError(f"Cannot write the backup {path}: {error.strerror}.") from None
        finally:
            if partial.is_file():
                partial.unlink()
    return manifest


def schemas_left_out(store: Store) -> list[str]:
    """The schemas in which someone keeps tables or views of their own."""
    query = """select distinct nspname from pg_class c join pg_namespace n on n.oid = c.relnamespace
               where relkind in ('r', 'p', 'v', 'm') and relname <> 'alembic_version'
                 and nspname <> all(%s) and not starts_with(nspname, 'pg_') order by 1"""
    with store.connect() as connection:
        return [name for (name,) in connection.execute(query, [[*SCHEMAS, "information_schema"]])]


def _fill(archive: ZipFile, connection: Connection, home: Path) -> Manifest:
    tables = [_dump(archive, connection, *table) for table in data_tables(connection).items()]
    files = connection.execute("select path, sha256 from ctg.signal_file order by path").fetchall()
    for name, sha256 in files:
        archive.writestr(name, _intact_file(home, name, sha256), ZIP_STORED)
    manifest = Manifest(__version__, str(read_state(connection).revision), tables, len(files))
    archive.writestr(MANIFEST, manifest.to_json())
    return manifest


def _dump(archive: ZipFile, connection: Connection, table: str, columns: list[str]) -> TableDump:
    checksum = hashlib.sha256()
    member = archive.open(member_name(table), "w", force_zip64=True)
    with io.BufferedWriter(member, BUFFER_BYTES) as output, connection.cursor() as cursor:
        with cursor.copy(copy_target(table, columns) + SQL(" to stdout")) as copy:
            for row in copy:
                checksum.update(row)
                output.write(row)
        return TableDump(table, columns, cursor.rowcount, checksum.hexdigest())


def _intact_file(home: Path, name: str, sha256: str) -> bytes:
    try:
        if not is_signal_path(name):
            problem = "is outside the signals folder"
        elif hashlib.sha256(data := (home / name).read_bytes()).hexdigest() == sha256:
            return data
        else:
            problem = "does not match its checksum"
    except OSError as error:
        problem = f"cannot be read ({error.strerror})"
    raise CtgdbError(f"No backup was written: the signal file {name} {problem}. Run `ctgdb verify`.")
