"""Finding GUIDs in the tables that users have made, which a withdrawal cannot clear."""

from collections.abc import Collection

import psycopg
from psycopg import sql

from ctgdb.storage.store import Store

_TABLES = """
select n.nspname::text, c.relname::text from pg_class as c join pg_namespace as n on n.oid = c.relnamespace
where c.relkind in ('r', 'm') and c.relispopulated and n.nspname !~ '^pg_|^information_schema$' order by 1, 2
"""
# The whole row is searched as text, so a GUID is found in a column of any type, with or without its hyphens.
_HOLDS = """
select exists (
    select from {} as t, regexp_matches(replace(lower((t.*)::text), '-', ''), '[0-9a-f]{{32,}}', 'g') as found
    where found[1] = any(%(guids)s) or (length(found[1]) > 32 and found[1] ~ array_to_string(%(guids)s, '|')))
"""


def describe_copies(store: Store, guids: Collection[str]) -> list[str]:
    """A line for the users' tables that hold any of the GUIDs, and one for those that could not be searched."""
    from ctgdb.schema import metadata  # few runs get here, and the others need no SQLAlchemy

    holding, unsearched = [], []
    wanted = {"guids": [guid.replace("-", "") for guid in guids]}
    with store.connect() as connection:
        for schema, name in connection.execute(_TABLES).fetchall() if guids else ():
            if f"{schema}.{name}" in metadata.tables or name == "alembic_version":
                continue
            try:
                query = sql.SQL(_HOLDS).format(sql.Identifier(schema.replace("%", "%%"), name.replace("%", "%%")))
                with connection.transaction():
                    connection.execute("set local row_security = off")  # a policy then fails, rather than hide rows
                    if connection.execute(query, wanted).fetchall()[0][0]:
                        holding.append(f"{schema}.{name}")
            except (psycopg.errors.InsufficientPrivilege, psycopg.errors.UndefinedTable):
                unsearched.append(f"{schema}.{name}")
    told = {
        "These users' tables still hold removed GUIDs, and their owners must delete those rows": holding,
        "These users' tables may hold removed GUIDs, but you have no right to search them": unsearched,
    }
    return [f"{text}: {', '.join(names)}" for text, names in told.items() if names]
