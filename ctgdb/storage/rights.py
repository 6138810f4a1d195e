"""An analyst's rights: read everything, and write only their own rows and in a scratch schema of their own.

A table that analysts may write has the trigger `own_rows`, and those triggers are the one list of such tables. Row
security would do less: it skips another's rows in silence, and refuses an analyst's COPY and backup.
"""

from collections.abc import Sequence

import psycopg
from psycopg.sql import SQL, Identifier, Literal

from ..errors import CtgdbError
from ..vocabulary import SCHEMAS
from .connection import Connection, cause

LONGEST_NAME_BYTES = 63  # PostgreSQL would silently cut a longer one, perhaps to someone else's
RESERVED = (*SCHEMAS, "public", "information_schema")
UNCLAIMED = "A restored scratch schema. `ctgdb db grant` gives it back to its analyst."  # the schema's comment

_READ_SCHEMA = """
    grant usage on schema {schema} to {role};
    grant select on all tables in schema {schema} to {role};
    alter default privileges for role {owner} in schema {schema} grant select on tables to {role}
"""
_ANALYSTS_TABLES = """
    select tgrelid::regclass from pg_trigger join pg_class t on t.oid = tgrelid
    where tgname = 'own_rows' and relnamespace::regnamespace::text = any(%(schemas)s)
"""
# The roles that `grant_analyst` of any release was run for: they read future tables, and have a scratch schema.
_ANALYSTS = """
    select distinct rolname
    from pg_default_acl, aclexplode(defaclacl)
         join pg_roles r on r.oid = grantee join pg_namespace n on nspname = rolname
    where defaclnamespace = 'ctg'::regnamespace and has_schema_privilege(r.oid, n.oid, 'create')
"""
_CAN_WRITE = f"""
    select from pg_class c join pg_namespace n on n.oid = c.relnamespace
    where nspname = any(%(schemas)s) and relkind in ('r', 'p')
      and (pg_has_role(%(role)s, relowner, 'member') or has_table_privilege(%(role)s, c.oid, 'truncate')
           or c.oid not in ({_ANALYSTS_TABLES})
              and (has_table_privilege(%(role)s, c.oid, 'delete')
                   or has_any_column_privilege(%(role)s, c.oid, 'insert, update')))
"""
_OWNED = """
    select type, identity
    from pg_depend, pg_identify_object(classid, objid, 0)
    where refclassid = 'pg_namespace'::regclass and refobjid = quote_ident(%s)::regnamespace
      and type in ('table', 'view', 'materialized view', 'sequence', 'function', 'procedure', 'type')
    order by type = 'sequence'
"""


def grant_analyst(connection: Connection, role: str, password: str | None = None) -> bool:
    """Give a role an analyst's rights in this database, all or none. True if the role had to be created.

    The rights go to the role itself. A shared group role would span the server, and so every ctgdb database on it.
    """
    if not role.isprintable() or not 0 < len(role.encode()) <= LONGEST_NAME_BYTES:
        raise CtgdbError(f"A role's name is 1 to {LONGEST_NAME_BYTES} bytes of printable text.")
    if role in RESERVED or role.startswith("pg_"):
        raise CtgdbError(f"An analyst cannot be called {role}, as their scratch schema takes the same name.")
    try:
        with connection.transaction():
            owner = _owner(connection)
            created = not connection.execute("select from pg_roles where rolname = %s", [role]).fetchall()
            if created:
                _create_role(connection, role)
            if connection.execute(_CAN_WRITE, {"role": role, "schemas": list(SCHEMAS)}).fetchall():
                raise CtgdbError(f"The role {role} can already change the data, so it cannot be an analyst.")
            if password:
                set_password(connection, role, password)
            _grant_reading(connection, role, owner)
            _grant_writing(connection, role)
            _give_scratch_schema(connection, role)
    except psycopg.Error as error:
        raise CtgdbError(f"Cannot make {role} an analyst, so nothing was changed: {cause(error)}") from None
    return created


