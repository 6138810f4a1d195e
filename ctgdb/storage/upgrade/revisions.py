"""How a database's schema compares with this release, found without the cost of importing Alembic."""

import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path

from ... import __version__
from ...errors import CtgdbError
from ..connection import Connection
from .views import digest, read_sql_files

MIGRATIONS = Path(str(files("ctgdb.migrations")))

# Keys of PostgreSQL's advisory locks, which are per database: "ctgdb" in ASCII, and a number.
WRITER_LOCK = 0x6374676462_01
SCHEMA_LOCK = 0x6374676462_02


@dataclass(frozen=True)
class State:
    """What a database says of itself. All None if it has no schema yet."""

    revision: str | None = None
    database_guid: str | None = None
    views_sha256: str | None = None
    ctgdb_version: str | None = None

    @property
    def tables_are_current(self) -> bool:
        return self.revision == head_revision()

    @property
    def is_current(self) -> bool:
        return self.tables_are_current and self.views_sha256 == digest(read_sql_files("views"))


@cache
def known_revisions() -> dict[str, str | None]:
    """Each revision of this release, and the one before it."""
    pattern = re.compile(r"""^(revision|down_revision)\b[^=]*= *['"](\w+)['"]""", re.MULTILINE)
    headers = [dict(pattern.findall(path.read_text("utf-8"))) for path in MIGRATIONS.glob("versions/*.py")]
    return {header["revision"]: header.get("down_revision") for header in headers if header}


def head_revision() -> str | None:
    revisions = known_revisions()
    return next((revision for revision in revisions if revision not in revisions.values()), None)


def version_schema(connection: Connection) -> str | None:
    """Where Alembic's table is: in public or, if the owner could not create it there, in ctg."""
    query = "select schemaname from pg_tables where tablename = 'alembic_version' and schemaname in ('ctg', 'public')"
    return min((schema for (schema,) in connection.execute(query)), default=None)


def read_state(connection: Connection) -> State:
    """Refuses a database of a newer release."""
    # A query of the catalog, as to_regclass can answer from a cache that a wait for an advisory lock leaves stale.
    installed = connection.execute("select from pg_tables where (schemaname, tablename) = ('ctg', 'installation')")
    is_ours = bool(installed.fetchall())
    revision = installation = None
    if schema := version_schema(connection):
        revision = connection.execute(f"select version_num from {schema}.alembic_version").fetchone()
    if revision is None:
        return State()
    if is_ours:
        query = "select database_guid::text, views_sha256, ctgdb_version from ctg.installation"
        installation = connection.execute(query).fetchone()
    state = State(*revision, *installation or ())
    if state.revision not in known_revisions() or (_is_newer(state.ctgdb_version) and not state.is_current):
        author = "a newer ctgdb" if is_ours else "a newer ctgdb or by another program"
        raise CtgdbError(
            f"This database (revision {state.revision}) was written by {author}. "
            f"Upgrade ctgdb, which is {__version__} here. Nothing was changed."
        )
    return state


def _is_newer(version: str | None) -> bool:
    ours, theirs = ([int(number) for number in re.findall(r"\d+", text)[:3]] for text in (__version__, version or ""))
    return theirs > ours
