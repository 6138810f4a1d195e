"""Bringing the database's EARLY tables into line with a snapshot."""

import pyarrow as pa
from sqlalchemy import Connection

from ctgdb.schema.early.fields import EarlyTable
from ctgdb.schema.early.tables import DECLARATIONS

from ..clinical.snapshot import Snapshot
from .copy import copy_table

_MANY_ROWS = 1000  # from here on the planner needs statistics, and gathering them is cheap by comparison


def load_snapshot(connection: Connection, snapshot: Snapshot) -> list[str]:
    """Make the rows of the snapshot's infants equal to it, and delete its removed GUIDs, in the caller's transaction.

    Other infants are left alone, and so are rows that are already right. Delete a removed infant's tracings first.
    Returns the GUIDs that were deleted.
    """
    infants = snapshot.tables["infant"].select(["infant_guid"])
    _stage(connection, "staged_infants", "infant", infants)
    known = _run(connection, "select from early.infant join staged_infants using (infant_guid) limit 1")
    for name, table in DECLARATIONS.items():
        rows = snapshot.tables[name]
        if not known and table.grain != "mother":
            copy_table(connection, f"early.{name}", rows)
            continue
        _stage(connection, "staged", name, rows)
        if table.grain == "many":
            _replace_changed(connection, table)
        else:
            _upsert(connection, table)
        _run(connection, "drop table pg_temp.staged")
    _run(connection, "drop table pg_temp.staged_infants")
    removed: list[str] = []
    for table_name, key, guids in (
        ("infant", "infant_guid", snapshot.removed_infants),
        ("maternal", "mother_guid", snapshot.removed_mothers),
    ):
        statement = f"delete from early.{table_name} where {key} = any(%s::uuid[]) returning {key}::text"
        removed += connection.exec_driver_sql(statement, (guids,)).scalars()
    return removed


def _run(connection: Connection, statement: str) -> int:
    """Returns the number of rows. Statements here are built from declared names only."""
    return connection.exec_driver_sql(statement).rowcount


def _stage(connection: Connection, staged: str, like: str, rows: pa.Table) -> None:
    _run(connection, f"create temp table {staged} as select {', '.join(rows.column_names)} from early.{like} limit 0")
    copy_table(connection, staged, rows)
    if rows.num_rows >= _MANY_ROWS:
        _run(connection, f"analyze {staged}")


def _upsert(connection: Connection, table: EarlyTable) -> None:
    """Update in place, since tracings refer to the infant, and only the rows that differ."""
    key, *others = (*table.keys, *(field.name for field in table.fields))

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
    columns = ", ".join((*table.keys, *(field.name for field in table.fields)))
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
