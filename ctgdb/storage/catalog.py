"""The tables and views as the database describes them: the source of both data dictionaries."""

from dataclasses import dataclass
from itertools import groupby

from ..vocabulary import SCHEMAS
from .connection import Connection

_COLUMNS = """
    select
        nspname || '.' || relname, relkind = 'v', coalesce(obj_description(c.oid, 'pg_class'), ''),
        attname, format_type(atttypid, null), coalesce(col_description(c.oid, attnum), ''), not attnotnull,
        exists (select from pg_constraint where conrelid = c.oid and contype = 'p' and attnum = any(conkey)),
        (select min(p.relnamespace::regnamespace || '.' || p.relname) from pg_constraint join pg_class as p
            on p.oid = confrelid where conrelid = c.oid and attnum = any(conkey) and contype = 'f')
    from pg_class as c join pg_namespace as n on n.oid = c.relnamespace join pg_attribute on attrelid = c.oid
    where nspname = any(%(schemas)s) and relkind in ('r', 'v') and attnum > 0 and not attisdropped
        and relname <> 'alembic_version'
    order by array_position(%(schemas)s, nspname), relkind, relname collate "C", attnum
"""


@dataclass(frozen=True)
class Column:
    name: str
    type: str  # as SQL writes it
    comment: str
    nullable: bool = True
    is_key: bool = False
    parent: str | None = None  # the table that it refers to


@dataclass(frozen=True)
class Relation:
    name: str  # with its schema
    is_view: bool
    comment: str
    columns: tuple[Column, ...]


def read_catalog(connection: Connection) -> dict[str, Relation]:
    """By name, a schema at a time, tables before views."""
    rows = connection.execute(_COLUMNS, {"schemas": list(SCHEMAS)})
    return {
        name: Relation(name, is_view, comment, tuple(Column(*row[3:]) for row in own))
        for (name, is_view, comment), own in groupby(rows, key=lambda row: row[:3])
    }
