"""The SQL that makes a database's objects, one definition an object.

A backup holds the definitions of all objects, and does not tell ctgdb's from its users'. A restore runs the migrations,
and then each definition whose key the database still lacks. So an object of any kind comes back, whoever made it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from ...vocabulary import SCHEMAS
from ..connection import Connection
from ..rights import UNCLAIMED
from ..statements import split_statements
from .pg_dump import DumpEntry

# These would slow down, refuse or change the rows as they load.
_AFTER_ROWS = ("CONSTRAINT", "INDEX", "INDEX ATTACH", "TRIGGER", "RULE", "POLICY", "ROW SECURITY")
# Their CREATE is followed by settings, each run on its own, as a server may lack one and still take the object.
_WITH_SETTINGS = ("TABLE", "FOREIGN TABLE", "MATERIALIZED VIEW")
_HOLDS_PASSWORD = "USER MAPPING"

_KEYS = """
    select classid, objid, type || ' ' || identity
    from (select classid, objid from pg_depend
          union select tableoid, oid from pg_namespace union select tableoid, oid from pg_extension) as objects,
         pg_identify_object(classid, objid, 0)
    where objid >= 16384 and identity is not null or classid = 'pg_namespace'::regclass
"""
_ROW_SECURITY = "select 'row security of table ' || oid::regclass from pg_class where relrowsecurity"

# pg_dump writes a table's columns and checks inside CREATE TABLE, which is of no use where a migration made the table.
# Each row is a part of a table: its key, the SQL to add it and to remove it, and whether it follows the rows.
_PARTS = """
    with tables as (
        select c.oid, c.oid::regclass::text as name, 'alter table ' || c.oid::regclass as alter_table
        from pg_class c join pg_namespace n on n.oid = relnamespace where nspname = any(%s) and relkind = 'r'
    ), columns as (
        select tables.*, attnum, attnotnull, attgenerated, quote_ident(attname) as col,
               name || '.' || quote_ident(attname) as path, format_type(atttypid, atttypmod) as type,
               case when attcollation <> typcollation then ' collate ' || attcollation::regcollation end as collated,
               pg_get_expr(adbin, adrelid) as expression, col_description(attrelid, attnum) as comment
        from tables join pg_attribute on attrelid = tables.oid join pg_type t on t.oid = atttypid
             left join pg_attrdef on (adrelid, adnum) = (attrelid, attnum)
        where attnum > 0 and not attisdropped
    )
    select name, key, adding, removing, after_rows from (
        select name, attnum, part.* from columns, lateral (values
            (1, 'column ' || path,
             concat(alter_table, ' add ', col, ' ', type, collated,
                    case when attgenerated <> '' then ' generated always as (' || expression || ') stored' end),
             null, false),
            (2, case when attgenerated = '' then 'type ' || type || ' of ' || path end,
             concat(alter_table, ' alter ', col, ' type ', type, collated, ' using null'), null, false),
            (3, case when attnotnull then 'not null of ' || path end,
             concat(alter_table, ' alter ', col, ' set not null'),
             concat(alter_table, ' alter ', col, ' drop not null'), false),
            (4, case when expression is not null and attgenerated = '' then 'default value for ' || path end,
             concat(alter_table, ' alter ', col, ' set default ', expression), null, false),
            (5, case when comment is not null then 'comment on ' || path end,
             concat('comment on column ', path, ' is ', quote_literal(comment)), null, false)
        ) as part (step, key, adding, removing, after_rows)
        union all
        select name, null, 6, concat('table constraint ', quote_ident(conname), ' on ', name),
               concat(alter_table, ' add constraint ', quote_ident(conname), ' ', pg_get_constraintdef(k.oid)),
               concat(alter_table, ' drop constraint ', quote_ident(conname)), true
        from tables join pg_constraint k on conrelid = tables.oid where contype in ('c', 'f', 'p', 'u', 'x')
        union all
        select name, null, 7, 'index ' || indexrelid::regclass, pg_get_indexdef(indexrelid),
               'drop index ' || indexrelid::regclass, true
        from tables join pg_index on indrelid = tables.oid
        where indisunique and not exists (select from pg_constraint where conindid = indexrelid and contype <> 'f')
    ) as parts where key is not null order by name, attnum, step, key
"""

# What pg_dump leaves to the data and the rights. Each row has the key of an object, and SQL to run once it is made.
_FINISHING = """
    select 'materialized view ' || oid::regclass, 'refresh materialized view ' || oid::regclass
    from pg_class where relkind = 'm' and relispopulated
    union all
    select type || ' ' || identity, 'revoke execute on routine ' || identity || ' from public'
    from pg_proc, pg_identify_object(tableoid, oid, 0) where prosecdef
    union all
    select 'schema ' || quote_ident(nspname), concat('comment on schema ', quote_ident(nspname), ' is ', %s::text)
    from pg_namespace n join pg_roles r on rolname = nspname
    where has_schema_privilege(r.oid, n.oid, 'create') and obj_description(n.oid, 'pg_namespace') is null
"""


@dataclass(frozen=True)
class Definition:
    key: str  # the object's kind and name, such as "view ann.cohort". A comment has the key of its object
    sql: str
    after_rows: bool = False
    part_of: str | None = None  # the key of a table whose own definition includes this one
    is_setting: bool = False  # whether it only adjusts its object, which stands without it


@dataclass(frozen=True)
class Part:
    """A column, constraint or the like of a table in one of ctgdb's schemas."""

    definition: Definition
    removing: str | None  # SQL; None if the part cannot stand in the way of any row


def read_parts(connection: Connection) -> list[Part]:
    rows = connection.execute(_PARTS, [list(SCHEMAS)])
    return [Part(Definition(key, sql, late, f"table {table}"), removing) for table, key, sql, removing, late in rows]


def read_keys(connection: Connection) -> set[str]:
    """The keys of all that the database has."""
    keys = {key for *_, key in connection.execute(_KEYS)} | {key for (key,) in connection.execute(_ROW_SECURITY)}
    return keys | {part.definition.key for part in read_parts(connection)}


def read_definitions(connection: Connection, entries: list[DumpEntry]) -> list[Definition]:
    dumped = list(_dumped(connection, entries))
    place = {definition.key: number for number, definition in enumerate(dumped)}
    parts = [part.definition for part in read_parts(connection) if part.definition.key not in place]
    finishing = connection.execute(_FINISHING, [f"'{UNCLAIMED}'"])
    # A part stands where its table does: after the types that it needs, and before the views that need it.
    placed = [*enumerate(dumped), *((place.get(str(part.part_of), 0), part) for part in parts)]
    ordered = [definition for _, definition in sorted(placed, key=lambda pair: pair[0])]
    return [*ordered, *(Definition(key, sql, after_rows=True) for key, sql in finishing if key in place)]


def _dumped(connection: Connection, entries: list[DumpEntry]) -> Iterator[Definition]:
    by_address = {(catalog, oid): key for catalog, oid, key in connection.execute(_KEYS)}
    by_number = {entry.number: by_address.get(entry.address) for entry in entries}
    for entry in entries:
        key = by_number[entry.number] or by_number.get(entry.parent) or f"{entry.kind.lower()} {entry.name}"
        if entry.kind == "ROW SECURITY":
            key = f"row security of {key}"
        if entry.kind in _WITH_SETTINGS:
            yield from (Definition(key, sql, is_setting=n > 0) for n, sql in enumerate(split_statements(entry.sql)))
        elif entry.kind != _HOLDS_PASSWORD:
            yield Definition(key, entry.sql, entry.kind.endswith(_AFTER_ROWS))
