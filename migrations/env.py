"""Alembic's entry point, for ctgdb's own upgrades and for `alembic` run in the checkout."""

import sys

import sqlalchemy as sa
from alembic import context

from ctgdb.errors import CtgdbError
from ctgdb.schema import metadata
from ctgdb.storage.connection import driver
from ctgdb.storage.store import open_database
from ctgdb.storage.upgrade import migrate
from ctgdb.storage.upgrade.revisions import head_revision
from ctgdb.storage.upgrade.snapshot import apply_views
from ctgdb.vocabulary import SCHEMAS


def is_ours(name: str | None, kind: str, _parents: object) -> bool:
    """Analysts' schemas, and whatever is in public, are not drift."""
    return kind != "schema" or name in SCHEMAS


def run(connection: sa.Connection) -> None:
    context.configure(
        connection=connection,
        target_metadata=metadata,
        version_table_schema=migrate.version_table_schema(connection),
        include_schemas=True,
        include_name=is_ours,
        compare_server_default=True,
    )
    migration = context.get_context()
    action = migration.opts["fn"].__name__
    if action == "upgrade":
        migrate.create_schemas(connection)
    elif action == "downgrade":
        migrate.drop_views(connection)
    context.run_migrations()
    if action in ("upgrade", "downgrade") and head_revision() in migration.get_current_heads():
        apply_views(driver(connection))


if "connection" in context.config.attributes:
    run(context.config.attributes["connection"])
elif context.is_offline_mode():
    sys.exit("ctgdb's migrations need a connection, so --sql is not supported.")
else:
    try:
        with open_database(access="create") as store, migrate.schema_transaction(store.engine) as connection:
            run(connection)
    except CtgdbError as error:
        sys.exit(str(error))
