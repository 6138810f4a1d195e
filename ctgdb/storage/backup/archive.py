"""The format of a backup: a ZIP file with a manifest, each table in COPY's text format, and the signal files."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from zipfile import ZipFile

from psycopg.sql import SQL, Composed, Identifier

from ...errors import CtgdbError
from ...schema.base import SCHEMAS
from ..connection import Connection
from ..upgrade.revisions import known_revisions

FORMAT = 1
MANIFEST = "manifest.json"
NAME_IN_FOLDER = "ctgdb-backup.zip"

# Text that every server reads back exactly, and no time limit that a team's server may set on a long COPY.
SESSION = """set extra_float_digits = 3; set datestyle = iso; set intervalstyle = postgres;
             set statement_timeout = 0; set idle_in_transaction_session_timeout = 0"""

_TABLES = """
    select nspname || '.' || relname, array_agg(attname::text order by attnum)
    from pg_class c join pg_namespace n on n.oid = c.relnamespace join pg_attribute on attrelid = c.oid
    where nspname = any(%s) and relkind = 'r' and attnum > 0 and not attisdropped and attgenerated = ''
      and (nspname, relname) <> ('ctg', 'installation')
    group by 1 order by 1
"""


@dataclass(frozen=True)
class TableDump:
    name: str  # with its schema
    columns: list[str]
    rows: int
    sha256: str


@dataclass(frozen=True)
class Manifest:
    """The signal files' checksums are not here but in the dump of ctg.signal_file."""

    ctgdb_version: str
    revision: str
    tables: list[TableDump]
    signal_files: int

    def to_json(self) -> str:
        return json.dumps({"format": FORMAT, **asdict(self)}, indent=1)

    def summary(self) -> str:
        rows = sum(table.rows for table in self.tables)
        return f"{rows:,} rows of {len(self.tables)} tables and {self.signal_files:,} signal files"


def read_manifest(archive: ZipFile) -> Manifest:
    try:
        fields = json.loads(archive.read(MANIFEST))
        if fields.pop("format") > FORMAT or fields["revision"] not in known_revisions():
            raise CtgdbError(f"{archive.filename} was written by a newer ctgdb. Upgrade ctgdb to restore it.")
        return Manifest(**fields | {"tables": [TableDump(**table) for table in fields["tables"]]})
    except (KeyError, TypeError, ValueError, AttributeError, RuntimeError):
        raise CtgdbError(f"{archive.filename} is not a ctgdb backup: it has no readable {MANIFEST}.") from None


def archive_path(path: Path) -> Path:
    return path / NAME_IN_FOLDER if path.is_dir() else path


def member_name(table: str) -> str:
    return f"tables/{table}.tsv"


def data_tables(connection: Connection) -> dict[str, list[str]]:
    """Our tables and their columns, from the catalog, as the database may be of an older revision than the code.

    ctg.installation is left out: a restored database is a new one, and must not pass for the original.
    """
    return dict(connection.execute(_TABLES, [list(SCHEMAS)]).fetchall())


def quoted(table: str) -> Identifier:
    return Identifier(*table.split(".", 1))


def copy_target(table: str, columns: list[str]) -> Composed:
    return SQL("copy {} ({})").format(quoted(table), SQL(", ").join(map(Identifier, columns)))
