"""The format of a backup: a ZIP file of a manifest, definitions, tables in COPY's text format, and signal files."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from urllib.parse import quote
from zipfile import BadZipFile, ZipFile

from psycopg.sql import SQL, Composed, Identifier

from ...errors import CtgdbError
from ...vocabulary import SCHEMAS
from ..connection import NO_TIME_LIMITS, Connection
from ..upgrade.revisions import known_revisions
from .definitions import Definition

FORMAT = 2  # format 1 has no definitions and no sequences, and only the tables of ctgdb's schemas
DEFINITIONS = "definitions.json"
MANIFEST = "manifest.json"
NAME_IN_FOLDER = "ctgdb-backup.zip"

# For one transaction: text that every server reads back exactly, and no time limit on a long COPY.
SESSION = f"""set local extra_float_digits = 3; set local datestyle = iso; set local intervalstyle = postgres;
              set local standard_conforming_strings = on; set local xmloption = content; {NO_TIME_LIMITS}"""
QUALIFIED_NAMES = "set local search_path = ''"  # makes PostgreSQL write each name with its schema

_TABLES = """
    select quote_ident(nspname) || '.' || quote_ident(relname),
           array(select attname::text from pg_attribute
                 where attrelid = c.oid and attnum > 0 and not attisdropped and attgenerated = '' order by attnum)
    from pg_class c join pg_namespace n on n.oid = c.relnamespace
    where (nspname = any(%s) or %s and nspname <> 'information_schema' and not starts_with(nspname, 'pg_'))
      and relkind = 'r'
      and nspname || '.' || relname not in ('ctg.installation', 'ctg.alembic_version', 'public.alembic_version')
      and not exists (select from pg_depend where (classid, objid, deptype) = (c.tableoid, c.oid, 'e'))
    order by 1
"""


@dataclass(frozen=True)
class TableDump:
    name: str  # with its schema, quoted as SQL needs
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
    definitions_sha256: str | None = None
    sequences: dict[str, tuple[int, bool]] = field(default_factory=dict)  # each one's last_value and is_called
    left_out: list[str] = field(default_factory=list)  # what the backup lacks, each with its cause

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


def read_saved_definitions(archive: ZipFile, manifest: Manifest) -> list[Definition]:
    if manifest.definitions_sha256 is None:
        return []
    require(archive, DEFINITIONS)
    text = archive.read(DEFINITIONS)
    if hashlib.sha256(text).hexdigest() != manifest.definitions_sha256:
        raise BadZipFile(f"{DEFINITIONS} does not match its checksum")
    try:
        return [Definition(**fields) for fields in json.loads(text)]
    except (TypeError, ValueError):
        raise BadZipFile(f"{DEFINITIONS} cannot be read") from None


def require(archive: ZipFile, name: str) -> None:
    try:
        encrypted = archive.getinfo(name).flag_bits & 1
    except KeyError:
        raise BadZipFile(f"it lacks {name}") from None
    if encrypted:
        raise BadZipFile(f"{name} is encrypted")


def archive_path(path: Path) -> Path:
    return path / NAME_IN_FOLDER if path.is_dir() else path


def member_name(table: str) -> str:
    return f"tables/{quote(table, safe='')}.tsv"


def data_tables(connection: Connection, *, everyones: bool = False) -> dict[str, list[str]]:
    """The tables of ctgdb's schemas, or of all schemas, and their stored columns. Names are quoted as SQL needs.

    They come from the catalog, as the database may be of an older revision than the code.
    ctg.installation is left out: a restored database is a new one, and must not pass for the original.
    """
    return dict(connection.execute(_TABLES, [list(SCHEMAS), everyones]).fetchall())


def copy_target(table: str, columns: list[str]) -> Composed:
    """`table` must be one of `data_tables`."""
    listed = SQL("({})").format(SQL(", ").join(map(Identifier, columns))) if columns else SQL("")
    return SQL("copy {} {}").format(SQL(table), listed)
