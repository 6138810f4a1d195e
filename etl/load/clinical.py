"""Bringing the database's EARLY tables into line with a snapshot."""

from collections.abc import Iterable

import pyarrow as pa
from psycopg.sql import SQL, Identifier

from ctgdb.early.additions import INFANT_EXTRA
from ctgdb.early.fields import EarlyTable, Field
from ctgdb.storage.connection import Connection

from ..clinical.snapshot import Snapshot, declarations
from .copy import copy_table

_SQL_TYPES = {"flag": "boolean", "word": "text", "number": "double precision", "time": "double precision"}
_EXTRA_MARK = " Declared in export.toml."  # ends the comment of an extra, and so tells it from a user's own column
_EXTRA_COLUMNS = """
    select attname, format_type(atttypid, null), col_description(attrelid, attnum) from pg_attribute
    where attrelid = 'early.infant_extra'::regclass and attnum > 0 and not attisdropped
"""


def load_snapshot(connection: Connection, snapshot: Snapshot) -> list[str]:
    """Make the rows of the snapshot's infants equal to it, and delete its removed GUIDs, in the caller's transaction.

    Other infants are left alone, and so are rows that are already right. Delete a removed infant's tracings first.
    Returns the GUIDs that were deleted.
    """
    tables = declarations(snapshot.extras or {})
    if snapshot.extras is not None:
        _define_extras(connection, tables[INFANT_EXTRA.name].fields)
    if snapshot.tables["infant"].num_rows:
        _load_rows(connection, snapshot, tables.values())
    removed: list[str] = []
    for table_name, key, guids in (
        ("infant", "infant_guid", snapshot.removed_infants),
        ("maternal", "mother_guid", snapshot.removed_mothers),
    ):
        statement = f"delete from early.{table_name} where {key} = any(%s::uuid[]) returning {key}::text"
        removed += [guid for (guid,) in connection.execute(statement, [guids], prepare=False)]
    return removed


def _load_rows(connection: Connection, snapshot: Snapshot, tables: Iterable[EarlyTable]) -> None:
    _stage(connection, "staged_infants", "infant", snapshot.tables["infant"].select(["infant_guid"]))
    known = _run(connection, "select from early.infant join staged_infants using (infant_guid) limit 1")
    for table in tables:
        rows = snapshot.tables[table.name]
        if not known and table.grain != "mother":
            copy_table(connection, f"early.{table.name}", rows)
            continue
        _stage(connection, "staged", table.name, rows)
        if table.name == INFANT_EXTRA.name:
            unlisted = "select infant_guid from staged_infants except select infant_guid from staged"
            _run(connection, f"delete from early.{table.name} where infant_guid in ({unlisted})")
        if table.grain == "many":
            _replace_changed(connection, table)
        elif rows.num_rows:
            _upsert(connection, table)
        _run(connection, "drop table pg_temp.staged")
    _run(connection, "drop table pg_temp.staged_infants")


def _define_extras(connection: Connection, fields: Iterable[Field]) -> None:
    """Give early.infant_extra the vault's columns. Altering it waits for its readers, so it is done only if need be."""
    held = {name: (kind, comment or "") for name, kind, comment in connection.execute(_EXTRA_COLUMNS)}
    wanted = {field.name: (_SQL_TYPES[field.kind], field.comment + _EXTRA_MARK) for field in fields}

    def run(statement: str, name: str, *values: str) -> None:
        connection.execute(SQL(statement).format(Identifier(name), *values))

    for name, (kind, comment) in list(held.items()):
        if comment.endswith(_EXTRA_MARK) and wanted.get(name, ("",))[0] != kind:
            run("alter table early.infant_extra drop {}", name)
            del held[name]
    for name, (kind, comment) in wanted.items():
        if name not in held:
            run(f"alter table early.infant_extra add {{}} {kind}", name)
        if held.get(name) != (kind, comment):
            run("comment on column early.infant_extra.{} is {}", name, comment)


def _quoted(names: Iterable[str]) -> list[str]:
    """An extra's name is letters, digits and underscores, but it may be a word of SQL."""
    return [f'"{name}"' for name in names]


def _run(connection: Connection, statement: str) -> int:
    """Returns the number of rows. Statements here are built from declared names only."""
    return connection.execute(statement).rowcount


def _stage(connection: Connection, staged: str, like: str, rows: pa.Table) -> None:
    columns = ", ".join(_quoted(rows.column_names))
    _run(connection, f"create temp table {staged} as select {columns} from early.{like} limit 0")
    copy_table(connection, staged, rows)
    _run(connection, f"analyze {staged}")  # or the planner scans every stored row to match a few


def _upsert(connection: Connection, table: EarlyTable) -> None:
    """Update in place, since tracings refer to the infant, and only the rows that differ."""
    key, *others = _quoted((*table.keys, *(field.name for field in table.columns)))

    def row(owner: str) -> str:
        return ", ".join(f"{owner}.{column}" for column in others)

    _run(
        connection,
        f"""insert into early.{table.name} ({key}, {", ".join(others)})
        select staged.{key}, {row("staged")} from staged left join early.{table.name} as stored using ({key})
        where stored.{key} is null or ({row("stored")}) is distinct from ({row("staged")})
        on conflict ({key}) do update set ({", ".join(others)}) = row({row("excluded")})""",
    )


def _replace_changed(connection: Connection, table: EarlyTable) -> None:
    """These rows have no key, so an infant with any difference has all of them replaced."""
    columns = ", ".join((*table.keys, *(field.name for field in table.columns)))
    _run(
        connection,
        f"""with changed as materialized (
            select distinct infant_guid from (
                select {columns}, 1 as side from staged
                union all
                select {columns}, -1 from early.{table.name} join staged_infants using (infant_guid)
            ) as both_sides
            group by {columns} having sum(side) <> 0
        ), deleted as (
            delete from early.{table.name} where infant_guid in (select infant_guid from changed)
        )
        insert into early.{table.name} ({columns}) select {columns} from staged join changed using (infant_guid)""",
    )
