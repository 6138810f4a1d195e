"""Bringing a database to this release: the migrations, then the views, all in one transaction."""

from collections.abc import Iterator
from contextlib import contextmanager

import psycopg
import sqlalchemy as sa
from alembic import command
from alembic.config import Config

from ...errors import CtgdbError
from ...vocabulary import SCHEMAS
from ..connection import NO_TIME_LIMITS, cause, driver
from .revisions import MIGRATIONS, SCHEMA_LOCK, WRITER_LOCK, read_state, version_schema
from .views import in_dependency_order, read_sql_files

LOCK_WAIT = "60s"  # for a query, or a transaction that an analyst left open, on a table or view that must change


def upgrade(engine: sa.Engine, *, force: bool = False) -> None:
    """Create or upgrade the schema. `force` applies the views even if the database says that it has them."""
    with schema_transaction(engine) as connection:
        state = read_state(driver(connection))  # another process may have done the work while we waited
        if state.is_current and not force:
            return
        if not connection.scalar(sa.select(sa.func.pg_try_advisory_xact_lock(WRITER_LOCK))):
            raise CtgdbError("The database cannot be upgraded while another ctgdb command is writing to it.")
        migrate(connection, "head")


def migrate(connection: sa.Connection, revision: str) -> None:
    """Run the migrations up to a revision, inside a `schema_transaction`. migrations/env.py adds the views."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, revision)


@contextmanager
def schema_transaction(engine: sa.Engine) -> Iterator[sa.Connection]:
    """A transaction that waits for any other change of the schema."""
    try:
        with engine.begin() as connection:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(SCHEMA_LOCK)))
            # A user named like one of our schemas would otherwise make it the default one, which Alembic treats apart.
            connection.exec_driver_sql("set local search_path = public")
            connection.dialect.default_schema_name = "public"
            connection.exec_driver_sql(NO_TIME_LIMITS)
            connection.exec_driver_sql(f"set local lock_timeout = '{LOCK_WAIT}'")
            yield connection
    except (sa.exc.DBAPIError, psycopg.Error) as error:
        raise CtgdbError(f"Cannot change the schema, so nothing was changed: {cause(error)}") from None


def version_table_schema(connection: sa.Connection) -> str | None:
    """For Alembic, to which None means public."""
    writable = "select has_schema_privilege(oid, 'create') from pg_namespace where nspname = 'public'"
    schema = version_schema(driver(connection)) or (
        "public" if connection.exec_driver_sql(writable).scalar() else "ctg"
    )
    return None if schema == "public" else schema


def create_schemas(connection: sa.Connection) -> None:
    for schema in SCHEMAS:
        if not sa.inspect(connection).has_schema(schema):  # IF NOT EXISTS would still demand the right to create
            connection.execute(sa.schema.CreateSchema(schema))


def drop_views(connection: sa.Connection) -> None:
    """Clear the way for a downgrade. An analyst's view on one of ours stops it."""
    for name in reversed(in_dependency_order(read_sql_files("views"))):
        connection.exec_driver_sql(f"drop view if exists {name}")