def let_analysts_write(connection: Connection, table: str, *, parent: str = "", key: Sequence[str] = ()) -> None:
    """For a migration: let every analyst, present and future, write their own rows of a table.

    A row is its `owner`'s. Without that column, it is that of the row of `parent` with the same `key` columns.
    """
    arguments = SQL(", ").join(map(Literal, [parent, *key] if parent else []))
    trigger = """create trigger own_rows before insert or update or delete on {}
                 for each row execute function ctg.keep_to_own_rows({})"""
    connection.execute(SQL(trigger).format(Identifier(*table.split(".")), arguments))
    for (role,) in connection.execute(_ANALYSTS).fetchall():
        _grant_writing(connection, role)


def set_password(connection: Connection, role: str, password: str) -> None:
    """Only the hash is sent, so that no server log can hold the password."""
    hashed = connection.pgconn.encrypt_password(password.encode(), role.encode(), b"scram-sha-256").decode()
    connection.execute(SQL("alter role {} password {}").format(Identifier(role), Literal(hashed)))


def _owner(connection: Connection) -> str:
    query = "select pg_get_userbyid(nspowner), pg_has_role(nspowner, 'usage') from pg_namespace where nspname = 'ctg'"
    [(owner, acting)] = connection.execute(query)
    if not acting:  # GRANT would only warn
        raise CtgdbError(f"Only the database's owner, {owner}, can grant access to it.")
    return str(owner)


def _create_role(connection: Connection, role: str) -> None:
    try:
        connection.execute(SQL("create role {} login").format(Identifier(role)))
    except psycopg.errors.InsufficientPrivilege:
        raise CtgdbError(
            f"There is no role {role}, and you may not create one. Ask the server's administrator for it, "
            "then run this again."
        ) from None


def _grant_reading(connection: Connection, role: str, owner: str) -> None:
    names = {"role": Identifier(role), "owner": Identifier(owner), "database": Identifier(connection.info.dbname)}
    connection.execute(SQL("grant connect on database {database} to {role}").format(**names))
    if connection.execute(
        "select from pg_tables where (schemaname, tablename) = ('public', 'alembic_version')"
    ).rowcount:
        connection.execute(SQL("grant usage on schema public to {role}").format(**names))
        connection.execute(SQL("grant select on public.alembic_version to {role}").format(**names))
    for schema in SCHEMAS:
        connection.execute(SQL(_READ_SCHEMA).format(schema=Identifier(schema), **names))


def _grant_writing(connection: Connection, role: str) -> None:
    for (table,) in connection.execute(_ANALYSTS_TABLES, {"schemas": list(SCHEMAS)}).fetchall():
        connection.execute(SQL("grant insert, update, delete on {} to {}").format(SQL(table), Identifier(role)))


def _give_scratch_schema(connection: Connection, role: str) -> None:
    """Named as the role, which puts it first in their search path."""
    query = """select has_schema_privilege(%(role)s, oid, 'create'), obj_description(oid, 'pg_namespace')
               from pg_namespace where nspname = %(role)s"""
    found = connection.execute(query, {"role": role}).fetchone()
    if not found:
        connection.execute(SQL("create schema {}").format(Identifier(role)))
    elif found[1] == UNCLAIMED:
        connection.execute(SQL("comment on schema {} is null").format(Identifier(role)))
        _return_restored_objects(connection, role)
    elif found[0]:
        return
    else:
        raise CtgdbError(f"A schema {role} exists and is not this role's. Choose another name, or grant it to them.")
    # The schema keeps its owner, as only a superuser may give one to a role of which they are no member.
    connection.execute(SQL("grant usage, create on schema {0} to {0}").format(Identifier(role)))


def _return_restored_objects(connection: Connection, role: str) -> None:
    """Make an analyst the owner of what a restore put in their schema or, where we may not, let them read it.

    They get no right to write to what stays ours, as its views and rules would act with our rights.
    """
    objects = connection.execute(_OWNED, [role]).fetchall()
    try:
        with connection.transaction():
            connection.execute(SQL("grant create on schema {0} to {0}").format(Identifier(role)))
            for kind, name in objects:
                connection.execute(SQL("alter {} {} owner to {}").format(SQL(kind), SQL(name), Identifier(role)))
    except psycopg.errors.InsufficientPrivilege:
        for kind, name in objects:
            if kind == "view":
                connection.execute(SQL("alter view {} set (security_invoker = true)").format(SQL(name)))
        connection.execute(SQL("grant select on all tables in schema {0} to {0}").format(Identifier(role)))
