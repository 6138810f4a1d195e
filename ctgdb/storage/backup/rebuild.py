"""Giving a newly migrated database a backup's definitions and rows."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import BadZipFile, ZipFile

import psycopg
from psycopg.sql import SQL, Identifier

from ...errors import CtgdbError
from ..connection import Connection, cause
from .archive import Manifest, TableDump, copy_target, data_tables, member_name, read_saved_definitions, require
from .definitions import Definition, read_keys, read_parts
from .trust import check_trust

CHUNK_BYTES = 1 << 20

_FOREIGN_KEYS = """select conrelid::regclass::text, conname, pg_get_constraintdef(oid) from pg_constraint
                   where contype = 'f' and conrelid = any(%s::regclass[])"""
_TRIGGERS = """select tgrelid::regclass::text, tgname from pg_trigger
               where not tgisinternal and tgenabled = 'O' and tgrelid = any(%s::regclass[])"""
_SERIALS = """select pg_get_serial_sequence(%(table)s, name), name from unnest(%(columns)s::text[]) name
              where pg_get_serial_sequence(%(table)s, name) is not null"""
_SET_SEQUENCE = "select setval(oid, %s, %s) from pg_class where relkind = 'S' and oid::regclass::text = %s"


def rebuild(connection: Connection, archive: ZipFile, manifest: Manifest, *, trusted: bool) -> list[str]:
    """Returns what could not be restored, each with its cause. Only a fault in ctgdb's own tables stops the rest."""
    saved = read_saved_definitions(archive, manifest)
    dumps = {dump.name: dump for dump in manifest.tables}
    ours = list(data_tables(connection))
    if lacking := [table for table in ours if table not in dumps and not saved]:
        raise BadZipFile(f"its manifest lacks {lacking[0]}")
    ours = [table for table in ours if table in dumps]
    present = read_keys(connection)
    missing = [d for d in saved if d.key not in present and (d.part_of is None or d.part_of in present)]
    if not trusted:
        check_trust(connection, manifest, missing)
    if taken := [name for name in dumps if name not in ours and f"table {name}" in present]:
        raise CtgdbError(f"The database already has the backup's table {taken[0]}. Restore into an empty database.")

    connection.execute("set local check_function_bodies = off")  # a body may name a table that is made after it
    left_out = _drop_parts_not_in(connection, saved)
    with _unchecked(connection, ours):
        connection.execute(SQL("truncate {} cascade").format(SQL(", ").join(map(SQL, ours))))  # rows of migrations
        waiting = _define(connection, [definition for definition in missing if not definition.after_rows])
        left_out += _load_tables(connection, archive, manifest, ours)
    failed = _define(connection, [*(definition for definition in missing if definition.after_rows), *waiting])
    causes = {"a setting of " * d.is_setting + d.key: why for d, why in reversed(failed.items())}
    return left_out + [f"{key}: {why}" for key, why in sorted(causes.items())]


def _drop_parts_not_in(connection: Connection, saved: list[Definition]) -> list[str]:
    """Drop the constraints that a user had dropped, as the backup's rows may break them."""
    keys, tables = {definition.key for definition in saved}, {definition.part_of for definition in saved}
    dropped = [
        Definition(part.definition.key, part.removing)
        for part in read_parts(connection)
        if part.removing and part.definition.part_of in tables and part.definition.key not in keys
    ]
    return [f"the removal of {definition.key}: {why}" for definition, why in _define(connection, dropped).items()]


def _define(connection: Connection, definitions: list[Definition]) -> dict[Definition, str]:
    """Run each, and again while others succeed, as it may need them. Returns those that fail, with the cause."""
    while True:
        failed = {}
        for definition in definitions:
            try:
                with connection.transaction():
                    connection.execute(definition.sql)
            except psycopg.Error as error:
                failed[definition] = _cause_unless_fatal(error)
        if len(failed) in (0, len(definitions)):
            return failed
        definitions = list(failed)


def _cause_unless_fatal(error: psycopg.Error) -> str:
    """A lost server or a full disk (SQLSTATE classes 08, 53, 57 and 58) is no fault of one object."""
    if error.sqlstate is None or error.sqlstate.startswith(("08", "53", "57", "58")):
        raise error
    return cause(error)


@contextmanager
def _unchecked(connection: Connection, tables: list[str]) -> Iterator[None]:
    """Load rows without triggers, and check each foreign key once at the end, which is quicker and needs no order."""
    keys = connection.execute(_FOREIGN_KEYS, [tables]).fetchall()
    triggers = connection.execute(_TRIGGERS, [tables]).fetchall()

    def alter(table: str, action: str, name: str, rule: str = "") -> None:
        connection.execute(SQL("alter table {} {} {} {}").format(SQL(table), SQL(action), Identifier(name), SQL(rule)))

    for table, name, _ in keys:
        alter(table, "drop constraint", name)
    for table, name in triggers:
        alter(table, "disable trigger", name)
    yield
    for table, name in triggers:
        alter(table, "enable trigger", name)
    for table, name, rule in keys:
        alter(table, "add constraint", name, rule)


def _load_tables(connection: Connection, archive: ZipFile, manifest: Manifest, ours: list[str]) -> list[str]:
    tables = data_tables(connection, everyones=True)
    left_out = []
    for dump in sorted(manifest.tables, key=lambda dump: dump.name not in ours):
        stays = f"the rows of {dump.name}, which stay in the backup"
        if dump.name not in tables:
            left_out.append(f"{stays}: there is no such table")
            continue
        try:
            with connection.transaction():
                for column in dump.columns:
                    if column not in tables[dump.name]:
                        connection.execute(SQL("alter table {} add {} text").format(SQL(dump.name), Identifier(column)))
                        left_out.append(f"the type of {dump.name}.{column}: its values are kept as text")
                _load(connection, archive, dump)
                if not manifest.sequences:
                    _continue_serials(connection, dump)
        except psycopg.Error as error:
            if dump.name in ours:
                raise
            left_out.append(f"{stays}: {_cause_unless_fatal(error)}")
    for name, (value, is_called) in manifest.sequences.items():
        connection.execute(_SET_SEQUENCE, [value, is_called, name])
    return left_out


def _load(connection: Connection, archive: ZipFile, dump: TableDump) -> None:
    name = member_name(dump.name)
    require(archive, name)
    checksum = hashlib.sha256()
    with archive.open(name) as member, connection.cursor() as cursor:
        with cursor.copy(copy_target(dump.name, dump.columns) + SQL(" from stdin")) as copy:
            while chunk := member.read(CHUNK_BYTES):
                checksum.update(chunk)
                copy.write(chunk)
        if checksum.hexdigest() != dump.sha256 or cursor.rowcount != dump.rows:
            raise BadZipFile(f"{name} does not match its checksum")
    connection.execute(SQL("analyze {}").format(SQL(dump.name)))


def _continue_serials(connection: Connection, dump: TableDump) -> None:
    """Format 1 does not say where its sequences stood, so each goes on from its column's greatest value."""
    for sequence, column in connection.execute(_SERIALS, {"table": dump.name, "columns": dump.columns}).fetchall():
        query = SQL("select setval({}, max({})) from {}").format(sequence, Identifier(column), SQL(dump.name))
        connection.execute(query)
