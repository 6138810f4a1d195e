"""The schema as plain SQL: a snapshot of what the migrations make, and then the views.

A new embedded database starts from the snapshot, which spares its first ingest both Alembic and SQLAlchemy. A team's
server gets the migrations, since they follow what its administrator has prepared.
"""

from importlib.resources import files

from ... import __version__
from ...vocabulary import SCHEMAS
from ..connection import Connection
from .revisions import SCHEMA_LOCK, State, read_state, version_schema
from .views import digest, in_dependency_order, read_sql_files

SNAPSHOT = files("ctgdb.sql") / "snapshot.sql"
_RECORD = """
insert into ctg.installation (database_guid, views_sha256, ctgdb_version)
values (coalesce((select database_guid from ctg.installation), gen_random_uuid()), %(views)s, %(version)s)
on conflict (database_guid) do update set views_sha256 = %(views)s, ctgdb_version = %(version)s
"""
_IS_BARE = """
select not exists (select from pg_namespace where nspname = any(%s)) and to_regclass('public.alembic_version') is null
"""


def create_from_snapshot(connection: Connection) -> State:
    """In the caller's transaction. A database that has any part of the schema is left to the migrations."""
    connection.execute("select pg_advisory_xact_lock(%s)", [SCHEMA_LOCK])
    if connection.execute(_IS_BARE, [list(SCHEMAS)]).fetchall()[0][0]:
        connection.execute(SNAPSHOT.read_bytes())
        if read_state(connection).tables_are_current:
            apply_views(connection)
    return read_state(connection)


def apply_views(connection: Connection) -> None:
    """Replace each view in place, so that grants and analysts' views on top of it stay."""
    views = read_sql_files("views")
    for name in in_dependency_order(views):
        connection.execute(views[name])
    version = f"{version_schema(connection)}.alembic_version"
    connection.execute(f"comment on table {version} is 'One row: the revision of the schema.'")
    connection.execute(f"comment on column {version}.version_num is 'The last migration applied.'")
    connection.execute(_RECORD, {"views": digest(views), "version": __version__})
