"""Writing a backup."""

import hashlib
import io
import json
import os
from dataclasses import asdict
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from psycopg.sql import SQL

from ... import __version__
from ...errors import CtgdbError
from ..connection import Connection, share_sessions
from ..durable import sync
from ..home import SIGNALS, is_signal_path
from ..store import Store, no_database
from ..upgrade.revisions import read_state
from .archive import (
    DEFINITIONS,
    MANIFEST,
    QUALIFIED_NAMES,
    SESSION,
    Manifest,
    TableDump,
    copy_target,
    data_tables,
    member_name,
)
from .definitions import read_definitions
from .pg_dump import dump_entries
from .trust import remember_if_own

BUFFER_BYTES = 1 << 20  # COPY hands over a row at a time, which is too little to compress quickly

# Tables and sequences of which this role cannot read every row. Row security would hide some in silence.
_UNREADABLE = """
    select c.oid::regclass::text from pg_class c join pg_namespace n on n.oid = relnamespace
    where relkind in ('r', 'p', 'S') and nspname <> 'information_schema' and not starts_with(nspname, 'pg_')
      and (not has_schema_privilege(n.oid, 'usage') or not has_table_privilege(c.oid, 'select')
           or row_security_active(c.oid))
    order by 1
"""
_SEQUENCES = "select oid::regclass::text from pg_class where relkind = 'S' and relpersistence <> 't' order by 1"
_NOT_CARRIED = """
    select 'large objects: save them with pg_dump' from pg_largeobject_metadata
    union select 'the user mapping for ' || srvname || ': it may hold a password' from pg_user_mappings
    union select 'publication ' || pubname || ': it belongs to this server' from pg_publication
    union select 'subscription ' || subname || ': it belongs to this server' from pg_subscription
          where subdbid = (select oid from pg_database where datname = current_database())
"""


def write_backup(store: Store, path: Path) -> Manifest:
    """Copy the database and the signal files that it lists, while no ingest runs. `path` must be new."""
    if store.state().database_guid is None:
        raise no_database(store.name)
    if path.exists():
        raise CtgdbError(f"{path} exists already. Choose another name: a backup never replaces a file.")
    if path.resolve().is_relative_to(store.home / SIGNALS):
        raise CtgdbError(f"A backup cannot lie in {store.home / SIGNALS}, where ctgdb deletes what it does not list.")
    partial = path.with_name(f"{path.name}.partial")
    with store.exclusive(), store.connect() as connection:
        with store.connect() as other:
            if share_sessions(connection, other):
                raise CtgdbError(
                    "A backup runs pg_dump, whose settings a pooler in transaction mode would pass on to its other "
                    "clients. Give the --url of the server itself."
                )
        connection.execute("begin isolation level repeatable read")
        connection.execute(SESSION)
        connection.execute(QUALIFIED_NAMES)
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
        remember_if_own(connection, manifest)
    return manifest


def _fill(archive: ZipFile, connection: Connection, home: Path) -> Manifest:
    unreadable = [name for (name,) in connection.execute(_UNREADABLE)]
    role = connection.info.user
    if needed := sorted(data_tables(connection).keys() & unreadable):
        raise CtgdbError(f"No backup was written: {role} may not read every row of {needed[0]}. Back up as its owner.")
    left_out = [f"{name}: {role} may not read all of it" for name in unreadable]
    left_out += sorted(what for (what,) in connection.execute(_NOT_CARRIED))
    try:
        entries = dump_entries(connection, unreadable)
    except CtgdbError as error:
        entries = []
        left_out.append(f"the definitions of users' own tables, views and functions: {error}")
    definitions = json.dumps([asdict(found) for found in read_definitions(connection, entries)], indent=1).encode()
    archive.writestr(DEFINITIONS, definitions)
    everything = data_tables(connection, everyones=True)
    tables = [_dump(archive, connection, name, everything[name]) for name in everything if name not in unreadable]
    sequences = {
        name: connection.execute(SQL("select last_value, is_called from {}").format(SQL(name))).fetchall()[0]
        for (name,) in connection.execute(_SEQUENCES)
        if name not in unreadable
    }
    files = connection.execute("select path, sha256 from ctg.signal_file order by path").fetchall()
    for name, sha256 in files:
        archive.writestr(name, _intact_file(home, name, sha256), ZIP_STORED)
    revision, checksum = str(read_state(connection).revision), hashlib.sha256(definitions).hexdigest()
    manifest = Manifest(__version__, revision, tables, len(files), checksum, sequences, left_out)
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
